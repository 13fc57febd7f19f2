import json

import pytest
from playwright.sync_api import expect

from tests.browser.playground import MARKUP, plays
from tests.simulators.chat import DONE, chunk, frame

pytestmark = pytest.mark.browser


def plan_next(page, kind, inputs, *, auto_execute=True):
    """Stand in for a model that writes this WorkPlan. The server carries it out."""
    work = {"need": True, "type": kind, "title": MARKUP, "inputs": inputs, "ui": {"auto_execute": auto_execute}}
    body = frame(chunk({"content": f"On its way.\n```json\n{json.dumps({'work': work})}\n```"})) + DONE
    page.route("**/ai/chat", lambda route: route.fulfill(body=body, content_type="text/event-stream"), times=1)


def test_an_answer_is_text_and_a_click_speaks_it(open_playground):
    playground = open_playground("chat")
    page = playground.page
    page.locator("#chat-model").select_option("chatter")
    page.get_by_label("Voice").select_option("nova")
    playground.say(MARKUP)
    answer = page.locator("#chat .prose.speakable")
    expect(answer).to_contain_text(f"You said: {MARKUP}")
    expect(page.locator("main b, main script, img[src=x]")).to_have_count(0)

    with page.expect_request("**/v1/audio/speech") as request:
        answer.click()
    assert plays(page.locator("audio"))
    assert request.value.post_data_json["input"] == answer.inner_text()
    assert request.value.post_data_json["voice"] == "nova"

    page.reload()
    with page.expect_request("**/v1/chat/completions") as request:
        playground.say("And then?")
    sent = request.value.post_data_json
    assert (sent["model"], [each["role"] for each in sent["messages"]]) == ("chatter", ["user", "assistant", "user"])


def test_an_answer_streams_in_and_can_be_stopped_and_a_failure_says_what_to_do(open_playground):
    playground = open_playground("chat")
    page = playground.page
    playground.say("[sandbox:slow] " + "la " * 50 + "END")
    answer = page.locator("#chat li.assistant")
    expect(answer).to_contain_text("[Gesso")
    playground.button("Stop").click()
    expect(answer).to_contain_text("Stopped.")
    expect(answer).not_to_contain_text("END")

    playground.button("New chat").click()
    playground.expect_failed_request(502)
    playground.say("[sandbox:fail]")
    expect(answer).to_contain_text("Try again, or choose another model.")
    with page.expect_response("**/v1/chat/completions") as again:
        playground.button("Try again").click()
    assert again.value.request.post_data_json["messages"] == [{"role": "user", "content": "[sandbox:fail]"}]


def test_the_assistants_plans_are_carried_out_through_the_direct_routes(open_playground):
    playground = open_playground("assistant")
    page, work = playground.page, playground.page.locator("#work")
    for wish, route, heading in [
        ("Write about autumn", "chat/humanities", "Essay"),
        ("Solve x^2 = 4", "chat/stem", "Worked solution"),
        ("Sort a list in Python", "code", "Code"),
        ("What is in this picture?", "vision", "About a picture"),
    ]:
        with page.expect_response(f"**/ai/{route}"):
            playground.say(wish)
        expect(work).to_have_attribute("data-state", "done")
        expect(work.get_by_role("heading")).to_have_text(f"{heading} · {wish}")
        expect(work.locator(".prose")).to_contain_text(wish)
    expect(page.locator("#assistant-chat")).not_to_contain_text("auto_execute")

    playground.say("Draw a fox")
    expect(work.get_by_role("img", name="Image")).not_to_have_js_property("naturalWidth", 0)
    page.reload()
    playground.button("Essay · Write about autumn").click()
    expect(work.locator(".prose")).to_contain_text("Write about autumn")


def test_a_planned_picture_waits_for_consent_and_a_planned_video_survives_a_reload(open_playground):
    playground = open_playground("assistant")
    page, work = playground.page, playground.page.locator("#work")
    plan_next(page, "image", {"prompt": "A planned ``` owl", "steps": 20, "seed": None}, auto_execute=False)
    playground.say("An owl, please")
    expect(work).to_have_attribute("data-state", "proposed")
    expect(work.get_by_role("heading")).to_have_text(f"Image · {MARKUP}")
    expect(page.locator("#assistant-chat .prose")).to_have_text("On its way.")
    playground.button("Carry out").click()
    expect(work.locator("img")).not_to_have_js_property("naturalWidth", 0)

    plan_next(page, "video", {"prompt": "A planned flight", "duration": 2, "fps": 24, "size": "832x480"})
    with page.expect_request("**/ai/video/task"):
        playground.say("Now let it fly")
    page.reload()
    work.locator("video").press("Space")
    assert plays(work.locator("video"))
    prompts = [job["prompt"] for job in playground.api.get("jobs?pageSize=100").json()["items"]]
    assert (prompts.count("A planned ``` owl"), prompts.count("A planned flight")) == (1, 1)

"""The direct routes on a live key, against a simulated relay."""

import base64

import pytest

from catalog import registry
from catalog.models import AiModel
from gateway.assistant.preparing import prepare_assistant
from tests import samples
from tests.assistants import content_of, error_of, saying
from tests.chats import money

TASKS = "/doubao/contents/generations/tasks"


def test_messages_go_as_they_are(live_api, relay):
    routes = {
        "/ai/chat/humanities": "ernie-4.5-turbo-vl",
        "/ai/chat/stem": "qwen3-235b-a22b-thinking-2507",
        "/ai/code": "qwen3-coder-plus",
        "/ai/vision": "ernie-4.5-turbo-vl",
    }
    for route, model in routes.items():
        assert content_of(live_api.post(route, saying("Hi", top_p=0.5))) == "Hello there."
        assert (relay.chats[-1]["model"], relay.chats[-1]["top_p"]) == (model, 0.5)
        assert relay.chats[-1]["messages"] == [{"role": "user", "content": "Hi"}]
    assert len(relay.chats) == 4


def test_every_input_of_a_plan_is_written_into_the_message(live_api, relay):
    inputs = {"topic": "秋天", "outline": ["Leaves", "Wind"], "length_words": 300, "constraints": [], "audience": "9"}
    content_of(live_api.post("/ai/chat/humanities", {"inputs": inputs, "stream": False, "temperature": 0}))
    (chat,) = relay.chats
    assert chat["messages"][0]["content"].endswith(
        "\n\n秋天\n\nOutline:\n- Leaves\n- Wind\n\nLength in words: 300\n\nAudience: 9"
    )
    assert (chat["temperature"], chat.keys() & inputs.keys()) == (0, set())


def test_images_reach_the_vision_model_in_a_form_that_it_can_read(live_api, relay):
    encoded = base64.b64encode(samples.image(32, 32, "JPEG")).decode()
    saved = live_api.post("/upload/save-b64-image", {"data": encoded}).json()["url"]
    images = [
        {"type": "image_url", "url": "https://example.com/image.png"},
        {"type": "image_base64", "data": encoded},
        {"type": "image_url", "url": f"http://testserver{saved}"},
    ]
    content_of(live_api.post("/ai/vision", {"prompt": "请描述", "images": images, "stream": False}))
    text, *parts = relay.chats[0]["messages"][0]["content"]
    inline = f"data:image/jpeg;base64,{encoded}"
    assert text == {"type": "text", "text": "请描述"}
    assert [part["image_url"]["url"] for part in parts] == ["https://example.com/image.png", inline, inline]


def test_a_drawing_is_charged_once_for_one_key(live_api, relay):
    asked = {"prompt": "A cat", "size": "1024x1024", "n": 1, "response_format": "b64_json"}
    for _ in range(2):
        (image,) = live_api.post("/ai/draw", asked, {"Idempotency-Key": "k"}).json()["data"]
        assert base64.b64decode(image["b64_json"]) == relay.image
    (submit,) = relay.submits
    assert (submit.path, submit.json["size"]) == ("/v1/images/generations", "1024x1024")
    assert money(live_api) == (0, 0.26)


def test_a_video_goes_to_the_relay_in_arks_form(live_api, make_api, relay, run_jobs):
    frame = f"data:image/png;base64,{base64.b64encode(samples.image()).decode()}"
    content = [{"type": "text", "text": "A dog --dur 10"}, {"type": "image_url", "image_url": {"url": frame}}]
    (task_id,) = {
        live_api.post("/ai/video/task", {"content": content}, {"Idempotency-Key": "k"}).json()["task_id"]
        for _ in range(2)
    }
    run_jobs()
    (submit,) = relay.submits
    assert (submit.path, submit.json["model"], submit.json["duration"]) == (TASKS, "Doubao-seedance-1-0-pro", 10)
    assert [item.get("text") or item["role"] for item in submit.json["content"]] == ["A dog", "first_frame"]
    assert relay.polls[0].path == f"{TASKS}/{next(iter(relay.tasks))}"
    assert live_api.get(f"/ai/video/task/{task_id}").json()["usage"] == {"credits": 3.09}
    assert error_of(make_api("eve").get(f"/ai/video/task/{task_id}")) == (404, "not_found")
    assert error_of(live_api.get("/ai/video/task/cgt-1")) == (404, "not_found")


def test_a_failed_video_says_why_and_is_refunded(live_api, relay, run_jobs):
    relay.script_tasks("blocked")
    task_id = live_api.post("/ai/video/task", {"prompt": "A dog"}).json()["id"]
    run_jobs()
    task = live_api.get(f"/ai/video/task/{task_id}").json()
    assert (task["status"], task["error"]["code"], money(live_api)) == ("failed", "content_blocked", (0, 0))


@pytest.mark.parametrize("image_model", ["doubao-seedream-4-0-250828", "gpt-image-1"])
def test_models_that_the_catalog_lacks_are_added_free_and_work(make_api, relay, judge, settings, run_jobs, image_model):
    settings.AI_CODE_MODEL = settings.AI_STEM_MODEL = "My-Coder"
    settings.AI_INTENT_MODEL, settings.AI_T2I_MODEL = "my-judge", image_model
    settings.AI_T2V_MODEL = "doubao-seedance-1-5-pro-251215"
    for _ in range(2):
        prepare_assistant()
    registry.forget()
    flagged = set(AiModel.objects.filter(needs_price=True).values_list("model_id", flat=True))
    assert flagged == {"My-Coder", "my-judge", image_model, settings.AI_T2V_MODEL}

    penniless, judge.pieces = make_api(), ["codegen"]
    assert content_of(penniless.post("/ai/chat", saying("Sort a list"))) == "Hello there."
    assert (judge.submits[0].json["model"], relay.chats[0]["model"]) == ("my-judge", "My-Coder")
    drawn = penniless.post("/ai/draw", {"prompt": "A cat", "size": "1024x1024", "steps": 9, "seed": 1})
    assert penniless.download(drawn.json()["data"][0]["url"]) == relay.image
    assert (relay.forwarded[0]["model"], relay.forwarded[0]["size"]) == (image_model, "1024x1024")
    penniless.post("/ai/video/task", {"prompt": "A dog", "duration": 5, "fps": 24, "size": "1280x720"})
    run_jobs(until=lambda: relay.polls or len(relay.tasks))
    assert (relay.submits[-1].path, relay.forwarded[-1]["resolution"]) == (TASKS, "720p")
    assert money(penniless) == (0, 0)

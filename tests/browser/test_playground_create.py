import io
import itertools
import json
import subprocess

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests import samples
from tests.browser.playground import MARKUP, plays

pytestmark = pytest.mark.browser

#: Drops or pastes a file, as the browser does.
HAND_OVER = """(target, [how, bytes]) => {
    const data = new DataTransfer();
    data.items.add(new File([new Uint8Array(bytes)], "picture.png", {type: "image/png"}));
    const init = {bubbles: true, cancelable: true, dataTransfer: data, clipboardData: data};
    target.dispatchEvent(how === "drop" ? new DragEvent(how, init) : new ClipboardEvent(how, init));
}"""


def test_an_image_is_mentioned_in_a_video_which_plays(open_playground):
    playground = open_playground()
    page = playground.page
    playground.choose_model("Image", "sketcher")
    image = playground.generate("A heron")
    expect(image.get_by_role("img", name="A heron")).to_have_js_property("naturalWidth", 512)
    asset_id = playground.last_job()["outputs"][0]["assetId"]
    with page.expect_download() as download:
        playground.button("Download").click()
    assert Image.open(io.BytesIO(download.value.path().read_bytes())).size == (512, 512)

    playground.button("Save as resource").click()
    page.get_by_label("Name", exact=True).fill("Heron [grey]")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Saved. Mention it as @Heron [grey].")).to_be_visible()
    playground.choose_model("Video", "filmer")
    playground.prompt.press_sequentially("Then @her")
    expect(page.get_by_role("option", name="Heron [grey]")).to_be_visible()
    page.keyboard.press("Enter")
    page.keyboard.type("flies")
    video = playground.generate().locator("video")

    video.press("Space")
    assert plays(video)
    expect(page.locator(".said").last).to_have_text("Then @Heron [grey] flies")
    job = playground.last_job()
    [reference] = job["aiParams"]["referenceImages"]
    assert asset_id in reference["image_url"]["url"]
    assert (reference["role"], job["prompt"]) == ("reference_image", "Then Heron [grey] flies")
    assert [mention["title"] for mention in job["businessParams"]["mentions"]] == ["Heron [grey]"]


def test_options_narrow_with_their_reason_and_the_price_follows(open_playground):
    playground = open_playground()
    page = playground.page
    playground.choose_model("Video", "filmer")
    expect(playground.price).to_contain_text("0.5 credits")
    playground.radio("1080P").check()
    expect(playground.radio("1 s")).to_be_disabled()
    expect(playground.radio("8 s")).to_be_checked()
    durations = page.get_by_role("group", name="Duration")
    expect(durations).to_have_accessible_description("When Size is 1080P, Duration must be 8 s.")
    expect(playground.price).to_contain_text("4 credits")
    playground.button("Reset").click()
    expect(playground.radio("1 s")).to_be_checked()

    playground.choose_model("Image", "sketcher")
    picture = {"name": "a.png", "mimeType": "image/png", "buffer": samples.image()}
    page.locator("#image-files").set_input_files(picture)
    expect(playground.radio("3")).to_be_disabled()
    expect(page.get_by_text("Number of references and Number of results may add up to 3.")).to_be_visible()

    playground.radio("2").check()
    playground.expect_failed_request(422)
    page.locator("#image-files").set_input_files({**picture, "buffer": samples.image(color="red")})
    expect(page.locator("#composer-problem")).to_contain_text("Number of results may add up to 3.")
    playground.radio("1").check()
    expect(playground.price).to_contain_text("2 credits")


def test_a_new_models_extra_parameters_get_working_controls_and_its_words_stay_text(open_playground, site):
    capabilities = {
        "size": {"values": [{"name": MARKUP, "value": "256x256"}]},
        "brush": {"values": ["round", "fan", "auto"], "default": "round"},
        "effort": {"values": ["low", "auto"], "default": "auto"},
        "constraints": [{"when": {"referenceImage": {"max": 0}}, "allow": {"effort": ["auto"]}}],
        "reference_image": 1,
        "wet_paint": {"type": "boolean", "default": False},
        "grain": {"type": "number", "min": 0, "max": 1},
        "signature": {"type": "string"},
    }
    model = {"modelId": "new/comer", "modelName": MARKUP, "description": MARKUP, "modelType": 2}
    site.import_catalog({"models": [{**model, "capabilities": capabilities}]})
    playground = open_playground()
    page = playground.page
    playground.choose_model("Image", "new/comer")
    expect(page.get_by_role("group", name="Brush").locator("label")).to_have_text(["round", "fan", "auto"])
    expect(playground.radio("Low")).to_be_disabled()
    expect(page.get_by_text("When there is no reference image, Effort must be Auto.")).to_be_visible()
    playground.radio("fan").check()
    page.get_by_role("switch", name="Wet paint").check()
    page.get_by_label("Grain").fill("0.25")
    page.get_by_label("Signature").fill("Ada")
    card = playground.generate(MARKUP)
    expect(card).to_have_attribute("data-status", "succeeded")

    chosen = {"size": "256x256", "brush": "fan", "effort": "auto", "wet_paint": True, "grain": 0.25, "signature": "Ada"}
    assert playground.last_job()["aiParams"] == chosen
    expect(playground.radio(MARKUP)).to_be_checked()
    for place in [".said", ".job h3", "#model-about"]:
        expect(page.locator(place)).to_have_text(MARKUP)
    playground.button("Rename conversation").click()
    page.get_by_label("Title").fill(MARKUP)
    page.keyboard.press("Enter")
    expect(page.locator("#thread-title")).to_have_text(MARKUP)
    expect(page.locator("#conversation-list [aria-current] span")).to_have_text(MARKUP)
    expect(page.locator("main b, main script, img[src=x]")).to_have_count(0)


def test_dropped_and_pasted_images_get_roles_and_the_copied_command_works(open_playground):
    playground = open_playground(permissions=["clipboard-read", "clipboard-write"])
    page = playground.page
    playground.choose_model("Video", "filmer")
    for how, colour in [("drop", "red"), ("paste", "blue"), ("drop", "green")]:
        playground.prompt.evaluate(HAND_OVER, [how, list(samples.image(320, 320, color=colour))])
    expect(page.get_by_text("This model takes up to 2 images. Remove the others.")).to_be_visible()
    expect(playground.button("Generate")).to_be_disabled()
    playground.button("Remove Image 3").click()
    expect(page.get_by_label("Role of Image 2")).to_have_value("last_frame")
    page.get_by_label("Role of Image 2").select_option("first_frame")
    expect(page.get_by_role("group", name="Aspect ratio")).to_have_accessible_description("Follows the first frame.")
    prompt = 'It\'s "$HOME" `id` $(id) \\n 100% !!\n风筝'
    playground.prompt.fill(prompt)

    page.reload()
    playground.button("Copy as curl").click()
    expect(page.get_by_text("Copied.")).to_be_visible()
    command = page.evaluate("navigator.clipboard.readText()")
    done = subprocess.run(command, shell=True, capture_output=True, check=True, env={"PATH": "/usr/bin:/bin"})
    job = json.loads(done.stdout)
    assert (job["status"], job["prompt"], job["test"]) == ("succeeded", prompt, True)
    references = job["aiParams"]["referenceImages"]
    assert [reference["role"] for reference in references] == ["last_frame", "first_frame"]
    first_frame = Image.open(io.BytesIO(playground.api.get(references[1]["image_url"]["url"]).content))
    assert first_frame.getpixel((0, 0)) == (0, 0, 255)


def test_a_job_survives_a_reload_and_is_cancelled_and_retried(open_playground):
    playground = open_playground()
    page = playground.page
    playground.choose_model("Image", "sketcher")
    card = playground.generate("A tortoise [sandbox:slow]")
    page.reload()
    expect(card).to_contain_text("%")
    card.get_by_role("button", name="Cancel").click()
    expect(card).to_contain_text("Nothing was charged.")
    playground.button("Retry").click()
    expect(playground.jobs.nth(1)).to_have_attribute("data-status", "running")

    blocked = playground.generate("A hare [sandbox:blocked]")
    expect(blocked).to_contain_text("Reword the prompt or change the references.")
    blocked.get_by_role("button", name="Edit and run again").click()
    expect(playground.prompt).to_have_value("A hare [sandbox:blocked]")

    address = f"conversations/{playground.conversation_id}"
    playground.button("Delete conversation").click()
    playground.button("Delete").click()
    expect(page.get_by_text("Make an image or a video")).to_be_visible()
    assert playground.api.get(address).status_code == 404


def test_many_jobs_are_followed_with_one_request_at_a_time(open_playground, site):
    api = site.client(site.test_key)
    conversation_id = api.post("conversations", json={}).json()["conversationId"]
    for number in range(22):
        message = {"content": f"Kite {number} [sandbox:slow]", "generate": {"modelId": "sketcher"}}
        api.post(f"conversations/{conversation_id}/messages", json=message).raise_for_status()
    playground = open_playground(f"create/{conversation_id}")
    expect(playground.jobs).to_have_count(20)
    playground.button("Show earlier messages").click()
    expect(playground.page.locator(".said").first).to_contain_text("Kite 0 ")
    expect(playground.page.locator(".job[data-status=succeeded]")).to_have_count(22)

    polls = playground.page.evaluate(
        """() => performance.getEntriesByType("resource")
            .filter((entry) => entry.name.includes("/ai/jobs") && entry.responseStatus === 200)
            .map((entry) => [entry.startTime, entry.responseEnd])"""
    )
    milliseconds = polls[-1][0] - polls[0][0]
    assert len(polls) <= 3 + milliseconds / 1500
    assert all(ended <= next_began for (_, ended), (next_began, _) in itertools.pairwise(polls))


def test_a_result_becomes_a_reference_and_a_message_whose_answer_was_lost_is_sent_again_once(open_playground):
    playground = open_playground()
    page = playground.page
    playground.choose_model("Image", "sketcher")
    playground.generate("A moth").get_by_role("button", name="Use as reference").click()
    asset_id = playground.last_job()["outputs"][0]["assetId"]

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    playground.expect_failed_request("ERR_FAILED")
    page.route("**/messages", lose_the_answer, times=1)
    playground.prompt.fill("The same at night")
    playground.prompt.press("Enter")
    expect(page.get_by_text("Check your connection, then try again.")).to_be_visible()
    playground.generate()
    job, first = playground.api.get(f"jobs?conversationId={playground.conversation_id}").json()["items"]
    assert (job["prompt"], first["prompt"]) == ("The same at night", "A moth")
    assert asset_id in job["aiParams"]["referenceImages"][0]

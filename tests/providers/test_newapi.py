import json

import pytest

from providers import results
from providers.adapters.values import GenerationRequest, Running
from providers.failures import Fault, ProviderError
from tests.providers.openai_style_vendors import VENDOR, draw, error_of, polled
from tests.providers.polled_vendors import adapter_for, finish, picture, start
from tests.simulators.newapi import NewApiSimulator

VIDEOS = "Doubao-seedance-1-0-pro"
PARAMS = {"size": "720P", "aspectRatio": "16:9", "duration": "5"}
FIELDS = {"resolution": "720p", "ratio": "16:9", "duration": 5, "watermark": False, "generate_audio": False}
GENERIC = "/v1/video/generations"
RESULT = "https://files.example/v.mp4"
MODERATED = {"error": {"code": "OutputVideoSensitiveContentDetected", "message": "No."}}


@pytest.fixture
def relay():
    with NewApiSimulator() as simulator:
        yield simulator


def linked(*roles):
    return [picture(role, url=f"https://files.example/{number}.png") for number, role in enumerate(roles)]


def generic(**record):
    return polled("newapi", {"code": "success", "message": "", "data": record}, path=GENERIC)


def test_an_image_has_no_watermark_and_its_empty_member_is_ignored(relay):
    params = {"size": "1K", "n": 1, "responseFormat": "b64_json"}
    [output] = draw(relay, "Doubao-seedream-3-0-t2i", params, pixels=(1024, 1024)).outputs

    expected = {"model": "Doubao-seedream-3-0-t2i", "prompt": "a kite", "size": "1024x1024", "n": 1, "watermark": False}
    assert relay.submits[0].json == expected
    assert output.url.startswith(relay.url)


def test_an_ark_channel_takes_references_in_the_json(relay):
    references = linked("reference_image", "reference_image")
    draw(relay, "doubao-seedream-4-5-251128", {"sequentialImageGeneration": "auto", "n": 2}, references=references)

    assert relay.forwarded[0]["image"] == [reference.url for reference in references]
    assert relay.submits[0].json["sequential_image_generation_options"] == {"max_images": 2}


def test_an_openai_channel_gets_an_edit_and_no_watermark_field(relay):
    [output] = draw(relay, "gpt-image-2", references=[picture()], config={"channel": "openai"}).outputs

    assert (relay.submits[0].path, output.data) == ("/v1/images/edits", relay.image)
    assert relay.forwarded == [{"model": "gpt-image-2", "prompt": "a kite"}]


def test_a_video_names_its_length_everywhere_and_keeps_vendor_fields_in_metadata(relay):
    start(relay, "video", VIDEOS, PARAMS, pixels=(1280, 720), extra={"camera_fixed": True})

    body = {"model": VIDEOS, "prompt": "a kite", "seconds": "5", "duration": 5}
    assert relay.submits[0].json == body | {"metadata": FIELDS | {"camera_fixed": True}}


@pytest.mark.parametrize("base", ["", "/v1/"])
@pytest.mark.parametrize(
    ("config", "path"),
    [
        ({}, GENERIC),
        ({"task_style": "openai"}, "/v1/videos"),
        ({"task_style": "ark"}, "/doubao/api/v3/contents/generations/tasks"),
        (
            {"task_style": "ark", "task_path": "/doubao/contents/generations/tasks"},
            "/doubao/contents/generations/tasks",
        ),
    ],
)
def test_every_style_delivers_the_same_request_and_its_video(relay, base, config, path):
    adapter = adapter_for(relay, base)
    task = adapter.submit_video(GenerationRequest("video", VIDEOS, "a kite", PARAMS, config=config)).task
    assert isinstance(adapter.poll(task), Running)
    [output] = adapter.poll(task).outputs

    assert (relay.submits[0].path, relay.polls[0].path) == (path, f"{path}/{task.id}")
    assert relay.forwarded[0].items() >= FIELDS.items()
    assert b"".join(results.download(adapter, output.url, limit=10**6, timeout=30)) == relay.video


@pytest.mark.parametrize("style", ["generic", "openai", "ark"])
@pytest.mark.parametrize(("state", "fault"), [("blocked", Fault.BLOCKED), ("failed", Fault.PROVIDER)])
def test_every_style_tells_moderation_from_failure(relay, style, state, fault):
    relay.script_tasks(state)
    assert finish(relay, start(relay, "video", VIDEOS, config={"task_style": style})).error.fault is fault


@pytest.mark.parametrize(
    ("roles", "forwarded"), [(["first_frame"], [None]), (["first_frame", "last_frame"], ["first_frame", "last_frame"])]
)
def test_frames_reach_ark_once_and_beside_the_prompt(relay, roles, forwarded):
    start(relay, "video", VIDEOS, references=linked(*roles))

    text, *images = relay.forwarded[0]["content"]
    assert (text["text"], [image.get("role") for image in images]) == ("a kite", forwarded)


@pytest.mark.parametrize(
    ("roles", "action", "order"),
    [
        (["first_frame"], "generate", [0]),
        (["last_frame", "first_frame"], "firstTailGenerate", [1, 0]),
        (["reference_image", "reference_image"], "referenceGenerate", [0, 1]),
    ],
)
def test_a_vidu_channel(relay, roles, action, order):
    references = linked(*roles)
    start(relay, "video", "viduq3-pro", PARAMS, pixels=(1280, 720), references=references, config={"channel": "vidu"})

    fields = {"model": "viduq3-pro", "resolution": "720p", "aspect_ratio": "16:9", "duration": 5, "action": action}
    assert relay.forwarded == [fields | {"images": [references[index].url for index in order]}]


def test_a_dashscope_channel(relay):
    options = {"pixels": (1280, 720), "config": {"channel": "dashscope"}}
    start(relay, "video", "wan2.6-t2v", PARAMS, **options)
    start(relay, "video", "wan2.6-i2v", PARAMS, references=linked("first_frame"), **options)

    assert relay.forwarded == [
        {"model": "wan2.6-t2v", "size": "1280*720", "duration": 5},
        {"model": "wan2.6-i2v", "size": "720P", "duration": 5, "img_url": "https://files.example/0.png"},
    ]


def test_a_video_size_in_pixels_is_sent_as_size_too_when_the_route_names_no_channel(relay):
    start(relay, "video", VIDEOS, {"size": "720x1280"}, pixels=(720, 1280))

    body = relay.submits[0].json
    assert (body["size"], body["metadata"]["resolution"], body["metadata"]["ratio"]) == ("720x1280", "720p", "9:16")


def test_an_openai_channel_gets_openais_video_request(relay):
    frames = [picture("first_frame")]
    start(relay, "video", "sora-2", {"duration": "8"}, references=frames, config={"channel": "openai"})

    assert relay.submits[0].path == "/v1/videos"
    assert relay.forwarded == [{"model": "sora-2", "prompt": "a kite", "seconds": "8", "size": "1280x720"}]


@pytest.mark.parametrize(
    ("config", "roles", "message"),
    [
        ({"channel": "vidu"}, ["last_frame"], "no last frame"),
        ({"channel": "dashscope"}, ["reference_image"], "no reference image"),
    ],
)
def test_what_cannot_be_sent_is_named_before_any_call(relay, config, roles, message):
    with pytest.raises(ProviderError, match=message):
        start(relay, "video", VIDEOS, config=config, references=linked(*roles))
    assert relay.requests == []


@pytest.mark.parametrize(
    "body",
    [
        {"code": "success", "data": {"status": "SUCCESS", "result_url": RESULT}},
        {"code": "success", "data": {"status": "SUCCESS", "result_url": "", "fail_reason": RESULT}},
        {"code": "success", "data": {"status": "succeeded", "url": RESULT}},
        {"status": "succeeded", "url": RESULT},
        {"status": "completed", "metadata": {"url": RESULT}},
        {"status": "completed", "meta_data": {"url": RESULT}},
    ],
)
def test_the_result_is_found_wherever_a_release_puts_it(body):
    assert [output.url for output in polled("newapi", body, path=GENERIC).outputs] == [RESULT]


def test_a_relative_result_is_on_the_relay():
    assert (
        generic(status="SUCCESS", result_url="/v1/videos/a/content").outputs[0].url == f"{VENDOR}/v1/videos/a/content"
    )


@pytest.mark.parametrize("status", ["NOT_START", "SUBMITTED", "QUEUED", "IN_PROGRESS", "UNKNOWN", "processing", ""])
def test_a_task_goes_on(status):
    assert generic(status=status, progress="30%", completed_at=1790000005).progress == 30


@pytest.mark.parametrize(
    ("record", "fault"),
    [
        ({"status": "FAILURE", "fail_reason": "task failed", "data": MODERATED}, Fault.BLOCKED),
        ({"status": "FAILURE", "fail_reason": json.dumps(MODERATED)}, Fault.BLOCKED),
        ({"status": "FAILURE", "fail_reason": "OutputVideoSensitiveContentDetected: no"}, Fault.BLOCKED),
        ({"status": "failed", "error": "out of capacity"}, Fault.PROVIDER),
        ({"status": "IN_PROGRESS", "data": {"status": "expired"}}, Fault.PROVIDER),
        ({"status": "IN_PROGRESS", "data": {"status": "cancelled"}}, Fault.PROVIDER),
    ],
)
def test_a_failure_is_read_from_the_vendors_own_answer(record, fault):
    assert generic(**record).error.fault is fault


@pytest.mark.parametrize(
    ("status", "code", "message", "fault"),
    [
        (500, "invalid_request", "No.", Fault.CALLER),
        (500, "sensitive_words_detected", "No.", Fault.BLOCKED),
        (500, "model_price_error", "No.", Fault.PROVIDER),
        (500, "do_request_failed", "No.", Fault.PROVIDER),
        (503, "model_not_found", "No.", Fault.PROVIDER),
        (403, "insufficient_user_quota", "No.", Fault.PROVIDER),
        (413, "read_request_body_failed", "No.", Fault.CALLER),
        (429, "insufficient_quota", "No.", Fault.PROVIDER),
        (400, "InputTextSensitiveContentDetected", "No.", Fault.BLOCKED),
        (400, "fail_to_fetch_task", json.dumps(MODERATED) + " (request id: 1)", Fault.BLOCKED),
        (400, "fail_to_fetch_task", "{broken}", Fault.CALLER),
        (429, "fail_to_fetch_task", '{"error": {"code": "SetLimitExceeded", "message": "No."}}', Fault.PROVIDER),
    ],
)
def test_both_envelopes_are_judged_by_code(status, code, message, fault):
    error = {"code": code, "message": message}
    assert error_of("newapi", status, {"error": error}).fault is fault
    assert error_of("newapi", status, error | {"data": None}, "video").fault is fault


@pytest.mark.parametrize("code", ["", None, 429, ["odd"]])
def test_without_a_code_the_status_decides(code):
    assert error_of("newapi", 429, {"error": {"code": code, "message": "请求过多"}}).fault is Fault.RATE_LIMITED

import base64
import io

import pytest
from PIL import Image

from providers.adapters.values import GenerationRequest, Output, Reference, Running, Task
from providers.failures import Fault, ProviderError
from providers.results import download
from tests import samples
from tests.providers.polled_vendors import adapter_for, answer_with, finish, picture, start
from tests.simulators.aihubmix import AiHubMixSimulator, error
from tests.simulators.base import Response

GPT, FLUX, SEEDREAM = "openai/gpt-image-1.5", "bfl/flux-2-pro", "doubao/doubao-seedream-4-5"
FLUX_CONFIG = {"image_field": "input_image", "numbered_images": True}
CAT, DOG = picture(url="https://pictures.example/cat.jpg"), picture(url="https://pictures.example/dog.jpg")
ENCODED = base64.b64encode(b"image").decode()


@pytest.fixture
def hub():
    with AiHubMixSimulator() as simulator:
        yield simulator


def draw(hub, model, params=None, **fields):
    return adapter_for(hub).submit_image(GenerationRequest("image", model, "a kite", params or {}, **fields))


def sent_input(hub):
    fields = dict(hub.submits[-1].json["input"])
    assert fields.pop("prompt") == "a kite"
    return fields


def frame(width, height):
    return Reference("first_frame", "image/png", samples.image(width, height))


def test_an_edit_sends_one_reference_as_a_string_and_no_moderation(hub):
    params = {"size": "1024x1024", "quality": "high", "n": 1, "moderation": "auto", "responseFormat": "url"}
    result = draw(hub, GPT, params, references=[CAT], pixels=(1024, 1024))

    assert hub.submits[0].path == "/v1/models/openai/gpt-image-1.5/predictions"
    assert sent_input(hub) == {"size": "1024x1024", "quality": "high", "image": CAT.url}
    assert result.outputs == [Output(data=hub.image)]


def test_a_pixel_table_turns_a_tier_and_ratio_into_a_size(hub):
    params = {"size": "1K", "aspectRatio": "3:2", "n": 3, "moderation": "low"}
    result = draw(hub, GPT, params, pixels=(1536, 1024), config={"pixels": {"1K": {"3:2": "1536x1024"}}})

    assert sent_input(hub) == {"size": "1536x1024", "n": 3, "moderation": "low"}
    assert len(result.outputs) == 3


def test_a_polled_prediction_is_followed_on_the_providers_own_host(hub):
    hub.script_tasks("queued", "odd_progress", "done")
    task = draw(hub, FLUX, {"size": "auto", "aspectRatio": "16:9", "safetyTolerance": 2, "raw": False}).task

    assert sent_input(hub) == {"aspect_ratio": "16:9", "safety_tolerance": 2}
    assert [adapter_for(hub).poll(task).progress for _ in range(2)] == [None, 37]
    assert [output.url for output in finish(hub, task).outputs] == [hub.url + path for path in hub.files]
    assert hub.polls[0].path == f"/v1/tasks/{task.id}"


def test_a_task_that_is_not_found_yet_is_still_running(hub):
    task = Task("api.us1.bfl.unseen", {"kind": "image"})
    assert adapter_for(hub).poll(task) == Running(task)


def test_numbered_references_get_a_field_each(hub):
    draw(hub, FLUX, references=[CAT, picture()], config=FLUX_CONFIG)
    assert sent_input(hub) == {"input_image": CAT.url, "input_image_2": picture().url_or_data_url}


def test_several_references_are_a_list(hub):
    params = {"size": "2K", "aspectRatio": "1:1", "sequentialImageGeneration": "disabled", "watermark": False, "n": 1}
    draw(hub, SEEDREAM, params | {"quality": "standard"}, references=[CAT, DOG], pixels=(2048, 2048))

    assert sent_input(hub) == {
        "image": [CAT.url, DOG.url],
        "size": "2K",
        "sequential_image_generation": "disabled",
        "watermark": False,
    }


@pytest.mark.parametrize(
    ("params", "config", "count"),
    [
        ({"n": 3, "sequentialImageGeneration": "disabled"}, {}, 3),
        ({"sequentialImageGeneration": "auto"}, {}, 1),
        ({"n": 2}, {"image_sets": True}, 2),
    ],
)
def test_a_set_never_grows_past_the_count_that_is_paid_for(hub, params, config, count):
    assert len(draw(hub, SEEDREAM, params, config=config).outputs) == count


def test_a_sets_ratio_is_sent_as_pixels_rather_than_dropped(hub):
    with pytest.raises(ProviderError):
        draw(hub, SEEDREAM, {"size": "4K", "aspectRatio": "9:16"}, pixels=(4096, 7296), config={"image_sets": True})
    assert hub.requests[0].json["input"] == {"prompt": "a kite", "size": "3040x5504"}


def test_the_response_format_is_sent_only_where_the_route_asks_and_in_the_vendors_spelling(hub):
    draw(hub, SEEDREAM, {"responseFormat": "base64_json"})
    assert sent_input(hub) == {}

    result = draw(
        hub, SEEDREAM, {"responseFormat": "base64_json"}, config={"rename": {"responseFormat": "response_format"}}
    )
    assert sent_input(hub) == {"response_format": "b64_json"}
    assert result.outputs == [Output(data=hub.image)]


@pytest.mark.parametrize(("params", "count"), [({}, 1), ({"n": 1}, 1), ({"n": 2}, 2)])
def test_a_maker_whose_default_is_four_is_told_the_count(hub, params, count):
    config = {"rename": {"n": "sampleCount"}, "fixed": {"sampleCount": 1}}
    assert len(draw(hub, "google/imagen-4.0-fast-generate-001", params, config=config).outputs) == count


def test_a_size_keeps_its_published_separator(hub):
    draw(hub, "qianfan/qwen-image", {"size": "512*1024", "seed": 0}, pixels=(512, 1024))
    assert sent_input(hub) == {"size": "512*1024", "seed": 0}


def test_a_mask_is_refused_before_the_call(hub):
    with pytest.raises(ProviderError, match="no mask") as raised:
        draw(hub, GPT, references=[CAT], mask=picture("mask"))
    assert (raised.value.fault, hub.requests) == (Fault.CALLER, [])


@pytest.mark.parametrize(
    ("body", "outputs"),
    [
        ({"output": [CAT.url]}, [Output(CAT.url)]),
        ({"output": {"urls": [CAT.url], "b64_json": [ENCODED]}}, [Output(data=b"image"), Output(CAT.url)]),
        ({"output": {"images": [{"bytesBase64Encoded": ENCODED}]}}, [Output(data=b"image")]),
        ({"output": [], "data": [{"url": "", "b64_json": ENCODED}]}, [Output(data=b"image")]),
        ({"output": [{"url": f"data:image/png;base64,{ENCODED}"}, None, 7]}, [Output(data=b"image")]),
        ({"output": {"b64_json": []}}, []),
    ],
)
def test_every_reply_shape_is_read(hub, body, outputs):
    answer_with(hub, Response(body))
    assert draw(hub, GPT).outputs == outputs


@pytest.mark.parametrize(
    ("model", "params", "config", "size"),
    [
        ("sora-2", {"size": "720x1280"}, {}, "720x1280"),
        ("sora-2", {"size": "720P", "aspectRatio": "16:9"}, {}, "1280x720"),
        ("wan2.6-t2v", {"size": "1080P", "aspectRatio": "1:1", "seed": 1, "watermark": False}, {}, "1440x1440"),
        ("veo-3.1-generate-preview", {"size": "1080P"}, {}, "1080P"),
        ("veo-3.1-generate-preview", {"size": "1080P", "aspectRatio": "16:9"}, {"tier_sizes": True}, "1080P"),
        ("veo-3.1-generate-preview", {"size": "1080P", "aspectRatio": "9:16"}, {"tier_sizes": True}, "1080x1920"),
        ("veo-3.1-generate-preview", {"size": "4K", "aspectRatio": "16:9"}, {"tier_sizes": True}, "4k"),
    ],
)
def test_text_to_video_is_flat_json(hub, model, params, config, size):
    start(hub, "video", model, params | {"duration": "8"}, config=config)
    assert hub.submits[0].json == {"model": model, "prompt": "a kite", "size": size, "seconds": "8"}


def test_a_first_frame_is_a_file_part(hub):
    first = frame(1280, 720)
    start(hub, "video", "sora-2", {"size": "1280x720", "duration": "4"}, references=[first])

    assert sorted(hub.submits[0].parts) == [
        ("input_reference", "image/png", first.data),
        ("model", None, b"sora-2"),
        ("prompt", None, b"a kite"),
        ("seconds", None, b"4"),
        ("size", None, b"1280x720"),
    ]


@pytest.mark.parametrize(
    ("model", "config", "size", "frame_size"),
    [
        ("sora-2", {}, b"720x1280", (720, 1280)),
        ("wan2.6-i2v", {"references": {"fitToSize": False}}, b"720x1280", (300, 500)),
    ],
)
def test_a_tier_follows_the_frames_shape(hub, model, config, size, frame_size):
    start(hub, "video", model, {"size": "720P"}, references=[frame(300, 500)], config=config)

    parts = {name: content for name, _, content in hub.submits[0].parts}
    assert (parts["size"], Image.open(io.BytesIO(parts["input_reference"])).size) == (size, frame_size)


@pytest.mark.parametrize(
    ("model", "config", "size"),
    [
        ("sora-2", {}, b"1280x720"),
        ("veo-3.1-generate-preview", {"tier_sizes": True, "references": {"fitToSize": False}}, b"720P"),
        ("wan2.6-i2v", {"references": {"fitToSize": False}}, b"1088x832"),
    ],
)
def test_a_squarish_frame_gets_a_size_that_the_maker_has(hub, model, config, size):
    start(hub, "video", model, {"size": "720P", "duration": "8"}, references=[frame(400, 300)], config=config)
    assert ("size", None, size) in hub.submits[0].parts


def test_two_frames_go_in_a_content_list(hub):
    params = {"size": "720P", "aspectRatio": "adaptive", "duration": "5"}
    start(hub, "video", "doubao-seedance-2-0-260128", params, references=[frame(64, 64), picture("last_frame")])

    body = hub.submits[0].json
    assert [item.get("role") for item in body["content"]] == [None, "first_frame", "last_frame"]
    assert (body["resolution"], body["ratio"], body["duration"]) == ("720p", "adaptive", 5)


@pytest.mark.parametrize("model", ["sora-2", "wan2.6-t2v"])
def test_a_video_is_fetched_from_the_providers_own_origin_with_its_key(hub, model):
    (output,) = finish(hub, start(hub, "video", model)).outputs
    assert b"".join(download(adapter_for(hub), output.url, limit=2**20, timeout=30)) == hub.video


def test_a_videos_error_may_be_a_string(hub):
    answer_with(hub, Response({"status": "failed", "error": "Output data may contain inappropriate content."}))
    assert finish(hub, Task("v1", {"kind": "video"})).error.fault is Fault.BLOCKED


@pytest.mark.parametrize(
    ("status", "message", "code", "fault"),
    [
        (400, "Too long.", "prompt_too_long", Fault.CALLER),
        (400, "Invalid value for moderation.", None, Fault.CALLER),
        (400, "Refused.", "OutputImageSensitiveContentDetected", Fault.BLOCKED),
        (400, "Refused.", "content_policy_violation", Fault.BLOCKED),
        (400, "Unreadable.", "invalid_image_file", Fault.REFERENCE),
        (400, "Limit reached.", "billing_hard_limit_reached", Fault.PROVIDER),
        (403, "Refused.", "insufficient_user_quota", Fault.PROVIDER),
        (429, "Rate limit reached for this API key.", None, Fault.RATE_LIMITED),
        (503, "The model is rate limited by its maker.", None, Fault.RATE_LIMITED),
        (503, "Incorrect model ID.", None, Fault.PROVIDER),
        (200, "Rejected by the safety system.", None, Fault.BLOCKED),
        (200, "Something broke.", None, Fault.PROVIDER),
    ],
)
def test_errors_are_classified_by_what_they_say(hub, status, message, code, fault):
    answer_with(hub, error(status, message, code))
    with pytest.raises(ProviderError) as raised:
        draw(hub, GPT)
    assert (raised.value.fault, raised.value.code) == (fault, code or "")


def test_the_end_of_even_a_short_key_is_kept_out_of_a_message(hub):
    answer_with(hub, error(403, "Key (abc123) may not use this model."))
    with pytest.raises(ProviderError, match=r"Key \(\[key\]\)"):
        adapter_for(hub, key="sk-abc123").check_connection()


@pytest.mark.parametrize("path", ["", "/", "/v1", "/v1/"])
def test_the_connection_check_spends_nothing_and_needs_the_key(hub, path):
    adapter_for(hub, path).check_connection()
    assert (hub.refusals, hub.submits) == ([], [])
    with pytest.raises(ProviderError, match="Invalid token"):
        adapter_for(hub, path, key="another-key").check_connection()

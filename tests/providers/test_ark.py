import pytest
import requests

from providers.adapters.ark import ArkAdapter
from providers.adapters.values import Account, Failed, Reference, Running
from providers.failures import Fault, ProviderError
from tests.providers.openai_style_vendors import answered, draw, error_of, polled
from tests.providers.polled_vendors import adapter_for, finish, picture, start
from tests.simulators.ark import TASKS, ArkSimulator
from tests.simulators.ark_rules import IMAGE_MODELS, VIDEO_MODELS

IMAGES = "doubao-seedream-4-5-251128"
VIDEOS = "doubao-seedance-1-5-pro-251215"
REFERENCE_VIDEOS = "doubao-seedance-2-0-260128"
TEXT = {"type": "text", "text": "a kite"}


@pytest.fixture
def ark():
    with ArkSimulator() as simulator:
        yield simulator


def sent(ark):
    return ark.submits[-1].json


def test_an_image_is_asked_for_in_pixels_and_without_a_watermark(ark):
    params = {"size": "2K", "aspectRatio": "16:9", "n": 1, "quality": "standard", "responseFormat": "base64_json"}
    [output] = draw(ark, IMAGES, params, pixels=(3648, 2048)).outputs

    assert sent(ark) == {
        "model": IMAGES,
        "prompt": "a kite",
        "size": "3648x2048",
        "watermark": False,
        "optimize_prompt_options": {"mode": "standard"},
    }
    assert requests.get(output.url).content == ark.image


@pytest.mark.parametrize(("size", "expected"), [("2K", "2K"), ("auto", None)])
def test_a_size_without_a_shape(ark, size, expected):
    draw(ark, IMAGES, {"size": size})
    assert sent(ark).get("size") == expected


@pytest.mark.parametrize(
    ("model", "tier", "ratio", "pixels", "config", "expected"),
    [
        (IMAGES, "4K", "16:9", (7296, 4096), {}, "5504x3040"),
        (IMAGES, "4K", "9:16", (4096, 7296), {}, "3040x5504"),
        (IMAGES, "4K", "1:1", (4096, 4096), {}, "4096x4096"),
        (IMAGES, "4K", "16:9", (3840, 2160), {"pixels": {"4K": {"16:9": "3840x2160"}}}, "3840x2160"),
        ("doubao-seedream-5-0-260128", "3K", "4:3", (4096, 3072), {}, "3456x2592"),
    ],
)
def test_large_tiers_stay_within_the_pixel_limit(ark, model, tier, ratio, pixels, config, expected):
    draw(ark, model, {"size": tier, "aspectRatio": ratio}, pixels=pixels, config=config)
    assert sent(ark)["size"] == expected


@pytest.mark.parametrize(
    ("params", "ceiling"),
    [({"n": 4}, 4), ({"n": 3, "sequentialImageGeneration": "disabled"}, 3), ({"sequentialImageGeneration": "auto"}, 1)],
)
def test_a_group_always_has_its_ceiling(ark, params, ceiling):
    assert len(draw(ark, IMAGES, params).outputs) == ceiling
    assert sent(ark)["sequential_image_generation_options"] == {"max_images": ceiling}


def test_a_group_keeps_the_images_that_moderation_let_through(ark):
    ark.image_limit = 2
    assert len(draw(ark, IMAGES, {"n": 4}).outputs) == 2


def test_a_group_with_only_withheld_images_is_blocked():
    withheld = {"error": {"code": "OutputImageSensitiveContentDetected", "message": "No."}}
    assert error_of("ark", 200, {"data": [withheld]}).fault is Fault.BLOCKED


def test_references_go_as_one_string_or_a_list(ark):
    inline, linked = picture(), picture(url="https://files.example/a.png")
    draw(ark, IMAGES, references=[inline])
    assert sent(ark)["image"] == f"data:image/png;base64,{inline.base64}"
    draw(ark, IMAGES, references=[linked, inline])
    assert sent(ark)["image"] == [linked.url, inline.url_or_data_url]


def test_a_mask_is_refused_before_any_call(ark):
    with pytest.raises(ProviderError, match="mask"):
        draw(ark, IMAGES, references=[picture()], mask=picture("mask"))
    assert ark.requests == []


@pytest.mark.parametrize("model", IMAGE_MODELS)
def test_every_image_model_works_without_config(ark, model):
    assert len(draw(ark, f"doubao-{model}", {"n": 1, "responseFormat": "url"}, pixels=(2048, 2048)).outputs) == 1


@pytest.mark.parametrize("model", VIDEO_MODELS)
def test_every_video_model_works_without_config(ark, model):
    task = start(ark, "video", model, {"size": "720P", "aspectRatio": "16:9", "duration": "5"}, pixels=(1280, 720))

    assert sent(ark) == {
        "model": model,
        "content": [TEXT],
        "resolution": "720p",
        "ratio": "16:9",
        "duration": 5,
        "watermark": False,
        "generate_audio": False,
    }
    assert requests.get(finish(ark, task).outputs[0].url).content == ark.video


@pytest.mark.parametrize(
    ("params", "config", "expected"),
    [
        ({"generateAudio": True}, {}, True),
        ({}, {"fixed": {"generate_audio": True}}, True),
        ({"generateAudio": False}, {"fixed": {"generate_audio": True}}, False),
        ({}, {"omit": ["generateAudio"]}, None),
    ],
)
def test_the_caller_and_the_route_overrule_the_silent_default(ark, params, config, expected):
    start(ark, "video", VIDEOS, params, config=config)
    assert sent(ark).get("generate_audio") is expected


@pytest.mark.parametrize(
    ("size", "tier", "ratio"), [("720x1280", "720p", "9:16"), ("960x960", "720p", "1:1"), ("864*496", "480p", "16:9")]
)
def test_video_pixels_become_a_tier_and_a_ratio(ark, size, tier, ratio):
    start(ark, "video", VIDEOS, {"size": size})
    assert (sent(ark)["resolution"], sent(ark)["ratio"]) == (tier, ratio)


def test_frames_carry_their_roles_and_need_no_text(ark):
    frames = [picture(role, url=f"https://files.example/{role}.png") for role in ("first_frame", "last_frame")]
    start(ark, "video", VIDEOS, prompt="", references=frames)
    assert sent(ark)["content"] == [{"type": "image_url", "image_url": {"url": f.url}, "role": f.role} for f in frames]


def test_a_reference_sound_switches_the_audio_on(ark):
    start(ark, "video", REFERENCE_VIDEOS, references=[picture()], audio=Reference("audio", "audio/mpeg", b"ID3"))

    sound = {"type": "audio_url", "audio_url": {"url": "data:audio/mp3;base64,SUQz"}, "role": "reference_audio"}
    assert sent(ark)["content"][-1] == sound
    assert sent(ark)["generate_audio"] is True


@pytest.mark.parametrize(
    ("model", "params", "roles"),
    [
        (VIDEOS, {}, ["reference_image"]),
        (VIDEOS, {}, ["last_frame"]),
        (VIDEOS, {"duration": "13"}, []),
        (REFERENCE_VIDEOS, {}, ["first_frame", "reference_image"]),
        (REFERENCE_VIDEOS, {"seed": 1}, []),
        ("doubao-seedance-2-0-fast-260128", {"size": "1080P"}, []),
        ("doubao-seedance-1-0-pro-250528", {"aspectRatio": "adaptive"}, []),
    ],
)
def test_what_a_model_cannot_do_is_the_callers_fault(ark, model, params, roles):
    with pytest.raises(ProviderError) as raised:
        start(ark, "video", model, params, references=[picture(role) for role in roles])
    assert (raised.value.fault, ark.submits) == (Fault.CALLER, [])


@pytest.mark.parametrize(("state", "stopped"), [("queued", True), ("running", False), ("done", False)])
def test_only_a_queued_task_is_deleted(ark, state, stopped):
    ark.script_tasks(state)
    task = start(ark, "video", VIDEOS)

    assert adapter_for(ark).cancel(task) is stopped
    assert len(ark.cancels) == stopped
    assert task.id in ark.tasks


def test_a_task_that_starts_during_the_cancel_goes_on(ark):
    ark.script_tasks("queued")
    task = start(ark, "video", VIDEOS)
    delete = ark.delete_task
    ark.delete_task = lambda *arguments: setattr(ark.tasks[task.id], "state", "running") or delete(*arguments)

    assert adapter_for(ark).cancel(task) is False
    assert len(ark.cancels) == 1


@pytest.mark.parametrize("status", ["expired", "cancelled", "failed"])
def test_a_task_can_end_without_a_reason(status):
    result = polled("ark", {"status": status})
    assert isinstance(result, Failed)
    assert result.error.fault is Fault.PROVIDER


@pytest.mark.parametrize(
    ("status", "error", "fault"),
    [
        (400, {"code": "InvalidParameter.UnsupportedSize", "param": "size"}, Fault.CALLER),
        (400, {"code": "MissingParameter"}, Fault.CALLER),
        (400, {"code": "InvalidParameter", "param": "content[1].image_url"}, Fault.REFERENCE),
        (400, {"code": "InvalidImageURL.InvalidFormat"}, Fault.REFERENCE),
        (400, {"code": "SensitiveContentDetected"}, Fault.BLOCKED),
        (400, {"code": "InputImageSensitiveContentDetected.PrivacyInformation"}, Fault.BLOCKED),
        (400, {"code": "OutputTextRiskDetection"}, Fault.BLOCKED),
        (403, {"code": "OperationDenied.ServiceOverdue"}, Fault.PROVIDER),
        (404, {"code": "ModelNotOpen"}, Fault.PROVIDER),
        (429, {"code": "ModelAccountIpmRateLimitExceeded"}, Fault.RATE_LIMITED),
        (429, {"code": "ServerOverloaded"}, Fault.RATE_LIMITED),
        (429, {"code": "QuotaExceeded", "message": "Too many queued tasks."}, Fault.RATE_LIMITED),
        (429, {"code": "QuotaExceeded", "message": "The free trial quota is used up."}, Fault.PROVIDER),
        (429, {"code": "SetLimitExceeded"}, Fault.PROVIDER),
        (500, {"code": "InternalServiceError"}, Fault.PROVIDER),
    ],
)
def test_errors_are_judged_by_code_with_or_without_their_wrapper(status, error, fault):
    error = {"message": "No."} | error
    for body in ({"error": error}, error):
        failure = error_of("ark", status, body)
        assert (failure.fault, failure.code, failure.message) == (fault, error["code"], error["message"])


@pytest.mark.parametrize("body", [{"message": "Bad gateway"}, {"error": "timeout"}, {"code": 504, "message": "Late"}])
def test_a_proxys_json_is_an_unknown_outcome(body):
    assert error_of("ark", 504, body).fault is Fault.UNKNOWN


def test_a_submit_needs_only_an_id():
    assert isinstance(answered("ark", 200, {"id": "cgt-1"}, "video"), Running)
    assert error_of("ark", 200, {}, "video").fault is Fault.EMPTY


@pytest.mark.parametrize(
    ("base", "prefix"),
    [("", "/api/v3"), ("/api/v3/", "/api/v3"), ("/doubao", "/doubao"), ("/doubao/api/v3", "/doubao/api/v3")],
)
def test_base_urls(base, prefix):
    adapter = ArkAdapter(Account("ark", f"https://ark.example{base}", "key"))
    assert adapter.url("/chat/completions") == f"https://ark.example{prefix}/chat/completions"


def test_the_connection_test_is_free(ark):
    adapter_for(ark).check_connection()
    assert [(request.method, request.path) for request in ark.requests] == [("GET", TASKS)]

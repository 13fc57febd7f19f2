import pytest

from providers.adapters.dashscope import DashScopeAdapter
from providers.adapters.values import GenerationRequest, Output, Reference, Task
from providers.failures import Fault, ProviderError
from tests.providers.polled_vendors import adapter_for, answer_with, finish, picture, start
from tests.simulators.base import Response
from tests.simulators.dashscope import DashScopeSimulator, answer, error

FIRST, LAST = picture("first_frame", "red"), picture("last_frame", "blue")
LINKED = picture(url="https://pictures.example/a.png")
SOUND = Reference("audio", "audio/mpeg", b"sound", "https://sounds.example/a.mp3")


@pytest.fixture
def scope():
    with DashScopeSimulator() as simulator:
        yield simulator


def draw(scope, model, params=None, **fields):
    return adapter_for(scope).submit_image(GenerationRequest("image", model, "a kite", params or {}, **fields))


def test_text_to_video_uses_the_vendors_names_and_types(scope):
    params = {"size": "1280x720", "duration": "15", "negativePrompt": "blur", "seed": 0, "watermark": False}
    task = start(scope, "video", "wan2.6-t2v", params, audio=SOUND, extra={"prompt_extend": False})

    assert scope.submits[0].json == {
        "model": "wan2.6-t2v",
        "input": {"prompt": "a kite", "negative_prompt": "blur", "audio_url": SOUND.url},
        "parameters": {"size": "1280*720", "duration": 15, "seed": 0, "watermark": False, "prompt_extend": False},
    }
    assert finish(scope, task).outputs == [Output(scope.url + path) for path in scope.files]


@pytest.mark.parametrize(
    ("params", "pixels", "config", "size"),
    [
        ({"size": "1080P", "aspectRatio": "1:1"}, (1080, 1080), {}, "1440*1440"),
        ({"size": "720P", "aspectRatio": "3:4"}, (720, 960), {}, "832*1088"),
        ({"size": "720P"}, None, {}, "1280*720"),
        ({"size": "720P", "aspectRatio": "1:1"}, (624, 624), {"pixels": {"720P": {"1:1": "624x624"}}}, "624*624"),
    ],
)
def test_a_tier_becomes_a_size_that_the_vendor_lists(scope, params, pixels, config, size):
    start(scope, "video", "wan2.5-t2v-preview", params, pixels=pixels, config=config)
    assert scope.submits[0].json["parameters"] == {"size": size}


@pytest.mark.parametrize(("size", "tier"), [("720P", "720P"), ("960*960", "720P"), ("1632*1248", "1080P")])
def test_a_first_frame_takes_a_tier(scope, size, tier):
    start(scope, "video", "wan2.6-i2v-flash", {"size": size, "generateAudio": False}, prompt="", references=[FIRST])

    assert scope.submits[0].json["input"] == {"img_url": FIRST.url_or_data_url}
    assert scope.submits[0].json["parameters"] == {"resolution": tier, "audio": False}


@pytest.mark.parametrize(("frames", "config"), [([LAST, FIRST], {}), ([FIRST], {"keyframes": True})])
def test_keyframes_have_a_service_of_their_own(scope, frames, config):
    start(scope, "video", "wan2.2-kf2v-flash", {"size": "480P"}, references=frames, config=config)

    assert scope.submits[0].path.endswith("/image2video/video-synthesis")
    sent = {f"{frame.role}_url": frame.url_or_data_url for frame in frames}
    assert scope.submits[0].json["input"] == {"prompt": "a kite", **sent}


def test_references_to_video_go_by_url_with_a_size(scope):
    start(scope, "video", "wan2.6-r2v", {"size": "720P", "aspectRatio": "9:16"}, references=[LINKED, LINKED])

    assert scope.submits[0].json["input"]["reference_urls"] == [LINKED.url] * 2
    assert scope.submits[0].json["parameters"] == {"size": "720*1280"}
    assert DashScopeAdapter.url_only_roles("video", "reference", {}) == {"audio", "reference_image"}
    assert DashScopeAdapter.url_only_roles("image", "reference", {}) == set()


@pytest.mark.parametrize("references", [[LAST], [FIRST, LINKED]])
def test_images_that_no_service_takes_are_refused_before_the_call(scope, references):
    with pytest.raises(ProviderError, match=references[-1].role.replace("_", " ")) as raised:
        start(scope, "video", "wan2.6-i2v", references=references)
    assert (raised.value.fault, scope.requests) == (Fault.CALLER, [])


def test_an_edit_is_one_synchronous_message(scope):
    params = {"size": "1024x768", "n": 2, "negativePrompt": "blur", "responseFormat": "base64_json"}
    result = draw(scope, "qwen-image-edit-plus", params, references=[LINKED, picture()])

    content = [{"image": LINKED.url}, {"image": picture().url_or_data_url}, {"text": "a kite"}]
    assert scope.submits[0].json["input"] == {"messages": [{"role": "user", "content": content}]}
    assert scope.submits[0].json["parameters"] == {"size": "1024*768", "n": 2, "negative_prompt": "blur"}
    assert len(result.outputs) == 2


def test_an_image_task_takes_the_negative_prompt_as_an_input(scope):
    params = {"size": "1K", "aspectRatio": "16:9", "negativePrompt": "blur"}
    task = draw(scope, "qwen-image", params, pixels=(1824, 1024), config={"asynchronous": True}).task

    assert scope.submits[0].json["input"] == {"prompt": "a kite", "negative_prompt": "blur"}
    assert scope.submits[0].json["parameters"] == {"size": "1664*928"}
    assert len(finish(scope, task).outputs) == 1


def test_a_partly_failed_task_gives_what_was_made(scope):
    results = [{"code": "DataInspectionFailed", "message": "Refused."}, {"url": LINKED.url}]
    answer_with(scope, answer({"task_status": "SUCCEEDED", "results": results}))
    assert finish(scope, Task("t1")).outputs == [Output(LINKED.url)]


@pytest.mark.parametrize(
    ("output", "fault"),
    [
        ({"task_status": "FAILED", "code": "InvalidParameter", "message": "Wrong size."}, Fault.CALLER),
        ({"task_status": "FAILED", "results": [{"code": "DataInspectionFailed"}]}, Fault.BLOCKED),
        ({"task_status": "FAILED"}, Fault.PROVIDER),
        ({"task_status": "CANCELED"}, Fault.PROVIDER),
        ({"task_status": "UNKNOWN"}, Fault.UNKNOWN),
    ],
)
def test_a_task_that_ends_without_a_result_says_whose_fault_it_is(scope, output, fault):
    answer_with(scope, answer(output))
    assert finish(scope, Task("t1")).error.fault is fault


def test_only_a_pending_task_is_cancelled(scope):
    pending, running = (start(scope, "video", "wan2.6-t2v") for _ in range(2))
    adapter_for(scope).poll(running)
    assert [adapter_for(scope).cancel(task) for task in (pending, running)] == [True, False]


@pytest.mark.parametrize(
    ("response", "fault"),
    [
        (error(400, "BadRequest.EmptyInput"), Fault.CALLER),
        (error(400, "InvalidParameter", "url error, please check url!"), Fault.PROVIDER),
        (error(400, "InvalidParameter", "Model not exist."), Fault.PROVIDER),
        (error(400, "InvalidFile.Size"), Fault.REFERENCE),
        (error(400, "InvalidURL"), Fault.REFERENCE),
        (error(400, "IPInfringementSuspect"), Fault.BLOCKED),
        (error(400, "Arrearage"), Fault.PROVIDER),
        (error(403, "AllocationQuota.FreeTierOnly"), Fault.PROVIDER),
        (error(429, "Throttling.AllocationQuota"), Fault.RATE_LIMITED),
        (error(429, "PostpaidBillOverdue"), Fault.PROVIDER),
        (error(200, "DataInspectionFailed"), Fault.BLOCKED),
        (Response({"error": {"code": "insufficient_quota", "message": "Slow down."}}, 429), Fault.RATE_LIMITED),
        (Response({"error": {"code": "data_inspection_failed", "message": "Refused."}}, 400), Fault.BLOCKED),
        (Response({"error": {"code": None, "type": "invalid_request_error", "message": "No."}}, 400), Fault.CALLER),
    ],
)
def test_errors_are_classified_by_their_code(scope, response, fault):
    answer_with(scope, response)
    with pytest.raises(ProviderError) as raised:
        draw(scope, "qwen-image")
    assert raised.value.fault is fault


@pytest.mark.parametrize("path", ["", "/", "/api/v1", "/api/v1/", "/compatible-mode/v1"])
def test_both_apis_are_reached_from_any_form_of_the_base_url(scope, path):
    adapter = adapter_for(scope, path)
    adapter.check_connection()

    assert (scope.refusals, scope.submits) == ([], [])
    assert adapter.url(adapter.chat_path) == f"{scope.url}/compatible-mode/v1/chat/completions"

import pytest

from providers.adapters.values import Failed, Running
from providers.failures import Fault, ProviderError
from tests.providers.polled_vendors import adapter_for, answer_with, finish, picture, start
from tests.simulators.base import Response
from tests.simulators.fal import FalSimulator, model_error, reply

FLUX, BANANA = "fal-ai/flux/schnell", "fal-ai/nano-banana-pro"
SEEDANCE = "bytedance/seedance-2.0/image-to-video"
WIDE = {"width": 1024, "height": 576}


@pytest.fixture
def fal():
    with FalSimulator() as simulator:
        yield simulator


def test_only_the_submit_names_the_endpoints_full_path(fal):
    task = start(fal, "image", FLUX, {"n": 2, "seed": 7, "outputFormat": "png", "responseFormat": "url"})

    assert len(finish(fal, task).outputs) == 2
    assert fal.submits[0].json == {"prompt": "a kite", "num_images": 2, "seed": 7, "output_format": "png"}
    request = f"/fal-ai/flux/requests/{task.id}"
    assert [seen.path for seen in fal.requests] == [f"/{FLUX}", f"{request}/status", f"{request}/status", request]


@pytest.mark.parametrize(
    ("model", "params", "pixels", "style", "sent"),
    [
        (FLUX, {"size": "1024x576", "aspectRatio": "16:9"}, (1024, 576), None, {"image_size": WIDE}),
        (FLUX, {"size": "square_hd"}, None, None, {"image_size": "square_hd"}),
        (FLUX, {"size": "1K", "aspectRatio": "16:9"}, (1024, 576), "pixels", {"image_size": WIDE}),
        (FLUX, {"aspectRatio": "16:9"}, None, "pixels", {"image_size": WIDE}),
        (BANANA, {"size": "4K", "aspectRatio": "9:16"}, (9, 16), "tier", {"resolution": "4K", "aspect_ratio": "9:16"}),
    ],
)
def test_the_size_goes_in_the_endpoints_form(fal, model, params, pixels, style, sent):
    start(fal, "image", model, params, pixels=pixels, config={"size_style": style} if style else {})
    assert fal.submits[0].json == {"prompt": "a kite", **sent}


def test_a_tier_goes_in_both_forms_when_the_route_does_not_choose(fal):
    fal.allow_unknown_fields = True
    start(fal, "image", FLUX, {"size": "1K", "aspectRatio": "16:9"}, pixels=(1024, 576))
    assert fal.submits[0].json == {"prompt": "a kite", "image_size": WIDE, "resolution": "1K", "aspect_ratio": "16:9"}


def test_an_edit_lists_its_references_in_order(fal):
    references = [picture(color="red"), picture(url="https://pictures.example/a.png")]
    start(fal, "image", f"{BANANA}/edit", references=references)
    assert fal.submits[0].json["image_urls"] == [references[0].url_or_data_url, "https://pictures.example/a.png"]


def test_a_video_size_in_pixels_keeps_its_shape(fal):
    start(fal, "video", "fal-ai/veo3.1", {"size": "720x1280"})

    assert fal.submits[0].json == {"prompt": "a kite", "resolution": "720p", "aspect_ratio": "9:16"}


def test_frames_to_video_needs_no_config(fal):
    first, last = picture("first_frame", "red"), picture("last_frame", "blue")
    params = {"size": "4K", "duration": "4", "aspectRatio": "adaptive", "generateAudio": False}
    result = finish(fal, start(fal, "video", SEEDANCE, params, references=[last, first]))

    assert fal.submits[0].json == {
        "prompt": "a kite",
        "image_url": first.url_or_data_url,
        "end_image_url": last.url_or_data_url,
        "resolution": "4k",
        "duration": "4",
        "generate_audio": False,
    }
    assert fal.files[result.outputs[0].url.removeprefix(fal.url)] == fal.video


def test_bad_input_is_accepted_and_fails_at_the_result(fal):
    error = finish(fal, start(fal, "video", "fal-ai/veo3.1", {"duration": "8"})).error
    assert (error.fault, error.code) == (Fault.CALLER, "one_of")
    assert error.message.startswith("duration: ")


@pytest.mark.parametrize(
    ("result", "fault"),
    [
        (model_error(422, "image_too_small", "too small", "image_url", "data:image/png;base64,AAAA"), Fault.REFERENCE),
        (model_error(422, "a_new_type", "no"), Fault.CALLER),
        (model_error(400, "downstream_service_unavailable", "down"), Fault.PROVIDER),
        (model_error(504, "generation_timeout", "slow"), Fault.PROVIDER),
        (Response({"detail": "Timed out"}, 504, {"X-Fal-Error-Type": "request_timeout"}), Fault.PROVIDER),
        (reply({"detail": "Internal Server Error"}, 500), Fault.PROVIDER),
        (reply({"detail": "Request not found"}, 404), Fault.EMPTY),
    ],
)
def test_a_stored_failure_ends_the_task(fal, result, fault):
    task = start(fal, "image", FLUX)
    answer_with(fal, result, task.id)
    error = finish(fal, task).error
    assert error.fault is fault
    assert "base64" not in error.message


@pytest.mark.parametrize(
    "result",
    [
        Response(b"Bad Gateway", 502),
        Response(b"<html>Sign in</html>", 200),
        reply({"detail": "Try later"}, 503),
        reply({"detail": "Too many requests"}, 429),
        reply({"detail": "Authentication is required", "error_type": "unauthorized"}, 401),
    ],
)
def test_failing_to_fetch_a_paid_result_fails_only_the_poll(fal, result):
    task = start(fal, "image", FLUX)
    answer_with(fal, result, task.id)
    with pytest.raises(ProviderError):
        finish(fal, task)


def test_the_error_in_a_status_stands_when_the_result_cannot_be_read(fal):
    task = start(fal, "image", FLUX)
    answer_with(fal, Response(b"Bad Gateway", 502), task.id)
    answer_with(fal, reply({"status": "COMPLETED", "error": "No", "error_type": "content_policy_violation"}), "/status")
    assert finish(fal, task).error.fault is Fault.BLOCKED


def test_a_result_that_lags_behind_its_status_is_still_running(fal):
    task = start(fal, "image", FLUX)
    answer_with(fal, reply({"status": "COMPLETED"}), "/status")
    assert isinstance(adapter_for(fal).poll(task), Running)


def test_flagged_images_are_not_delivered(fal):
    fal.flagged = [0]
    some = finish(fal, start(fal, "image", FLUX, {"n": 2}))
    none = finish(fal, start(fal, "image", FLUX))

    assert [output.url for output in some.outputs] == [some.raw["images"][1]["url"]]
    assert none.error.fault is Fault.BLOCKED


def test_an_inline_result_is_decoded(fal):
    task = start(fal, "image", FLUX)
    answer_with(fal, reply({"image": {"url": picture().url_or_data_url}}), task.id)
    assert finish(fal, task).outputs[0].data == picture().data


@pytest.mark.parametrize(
    ("endpoint", "app"), [(FLUX, "fal-ai/flux"), ("workflows/acme/poster/v2", "workflows/acme/poster")]
)
def test_addresses_on_another_origin_are_replaced(fal, endpoint, app):
    with FalSimulator() as other:
        answer_with(fal, reply({"request_id": "r1", "status_url": f"{other.url}/{app}/requests/r1/status"}))
        assert start(fal, "image", endpoint).data["status_url"] == f"/{app}/requests/r1/status"


def test_a_proxys_json_error_is_an_unknown_outcome(fal):
    answer_with(fal, Response({"detail": "Bad Gateway"}, 502))
    with pytest.raises(ProviderError) as refused:
        start(fal, "image", FLUX)
    assert refused.value.fault is Fault.UNKNOWN


@pytest.mark.parametrize(
    ("states", "asked", "stopped"),
    [(["queued"], True, True), (["running", "done"], False, False), (["queued", "running", "done"], True, False)],
)
def test_only_a_request_that_never_started_is_cancelled(fal, states, asked, stopped):
    fal.script_tasks(*states)
    task = start(fal, "image", FLUX)

    assert adapter_for(fal).cancel(task) is stopped
    assert bool(fal.cancels) is asked
    assert isinstance(finish(fal, task), Failed) is stopped

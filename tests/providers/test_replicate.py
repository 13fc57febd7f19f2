import pytest

from providers.adapters.values import Failed, Reference
from providers.failures import Fault, ProviderError
from tests.providers.polled_vendors import adapter_for, answer_with, finish, picture, start
from tests.simulators.base import Response
from tests.simulators.replicate import VERSION, ReplicateSimulator, problem

FLUX, KONTEXT = "black-forest-labs/flux-schnell", "black-forest-labs/flux-kontext-pro"
LARGE = Reference("reference_image", "image/png", bytes(300 * 1024))
A, B = "https://files.example/a.png", "https://files.example/b.png"


@pytest.fixture
def replicate():
    with ReplicateSimulator() as simulator:
        yield simulator


@pytest.mark.parametrize(
    ("model", "path", "version"),
    [
        (FLUX, f"/v1/models/{FLUX}/predictions", {}),
        (f"{FLUX}:{VERSION}", "/v1/predictions", {"version": f"{FLUX}:{VERSION}"}),
        (VERSION, "/v1/predictions", {"version": VERSION}),
        ("deployments/acme/painter", "/v1/deployments/acme/painter/predictions", {}),
    ],
)
def test_the_form_of_the_model_chooses_the_endpoint(replicate, model, path, version):
    task = start(replicate, "image", model, {"n": 3, "aspectRatio": "16:9", "outputFormat": "jpeg"})

    (submit,) = replicate.submits
    inputs = {"prompt": "a kite", "num_outputs": 3, "aspect_ratio": "16:9", "output_format": "jpg"}
    assert (submit.path, submit.json) == (path, {"input": inputs, **version})
    assert "prefer" not in submit.headers
    assert len(finish(replicate, task).outputs) == 3


def test_a_size_in_pixels_goes_as_width_and_height(replicate):
    start(replicate, "image", "black-forest-labs/flux-1.1-pro", {"size": "1024x768"}, pixels=(1024, 768))
    assert replicate.submits[0].json["input"] == {"prompt": "a kite", "width": 1024, "height": 768}


def test_a_video_size_in_pixels_keeps_its_shape(replicate):
    start(replicate, "video", "acme/film", {"size": "720x1280"})

    assert replicate.submits[0].json["input"] == {"prompt": "a kite", "resolution": "720p", "aspect_ratio": "9:16"}


def test_frames_to_video_needs_no_config_and_keeps_no_echo_of_them(replicate):
    first, last = picture("first_frame", "red"), picture("last_frame", url=B)
    task = start(replicate, "video", "acme/film", {"size": "720P", "duration": "4"}, references=[first, last])

    assert replicate.submits[0].json["input"] == {
        "prompt": "a kite",
        "resolution": "720p",
        "duration": 4,
        "image": first.url_or_data_url,
        "last_frame_image": B,
    }
    assert "base64" not in str(finish(replicate, task).raw)


@pytest.mark.parametrize(
    ("model", "field", "sent"),
    [
        ("google/nano-banana", None, {"image_input": [A, B]}),
        ("black-forest-labs/flux-2-pro", "input_images[]", {"input_images": [A, B]}),
        (
            "minimax/video-01",
            ["first_frame_image", "subject_reference"],
            {"first_frame_image": A, "subject_reference": B},
        ),
    ],
)
def test_the_route_names_the_fields_of_references(replicate, model, field, sent):
    config = {"files": {"reference_image": field}} if field else {}
    start(replicate, "image", model, references=[picture(url=A), picture(url=B)], config=config)
    assert replicate.submits[0].json["input"] == {"prompt": "a kite", **sent}


def test_a_reference_without_a_field_is_refused_not_dropped(replicate):
    with pytest.raises(ProviderError, match="takes 1 reference_image") as refused:
        start(replicate, "image", KONTEXT, references=[picture()] * 2, config={"files": {"reference_image": "image"}})
    assert (refused.value.fault, replicate.requests) == (Fault.REFERENCE, [])


def test_a_large_file_is_uploaded_first(replicate):
    start(replicate, "image", "google/nano-banana", references=[LARGE, picture()])
    uploaded, inline = replicate.submits[0].json["input"]["image_input"]
    assert (replicate.uploads[uploaded], inline) == (LARGE.data, picture().url_or_data_url)


def test_a_large_file_goes_inline_when_its_upload_fails(replicate):
    answer_with(replicate, Response(b"Bad Gateway", 502), "/files")
    start(replicate, "image", "google/nano-banana", references=[LARGE])
    assert replicate.submits[0].json["input"]["image_input"] == [LARGE.url_or_data_url]


@pytest.mark.parametrize(
    ("output", "urls"),
    [(A, [A]), ([A, B], [A, B]), ({"file": A, "seed": 7}, [A]), ({"poster": A, "video": B}, [B]), (["a", " kite"], [])],
)
def test_an_output_of_any_shape_gives_its_files(replicate, output, urls):
    task = start(replicate, "image", FLUX)
    answer_with(replicate, Response({"status": "succeeded", "output": output}))
    assert [found.url for found in finish(replicate, task).outputs] == urls


def test_partial_output_is_not_a_result(replicate):
    task = start(replicate, "image", FLUX)
    answer_with(replicate, Response({"status": "processing", "output": [A]}))
    assert adapter_for(replicate).poll(task).task == task


@pytest.mark.parametrize(
    ("prediction", "fault"),
    [
        ({"status": "aborted"}, Fault.PROVIDER),
        ({"status": "canceled"}, Fault.PROVIDER),
        ({"status": "failed", "error": "Out of memory (E1001)"}, Fault.PROVIDER),
        ({"status": "failed", "error": "ModelError (E005)"}, Fault.BLOCKED),
        ({"status": "failed", "error": "NSFW content detected."}, Fault.BLOCKED),
        ({"status": "succeeded", "output": None, "data_removed": True}, Fault.EMPTY),
    ],
)
def test_every_final_status_ends_the_task(replicate, prediction, fault):
    task = start(replicate, "image", FLUX)
    answer_with(replicate, Response(prediction))
    assert finish(replicate, task).error.fault is fault


@pytest.mark.parametrize(
    ("response", "fault", "wait"),
    [
        (Response({"invalid_fields": [{"description": "prompt is required"}]}, 422), Fault.CALLER, None),
        (problem(422, "Invalid version or not permitted"), Fault.PROVIDER, None),
        (Response({"detail": "Throttled.", "retry_after": 5}, 429), Fault.RATE_LIMITED, 5),
        (Response({"detail": "Throttled."}, 429), Fault.RATE_LIMITED, None),
        (problem(504, "Gateway time-out"), Fault.UNKNOWN, None),
        (Response({"status": "starting"}, 201), Fault.UNKNOWN, None),
    ],
)
def test_the_problem_decides_the_fault(replicate, response, fault, wait):
    answer_with(replicate, response)
    with pytest.raises(ProviderError) as refused:
        start(replicate, "image", FLUX)
    assert (refused.value.fault, refused.value.retry_after) == (fault, wait)


@pytest.mark.parametrize(("states", "stopped"), [(["queued"], True), (["running", "done"], False)])
def test_only_a_prediction_that_never_started_is_cancelled(replicate, states, stopped):
    replicate.script_tasks(*states)
    task = start(replicate, "image", FLUX)

    assert adapter_for(replicate).cancel(task) is stopped
    assert isinstance(finish(replicate, task), Failed) is stopped


def test_a_run_that_started_just_before_its_cancel_counts_as_billed(replicate):
    replicate.script_tasks("queued")
    task = start(replicate, "image", FLUX)
    answer_with(replicate, Response({"status": "canceled", "metrics": {"predict_time": 0.2}}), "/cancel")
    assert adapter_for(replicate).cancel(task) is False


@pytest.mark.parametrize("path", ["", "/v1/"])
def test_the_connection_check_proves_the_key(replicate, path):
    adapter_for(replicate, path).check_connection()
    with pytest.raises(ProviderError, match="Unauthenticated"):
        adapter_for(replicate, path, key="wrong").check_connection()

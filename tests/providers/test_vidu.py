import pytest

from providers.adapters.values import Reference
from providers.failures import Fault, ProviderError
from tests.providers.polled_vendors import adapter_for, answer_with, finish, picture, start
from tests.simulators.base import Response
from tests.simulators.vidu import ViduSimulator, error

FIRST, LAST = picture("first_frame", "red"), picture("last_frame", "blue")
LINKED = picture(url="https://pictures.example/a.png")


@pytest.fixture
def vidu():
    with ViduSimulator() as simulator:
        yield simulator


def test_text_to_video_uses_vidus_names_and_types(vidu):
    params = {"size": "540P", "aspectRatio": "4:3", "duration": "4", "generateAudio": False, "seed": 7}
    task = start(vidu, "video", "viduq3-pro", params | {"negativePrompt": "rain"}, extra={"off_peak": True})
    result = finish(vidu, task)

    assert vidu.submits[0].path == "/ent/v2/text2video"
    assert vidu.submits[0].json == {
        "model": "viduq3-pro",
        "prompt": "a kite",
        "resolution": "540p",
        "aspect_ratio": "4:3",
        "duration": 4,
        "audio": False,
        "seed": 7,
        "off_peak": True,
    }
    creation = vidu.tasks[task.id].details["creation"]
    assert [(output.url, output.cover_url) for output in result.outputs] == [(creation["url"], creation["cover_url"])]
    assert (result.raw["resolution"], result.raw["duration"]) == ("540p", 4)


def test_a_size_in_pixels_keeps_its_shape(vidu):
    start(vidu, "video", "viduq3-pro", {"size": "960*960"})

    assert vidu.submits[0].json.items() >= {"resolution": "720p", "aspect_ratio": "1:1"}.items()


@pytest.mark.parametrize(
    ("given", "operation", "sent", "ratio"),
    [
        ([FIRST], "img2video", [FIRST], None),
        ([LAST, FIRST], "start-end2video", [FIRST, LAST], None),
        ([picture(), LINKED], "reference2video", [picture(), LINKED], "9:16"),
    ],
)
def test_roles_choose_the_operation_and_its_fields(vidu, given, operation, sent, ratio):
    start(vidu, "video", "viduq3-turbo", {"aspectRatio": "9:16"}, references=given, extra={"style": "anime"})

    (submit,) = vidu.submits
    assert submit.path == f"/ent/v2/{operation}"
    assert submit.json["images"] == [image.url_or_data_url for image in sent]
    assert submit.json.get("aspect_ratio") == ratio


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        ({"references": [LAST]}, Fault.CALLER),
        ({"references": [FIRST, picture()]}, Fault.CALLER),
        ({"audio": Reference("audio", "audio/mpeg", b"ID3")}, Fault.CALLER),
        ({"references": [Reference("first_frame", "image/png", bytes(10 * 2**20))]}, Fault.REFERENCE),
        ({"references": [Reference("reference_image", "image/png", bytes(8 * 2**20))] * 2}, Fault.REFERENCE),
    ],
)
def test_files_that_vidu_cannot_take_are_refused_without_a_call(vidu, files, fault):
    with pytest.raises(ProviderError) as refused:
        start(vidu, "video", "viduq3-turbo", **files)
    assert (refused.value.fault, vidu.requests) == (fault, [])


@pytest.mark.parametrize(
    ("model", "params"),
    [
        ("viduq3", {}),
        ("viduq3-pro", {"duration": "17"}),
        ("viduq1", {"size": "720P"}),
        ("viduq1", {"aspectRatio": "4:3"}),
    ],
)
def test_a_value_outside_the_model_is_the_callers_fault(vidu, model, params):
    with pytest.raises(ProviderError) as refused:
        start(vidu, "video", model, params)
    assert (refused.value.fault, refused.value.code) == (Fault.CALLER, "FieldInvalid")


def test_a_watermark_selects_the_marked_file(vidu):
    task = start(vidu, "video", "viduq3-pro", {"watermark": True})
    assert finish(vidu, task).outputs[0].url == vidu.tasks[task.id].details["creation"]["watermarked_url"]


@pytest.mark.parametrize(
    ("response", "fault"),
    [
        (error(400, "CreditInsufficient"), Fault.PROVIDER),
        (error(400, "ModelUnavailable"), Fault.PROVIDER),
        (error(400, "OperationInProcess"), Fault.RATE_LIMITED),
        (error(400, "ImageDownloadFailure"), Fault.REFERENCE),
        (error(400, "TaskPromptPolicyViolation"), Fault.BLOCKED),
        (error(429, "SomeNewLimit"), Fault.RATE_LIMITED),
        (Response(error(400, "AuditSubmitIllegal").body, 200), Fault.BLOCKED),
        (Response({"state": "created"}), Fault.UNKNOWN),
        (Response({"message": "upstream timed out"}, 504), Fault.UNKNOWN),
    ],
)
def test_the_reason_decides_the_fault(vidu, response, fault):
    answer_with(vidu, response)
    with pytest.raises(ProviderError) as refused:
        start(vidu, "video", "viduq3-pro")
    assert refused.value.fault is fault


def test_an_id_sent_as_a_number_keeps_every_digit(vidu):
    answer_with(vidu, Response({"task_id": 912345678901234567}))
    assert start(vidu, "video", "viduq3-pro").id == "912345678901234567"


def test_a_waiting_task_is_cancelled(vidu):
    task = start(vidu, "video", "viduq3-pro")
    assert adapter_for(vidu).cancel(task) is True
    assert finish(vidu, task).error.code == "UserCancelled"


@pytest.mark.parametrize("status", [200, 400])
def test_a_refused_cancel_is_a_no_under_any_status(vidu, status):
    vidu.refused_cancel_status = status
    task = start(vidu, "video", "viduq3-pro")
    adapter_for(vidu).poll(task)
    assert adapter_for(vidu).cancel(task) is False
    assert finish(vidu, task).outputs


@pytest.mark.parametrize("path", ["", "/", "/ent/v2", "/ent/v2/"])
def test_the_connection_check_proves_the_key(vidu, path):
    adapter_for(vidu, path).check_connection()
    with pytest.raises(ProviderError, match="Unauthorized"):
        adapter_for(vidu, path, key="wrong").check_connection()

import io

import pytest
from PIL import Image

from providers import results
from providers.adapters.values import Reference
from providers.failures import Fault, ProviderError
from tests import samples
from tests.providers.openai_style_vendors import answered, draw, error_of, polled
from tests.providers.polled_vendors import adapter_for, finish, picture, start
from tests.simulators.openai import OpenAiSimulator
from tests.simulators.openai_rules import IMAGE_MODELS, read

IMAGES = "gpt-image-1.5"


@pytest.fixture
def openai():
    with OpenAiSimulator() as simulator:
        yield simulator


def sent(openai):
    return read(openai.submits[-1])


def test_an_image_from_text(openai):
    params = {"size": "1K", "aspectRatio": "3:2", "n": 2, "quality": "high", "outputFormat": "jpg", "moderation": "low"}
    result = draw(openai, IMAGES, params | {"inputFidelity": "high"}, pixels=(1536, 1024))

    assert openai.submits[0].json == {
        "model": IMAGES,
        "prompt": "a kite",
        "size": "1536x1024",
        "n": 2,
        "quality": "high",
        "output_format": "jpeg",
        "moderation": "low",
    }
    assert [output.data for output in result.outputs] == [openai.image] * 2


@pytest.mark.parametrize("model", IMAGE_MODELS)
@pytest.mark.parametrize("form", ["url", "base64_json"])
def test_no_response_format_makes_a_model_refuse(openai, model, form):
    assert len(draw(openai, model, {"responseFormat": form}, pixels=(1024, 1024)).outputs) == 1


@pytest.mark.parametrize(("count", "name"), [(1, "image"), (3, "image[]")])
def test_an_edit_is_multipart_with_labelled_parts(openai, count, name):
    mask = Reference("mask", "image/png", samples.image(mode="RGBA"))
    references = [picture(color=color) for color in ("red", "green", "blue")[:count]]
    draw(openai, IMAGES, {"n": 2, "inputFidelity": "high"}, references=references, mask=mask, extra={"stream": False})

    fields, files = sent(openai)
    assert openai.submits[0].path == "/v1/images/edits"
    assert fields == {"model": IMAGES, "prompt": "a kite", "n": 2, "input_fidelity": "high", "stream": False}
    assert files == [*((name, "image/png", image.data) for image in references), ("mask", "image/png", mask.data)]


def test_a_compatible_vendor_gets_the_fields_that_its_model_publishes(openai):
    params = {"aspectRatio": "16:9", "seed": 7, "negativePrompt": "rain"}
    with pytest.raises(ProviderError, match="Unknown parameter"):
        draw(openai, IMAGES, params, extra={"steps": 20})

    expected = {"aspect_ratio": "16:9", "seed": 7, "negative_prompt": "rain", "steps": 20}
    assert openai.requests[0].json == {"model": IMAGES, "prompt": "a kite", **expected}


def test_nested_fields_are_flattened_in_multipart(openai):
    with pytest.raises(ProviderError, match="Unknown parameter"):
        draw(openai, IMAGES, references=[picture()], config={"fixed": {"provider": {"only": ["a"], "strict": True}}})

    assert {("provider[only][]", None, b"a"), ("provider[strict]", None, b"true")} < set(openai.requests[0].parts)


def test_a_video_is_fetched_with_the_key(openai):
    task = start(openai, "video", "sora-2", {"size": "720P", "aspectRatio": "16:9", "duration": 8}, pixels=(1280, 720))
    [output] = finish(openai, task).outputs

    assert sent(openai) == ({"model": "sora-2", "prompt": "a kite", "size": "1280x720", "seconds": "8"}, [])
    assert b"".join(results.download(adapter_for(openai), output.url, limit=10**6, timeout=30)) == openai.video


@pytest.mark.parametrize(
    ("frame", "pixels", "config", "expected"),
    [
        ((512, 512), (720, 1280), {}, (720, 1280)),
        ((400, 300), None, {}, (1280, 720)),
        ((300, 400), None, {}, (720, 1280)),
        ((300, 400), None, {"pixels": {"720P": {"9:16": "1024x1792"}}}, (1024, 1792)),
    ],
)
def test_a_first_frame_is_fitted_to_the_video(openai, frame, pixels, config, expected):
    reference = Reference("first_frame", "image/png", samples.image(*frame, mode="RGBA"))
    start(openai, "video", "sora-2-pro", {"size": "720P"}, pixels=pixels, references=[reference], config=config)

    fields, [(_, _, data)] = sent(openai)
    assert fields["size"] == "{}x{}".format(*expected)
    assert Image.open(io.BytesIO(data)).size == expected


def test_a_frame_that_fits_is_sent_untouched(openai):
    frame = Reference("first_frame", "image/png", samples.image(1280, 720))
    start(openai, "video", "sora-2", pixels=(1280, 720), references=[frame])
    assert sent(openai)[1] == [("input_reference", "image/png", frame.data)]


def test_a_route_can_switch_the_fitting_off(openai):
    config = {"references": {"fitToSize": False}}
    with pytest.raises(ProviderError, match="Inpaint image must match") as raised:
        start(openai, "video", "sora-2", pixels=(1280, 720), references=[picture("first_frame")], config=config)
    assert raised.value.fault is Fault.REFERENCE


@pytest.mark.parametrize("roles", [["last_frame"], ["first_frame", "last_frame"], ["reference_image"] * 2])
def test_a_reference_without_a_field_is_refused_before_any_call(openai, roles):
    with pytest.raises(ProviderError) as raised:
        start(openai, "video", "sora-2", references=[picture(role) for role in roles])
    assert (raised.value.fault, openai.requests) == (Fault.CALLER, [])


@pytest.mark.parametrize(
    ("status", "error", "fault"),
    [
        (400, {"code": "unknown_parameter", "param": "style"}, Fault.CALLER),
        (400, {"code": None, "type": "invalid_request_error"}, Fault.CALLER),
        (400, {"code": "unsupported_file_mimetype"}, Fault.REFERENCE),
        (400, {"code": "invalid_value", "param": "image[1]"}, Fault.REFERENCE),
        (400, {"code": "moderation_blocked", "param": "image"}, Fault.BLOCKED),
        (400, {"code": "content_policy_violation"}, Fault.BLOCKED),
        (401, {"code": "invalid_api_key", "type": "invalid_request_error"}, Fault.PROVIDER),
        (403, {"code": "unsupported_region"}, Fault.PROVIDER),
        (404, {"code": "model_not_found"}, Fault.PROVIDER),
        (429, {"code": "slow_down"}, Fault.RATE_LIMITED),
        (429, {"code": None, "type": "insufficient_quota"}, Fault.PROVIDER),
        (429, {"code": "credit_balance_exhausted"}, Fault.PROVIDER),
        (429, {"code": "project_spend_limit_exceeded"}, Fault.PROVIDER),
        (500, {"code": None, "type": "server_error"}, Fault.PROVIDER),
        (200, {"code": "moderation_blocked"}, Fault.BLOCKED),
    ],
)
@pytest.mark.parametrize("kind", ["image", "video"])
def test_errors_are_judged_by_code(status, error, fault, kind):
    assert error_of("openai", status, {"error": {"message": "No."} | error}, kind).fault is fault


def test_a_compatible_servers_bare_text_is_kept():
    error = error_of("openai", 400, {"error": "The size is too large."})
    assert (error.fault, error.message) == (Fault.CALLER, "The size is too large.")


@pytest.mark.parametrize("data", [None, [], [{}], [None, "text"], {"url": 1}, [{"url": "", "b64_json": None}]])
def test_a_reply_without_images_has_no_outputs(data):
    assert answered("openai", 200, {"data": data}).outputs == []


@pytest.mark.parametrize("status", ["cancelled", "EXPIRED"])
def test_a_compatible_servers_own_endings_fail_the_task(status):
    assert polled("openai", {"status": status}).error.fault is Fault.PROVIDER


def test_the_connection_test_is_free(openai):
    adapter_for(openai, "/v1/").check_connection()
    assert [(request.method, request.path) for request in openai.requests] == [("GET", "/v1/models")]

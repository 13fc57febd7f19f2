import pytest

from providers.adapters.values import GenerationRequest, Output, Reference, Task
from providers.failures import Fault, ProviderError
from providers.results import download
from tests import samples
from tests.providers.polled_vendors import adapter_for, answer_with, finish, picture, start
from tests.simulators.base import Response
from tests.simulators.gemini import GeminiSimulator

PRO, IMAGEN = "gemini-3-pro-image", "imagen-4.0-generate-001"
VEO, OMNI = "veo-3.1-generate-preview", "gemini-omni-1.2-flash"
INTERACTIONS = {"api": "interactions"}
PORTRAIT = Reference("first_frame", "image/png", samples.image(300, 500))
OPERATION = Task("models/m/operations/1")


@pytest.fixture
def google():
    with GeminiSimulator() as simulator:
        yield simulator


def draw(google, model=PRO, params=None, **fields):
    return adapter_for(google).submit_image(GenerationRequest("image", model, "a kite", params or {}, **fields))


def failure_of(action, *arguments, **options):
    with pytest.raises(ProviderError) as raised:
        action(*arguments, **options)
    return raised.value


def fetch(google, result):
    return b"".join(download(adapter_for(google), result.outputs[0].url, limit=2**20, timeout=30))


def encoded(reference):
    return {"bytesBase64Encoded": reference.base64, "mimeType": "image/png"}


def test_an_edit_sends_bytes_inline_and_skips_the_draft(google):
    linked = picture(url="https://pictures.example/a.png")
    params = {"size": "4K", "aspectRatio": "9:16", "n": 1, "quality": "standard", "responseFormat": "url"}
    result = draw(google, params=params, references=[linked])

    parts = [{"text": "a kite"}, {"inlineData": {"mimeType": "image/png", "data": linked.base64}}]
    assert google.submits[0].path == f"/v1beta/models/{PRO}:generateContent"
    assert google.submits[0].json == {
        "contents": [{"role": "user", "parts": parts}],
        "generationConfig": {
            "responseModalities": ["TEXT", "IMAGE"],
            "imageConfig": {"imageSize": "4K", "aspectRatio": "9:16"},
        },
    }
    assert result.outputs == [Output(data=google.image)]


@pytest.mark.parametrize(
    ("model", "params", "config", "sent"),
    [
        ("gemini-2.5-flash-image", {"size": "1K", "aspectRatio": "4:5"}, {}, {"aspectRatio": "4:5"}),
        (PRO, {"size": "1K"}, {"values": {"size": {"1K": "1K"}}}, {"imageSize": "1K"}),
        (PRO, {"size": "2752x1536"}, {}, {"imageSize": "2K", "aspectRatio": "16:9"}),
        (PRO, {"size": "auto", "aspectRatio": "auto"}, {}, None),
        (
            "gemini-3.1-flash-image",
            {"size": "512", "aspectRatio": "1:8"},
            {},
            {"imageSize": "512", "aspectRatio": "1:8"},
        ),
    ],
)
def test_a_size_is_a_tier_that_the_model_takes(google, model, params, config, sent):
    draw(google, model, params, config=config)
    assert google.submits[0].json["generationConfig"].get("imageConfig") == sent


@pytest.mark.parametrize(("outcomes", "calls", "images"), [((), 3, 3), (("ok", "dropped"), 2, 1)])
def test_each_image_is_a_call_and_a_later_failure_keeps_the_earlier_ones(google, outcomes, calls, images):
    google.script(*outcomes)
    assert (len(draw(google, params={"n": 3}).outputs), len(google.submits)) == (images, calls)


@pytest.mark.parametrize(
    ("body", "fault", "said"),
    [
        ({"promptFeedback": {"blockReason": "OTHER"}}, Fault.BLOCKED, "OTHER"),
        ({"candidates": [{"finishReason": "IMAGE_RECITATION", "content": {}}]}, Fault.BLOCKED, "IMAGE_RECITATION"),
        ({"candidates": [{"finishReason": "SPII"}]}, Fault.BLOCKED, "SPII"),
        ({"candidates": [{"finishReason": "NO_IMAGE"}]}, Fault.EMPTY, "NO_IMAGE"),
        ({"candidates": [{"finishReason": "SOMETHING_NEW"}]}, Fault.EMPTY, "SOMETHING_NEW"),
        ({"candidates": [{"finishReason": "STOP", "content": {"parts": [{"text": "Which?"}]}}]}, Fault.EMPTY, "Which?"),
        ({"error": {"code": 500, "status": "INTERNAL", "message": "Broken."}}, Fault.PROVIDER, "Broken."),
    ],
)
def test_a_200_without_an_image_fails_with_its_reason(google, body, fault, said):
    answer_with(google, Response(body))
    failure = failure_of(draw, google)
    assert (failure.fault, said in failure.message) == (fault, True)


def test_predict_is_always_told_the_count(google):
    assert len(draw(google, IMAGEN, {"size": "2K", "aspectRatio": "4:3"}, config={"api": "predict"}).outputs) == 1
    assert google.requests[0].json == {
        "instances": [{"prompt": "a kite"}],
        "parameters": {"sampleCount": 1, "includeRaiReason": True, "sampleImageSize": "2K", "aspectRatio": "4:3"},
    }


def test_filtered_predictions_block_only_when_none_is_left(google):
    google.script("blocked")
    assert failure_of(draw, google, IMAGEN).fault is Fault.BLOCKED

    answer_with(google, Response({"predictions": [{"raiFilteredReason": "No."}, {"bytesBase64Encoded": "aW1n"}]}))
    assert draw(google, IMAGEN, {"n": 2}, config={"api": "predict"}).outputs == [Output(data=b"img")]


def test_a_route_without_config_finds_the_models_api_with_one_paid_call(google):
    draw(google, IMAGEN)
    start(google, "video", OMNI)
    assert [request.path for request in google.submits] == [f"/v1beta/models/{IMAGEN}:predict", "/v1beta/interactions"]


def test_a_model_that_no_api_knows_is_the_providers_fault(google):
    failure = failure_of(draw, google, "retired-model", references=[picture()])
    assert (failure.fault, failure.code, google.submits) == (Fault.PROVIDER, "NOT_FOUND", [])


def test_an_api_that_does_not_exist_is_named(google):
    assert "predictLongRunning" in failure_of(start, google, "video", VEO, config={"api": "predict"}).message


def test_an_operation_takes_frames_and_its_file_needs_the_key(google):
    last = picture("last_frame")
    params = {"size": "1080P", "duration": "8", "negativePrompt": "text", "seed": 1, "generateAudio": True}
    result = finish(google, start(google, "video", VEO, params, references=[last, PORTRAIT]))

    assert google.submits[0].json == {
        "instances": [{"prompt": "a kite", "image": encoded(PORTRAIT), "lastFrame": encoded(last)}],
        "parameters": {"resolution": "1080p", "aspectRatio": "9:16", "durationSeconds": 8, "negativePrompt": "text"},
    }
    assert fetch(google, result) == google.video


def test_an_operations_references_are_assets_and_its_pixels_a_tier(google):
    start(google, "video", VEO, {"size": "720x1280"}, references=[picture()])

    assets = [{"image": encoded(picture()), "referenceType": "asset"}]
    assert google.submits[0].json["instances"] == [{"prompt": "a kite", "referenceImages": assets}]
    assert google.submits[0].json["parameters"] == {"resolution": "720p", "aspectRatio": "9:16"}


@pytest.mark.parametrize(("model", "config"), [(VEO, {}), (OMNI, INTERACTIONS)])
def test_a_lone_last_frame_is_refused_before_the_call(google, model, config):
    failure = failure_of(start, google, "video", model, references=[picture("last_frame")], config=config)
    assert (failure.fault, google.requests) == (Fault.CALLER, [])


@pytest.mark.parametrize(
    ("code", "message", "fault"),
    [
        (3, "Bad duration.", Fault.CALLER),
        (3, "It violates the usage guidelines.", Fault.BLOCKED),
        (14, "", Fault.PROVIDER),
    ],
)
def test_an_operations_error_has_an_rpc_number(google, code, message, fault):
    answer_with(google, Response({"done": True, "error": {"code": code, "message": message}}))
    assert finish(google, OPERATION).error.fault is fault


def test_behind_a_proxy_only_googles_own_files_are_fetched_through_it(google):
    uris = [
        "https://generativelanguage.googleapis.com/v1beta/files/f1:download?alt=media",
        "https://cdn.example/files/v",
    ]
    result = {"generateVideoResponse": {"generatedSamples": [{"video": {"uri": uri}} for uri in uris]}}
    answer_with(google, Response({"done": True, "response": result}))

    urls = [output.url for output in finish(google, OPERATION).outputs]
    assert urls == [f"{google.url}/v1beta/files/f1:download?alt=media", uris[1]]


def test_an_interaction_gives_images_their_roles_in_the_prompt(google):
    params, references = {"size": "4K", "aspectRatio": "16:9", "duration": "6"}, [picture(), PORTRAIT]
    task = start(google, "video", OMNI, params, "<IMAGE_REF_0> flies", references=references, config=INTERACTIONS)

    images = [{"type": "image", "mime_type": "image/png", "data": image.base64} for image in reversed(references)]
    assert google.submits[0].json["input"] == [*images, {"type": "text", "text": "<FIRST_FRAME> <IMAGE_REF_0> flies"}]
    assert google.submits[0].json["response_format"] == {
        "type": "video",
        "resolution": "4k",
        "aspect_ratio": "16:9",
        "duration": "6s",
        "delivery": "uri",
    }
    assert fetch(google, finish(google, task)) == google.video


def test_an_interaction_makes_images_too(google):
    task = start(google, "image", PRO, {"size": "2K"}, config=INTERACTIONS)

    assert google.submits[0].json["response_format"] == {"type": "image", "image_size": "2K"}
    assert finish(google, task).outputs == [Output(data=google.image)]


@pytest.mark.parametrize(
    ("outcome", "fault"),
    [
        ("invalid", Fault.CALLER),
        ("bad_key", Fault.PROVIDER),
        ("no_credit", Fault.PROVIDER),
        ("rate_limited", Fault.RATE_LIMITED),
    ],
)
def test_an_interactions_errors_have_words_for_codes(google, outcome, fault):
    google.script(outcome)
    assert failure_of(start, google, "video", OMNI, config=INTERACTIONS).fault is fault


@pytest.mark.parametrize(("state", "fault"), [("blocked", Fault.BLOCKED), ("failed", Fault.PROVIDER)])
def test_an_interaction_goes_on_through_new_words_until_it_ends(google, state, fault):
    google.script_tasks("queued", "new_word", state)
    assert finish(google, start(google, "video", OMNI, config=INTERACTIONS)).error.fault is fault


def test_only_a_running_interaction_is_cancelled(google):
    running, ended = (start(google, "video", OMNI, config=INTERACTIONS) for _ in range(2))
    finish(google, ended)
    tasks = (running, ended, start(google, "video", VEO))

    assert [adapter_for(google).cancel(task) for task in tasks] == [True, False, False]
    assert len(google.cancels) == 2


@pytest.mark.parametrize(
    ("quota", "fault"),
    [("RequestsPerMinutePerProject", Fault.RATE_LIMITED), ("RequestsPerDayPerProject", Fault.PROVIDER)],
)
def test_a_quota_error_gives_its_wait_in_the_body(google, quota, fault):
    details = [{"violations": [{"quotaId": quota}]}, {"retryDelay": "12.5s"}]
    answer_with(google, Response({"error": {"code": 429, "status": "RESOURCE_EXHAUSTED", "details": details}}, 429))

    failure = failure_of(draw, google)
    assert (failure.fault, failure.retry_after) == (fault, 12.5)


@pytest.mark.parametrize("path", ["", "/v1beta/", "/v1"])
def test_a_bad_key_is_the_providers_fault_although_it_is_a_400(google, path):
    adapter_for(google, path).check_connection()
    assert failure_of(adapter_for(google, path, key="another-key").check_connection).fault is Fault.PROVIDER
    assert [response.status for _, response in google.refusals] == [400]

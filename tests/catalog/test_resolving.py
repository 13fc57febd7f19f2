import pytest

from catalog.resolving import resolve
from tests.catalog.specs import URL, VIDEO, image, model_with, refusal

CLIP = model_with(
    {
        "size": {"values": ["720P", "1080P"], "default": "720P"},
        "aspect_ratio": {"values": ["16:9", "9:16", "adaptive"], "default": "16:9"},
        "seconds": {"values": ["4", "8"], "default": "4"},
        "img_mode": ["reference_image", "first_frame", "last_frame"],
        "input_reference": 4,
        "generate_audio": {"default": True},
        "seed": True,
    },
    VIDEO,
)
PAINTER = model_with(
    {
        "n": {"min": 1, "max": 4},
        "raw": True,
        "seed": {"min": 0, "max": 2**31 - 1, "default": 7},
        "response_format": ["url", "b64_json"],
        "negative_prompt": {"max_chars": 10},
        "prompt": {"max_chars": 20, "max_words_en": 1},
        "reference_image": 2,
        "guidance_scale": {"min": 1, "max": 10},
        "steps": {"type": "integer", "min": 10, "max": 50, "step": 10, "default": 20},
    }
)


def test_what_is_left_out_is_sent_explicitly_except_the_seed():
    assert resolve(CLIP, {}).ai_params() == {
        "size": "720P",
        "aspectRatio": "16:9",
        "duration": "4",
        "imgMode": "first_frame",
        "generateAudio": True,
    }
    assert resolve(PAINTER, None).ai_params() == {"n": 1, "raw": False, "responseFormat": "url", "steps": 20}


@pytest.mark.parametrize(
    ("model", "sent", "name", "value"),
    [
        (CLIP, {"resolution": "1080p"}, "size", "1080P"),
        (CLIP, {"size": "1080P", "resolution": "1080p"}, "size", "1080P"),
        (CLIP, {"aspect_ratio": "9：16"}, "aspectRatio", "9:16"),
        *[(CLIP, {"duration": spelled}, "duration", "8") for spelled in (8, 8.0, "8", "8s")],
        (CLIP, {"seconds": "8", "duration": None}, "duration", "8"),
        (CLIP, {"imgMode": "reference"}, "imgMode", "reference_image"),
        (CLIP, {"generate_audio": "false"}, "generateAudio", False),
        (PAINTER, {"num_images": "2"}, "n", 2),
        (PAINTER, {"raw_mode": "true"}, "raw", True),
        (PAINTER, {"seed": 0}, "seed", 0),
        (PAINTER, {"response_format": "base64_json"}, "responseFormat", "b64_json"),
        (PAINTER, {"guidanceScale": "2.5"}, "guidance_scale", 2.5),
        (PAINTER, {"extraParams": {"steps": 30}}, "steps", 30),
        (PAINTER, {"negative_prompt": " Blur "}, "negativePrompt", " Blur "),
        (PAINTER, {"reference_image": URL}, "referenceImages", [URL]),
        (PAINTER, {"referenceImages": [image("reference_image")]}, "referenceImages", [URL]),
    ],
)
def test_spelling_is_forgiven(model, sent, name, value):
    resolved = resolve(model, sent)

    assert resolved.ai_params()[name] == value
    assert resolved.warnings == ()


@pytest.mark.parametrize("duration", [True, 4.5, "4.5", "abc", "", 5, -4, 10**400, 1e308, "9" * 5000, [4], {"a": 4}])
def test_a_duration_outside_the_list_is_refused_with_the_list(duration):
    error = refusal(CLIP, {"duration": duration})

    assert (error.code, error.param, error.allowed) == ("invalid_parameter", "duration", ["4", "8"])
    assert len(error.message) < 120


@pytest.mark.parametrize(
    ("sent", "param", "allowed"),
    [
        ({"n": 5}, "n", {"min": 1, "max": 4}),
        ({"n": 0}, "n", {"min": 1, "max": 4}),
        ({"n": True}, "n", {"min": 1, "max": 4}),
        ({"n": 1, "num_images": 2}, "n", None),
        ({"raw": 1}, "raw", [False, True]),
        ({"guidance_scale": 10.5}, "guidance_scale", {"min": 1, "max": 10}),
        ({"steps": 25}, "steps", {"min": 10, "max": 50, "step": 10}),
        ({"negativePrompt": "x" * 11}, "negativePrompt", {"maxChars": 10}),
        ({"negativePrompt": 5}, "negativePrompt", {"maxChars": 10}),
        ({"referenceImages": [URL] * 3}, "referenceImages", {"min": 0, "max": 2}),
        ({"referenceImages": [5]}, "referenceImages", None),
        ({"referenceImages": [image("first_frame")]}, "referenceImages", ["reference_image"]),
        ({"mask": URL}, "mask", None),
    ],
)
def test_a_bad_value_is_refused_with_what_is_allowed(sent, param, allowed):
    error = refusal(PAINTER, sent)

    assert (error.code, error.param, error.allowed) == ("invalid_parameter", param, allowed)


def test_an_unknown_name_is_refused_with_the_known_ones():
    error = refusal(CLIP, {"duraton": 4})

    assert (error.code, error.param) == ("invalid_parameter", "duraton")
    assert "Did you mean duration?" in error.message
    assert "referenceImages" in error.allowed


def test_only_max_chars_limits_the_prompt():
    assert resolve(PAINTER, {}, prompt="twenty characters ok").warnings == ()
    assert refusal(PAINTER, {}, prompt="x" * 21).param == "prompt"


@pytest.mark.parametrize(("name", "value"), [("quality", "hd"), ("n", 1), ("watermark", False), ("size", "auto")])
def test_a_parameter_that_the_model_lacks_is_dropped_with_a_warning(name, value):
    resolved = resolve(model_with({}), {name: value})

    assert resolved.ai_params() == {}
    assert resolved.warnings == (f"{name} was dropped, because this model does not take it.",)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("n", 2), ("size", "1K"), ("size", "512x512"), ("aspectRatio", "1:1"), ("duration", 4)],
        *[("referenceImages", [URL]), ("referenceAudio", URL)],
    ],
)
def test_it_is_refused_if_dropping_it_would_change_what_is_made(name, value):
    error = refusal(model_with({}), {name: value})

    assert (error.code, error.param) == ("invalid_parameter", name)


def roles(model, **ai_params):
    return [reference.role for reference in resolve(model, ai_params).references]


def test_a_references_own_role_wins_and_the_mode_names_the_rest():
    assert roles(CLIP, referenceImages=[URL]) == ["first_frame"]
    assert roles(CLIP, referenceImages=[URL, image("first_frame")], imgMode="last_frame") == [
        "last_frame",
        "first_frame",
    ]
    assert resolve(CLIP, {"image": URL}).ai_params()["referenceImages"] == [image("first_frame")]


def test_images_that_cannot_all_be_the_first_frame_become_references_unless_the_caller_insists():
    assert roles(CLIP, referenceImages=[URL, URL]) == ["reference_image"] * 2
    assert "taken as reference_image" in resolve(CLIP, {"referenceImages": [URL, URL]}).warnings[0]
    assert "one first_frame" in refusal(CLIP, {"referenceImages": [URL, URL], "imgMode": "first_frame"}).message
    assert "one last_frame" in refusal(CLIP, {"referenceImages": [image("last_frame")] * 2}).message


def test_roles_are_checked_against_the_models_modes():
    model = model_with({"img_mode": ["first_frame"], "input_reference": {"num": 1, "min": 1}}, VIDEO)

    assert refusal(model, {"referenceImages": [image("last_frame")]}).allowed == ["first_frame"]
    assert refusal(model, {"referenceImages": [URL], "imgMode": "reference"}).param == "imgMode"
    assert refusal(model, {}).allowed == {"min": 1, "max": 1}


def test_the_ratio_follows_a_first_frame():
    fixed_ratios = model_with({"aspect_ratio": ["16:9", "9:16"], "input_reference": 1}, VIDEO)

    assert resolve(CLIP, {"image": URL}).params["aspectRatio"] == "adaptive"
    assert resolve(CLIP, {"image": URL, "aspectRatio": "9:16"}).params["aspectRatio"] == "9:16"
    assert resolve(CLIP, {"image": image("reference_image")}).params["aspectRatio"] == "16:9"
    assert resolve(fixed_ratios, {"image": URL}).params == {}

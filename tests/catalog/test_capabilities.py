import pytest

from catalog.capabilities import Capabilities
from catalog.resolving import resolve
from tests.catalog.specs import model_with, shipped_models

KEYS = """size quality aspectRatio duration referenceImage watermark seed outputFormat moderation inputFidelity
safetyTolerance raw responseFormat sequentialImageGeneration n imgMode generateAudio negativePrompt referenceAudio
prompt""".split()  # noqa: SIM905
NOTHING = {key: {"supported": False} for key in KEYS}


def published(stored):
    return Capabilities.parse(stored).published()


def test_empty_capabilities_publish_every_key_and_take_a_bare_prompt():
    assert published({}) == {"capabilities": NOTHING, "extraParams": {}, "constraints": []}
    assert resolve(model_with({}), {}, prompt="A kite").ai_params() == {}


def test_an_image_model_publishes_its_lists_and_its_count_of_references():
    stored = {
        "size": {"values": ["1K", "2K", "4K", "auto"], "default": "auto"},
        "aspect_ratio": {"values": ["16:9", "1:1", "4:3"], "default": "16:9"},
        "reference_image": 5,
        "seed": {"type": "integer"},
    }

    assert published(stored)["capabilities"] == NOTHING | {
        "size": {"supported": True, "values": ["1K", "2K", "4K", "auto"], "default": "auto"},
        "aspectRatio": {"supported": True, "values": ["16:9", "1:1", "4:3"], "default": "16:9"},
        "referenceImage": {"supported": True, "num": 5},
        "seed": {"supported": True},
    }


def test_a_video_model_publishes_seconds_as_duration():
    stored = {
        "size": {"values": ["720x1280", "1280x720"], "default": "720x1280"},
        "seconds": {"values": ["4", "8", "12"], "default": "4"},
        "input_reference": 1,
    }

    assert published(stored)["capabilities"] == NOTHING | {
        "size": {"supported": True, "values": ["720x1280", "1280x720"], "default": "720x1280"},
        "duration": {"supported": True, "values": ["4", "8", "12"], "default": "4"},
        "referenceImage": {"supported": True, "num": 1},
    }


@pytest.mark.parametrize(
    ("stored", "name", "details"),
    [
        ({"seed": True}, "seed", {}),
        ({"seed": {}}, "seed", {}),
        ({"seed": {"min": -1, "default": -1}}, "seed", {"min": -1}),
        ({"outputFormat": ["png", "webp"]}, "outputFormat", {"values": ["png", "webp"]}),
        ({"n": {"type": "integer", "min": 1, "max": 15}}, "n", {"min": 1, "max": 15}),
        ({"n": 4}, "n", {"min": 1, "max": 4}),
        ({"raw": {"type": "boolean", "default": False}}, "raw", {"default": False}),
        ({"duration": {"values": [4, 8], "default": "8"}}, "duration", {"values": [4, 8], "default": 8}),
        ({"img_mode": ["reference", "first_frame"]}, "imgMode", {"values": ["reference_image", "first_frame"]}),
        (
            {"size": {"type": "enum", "values": [{"name": "HD", "value": "720P"}], "default": "720p"}},
            "size",
            {"values": ["720P"], "labels": {"720P": "HD"}, "default": "720P"},
        ),
        ({"size": {"free_pixels": {"min_side": 512}}}, "size", {"freePixels": {"minSide": 512}}),
        ({"image": 3}, "referenceImage", {"num": 3}),
        ({"referenceImage": True}, "referenceImage", {"num": 1}),
        (
            {"input_reference": {"image": {"supported": True, "total_max": 14, "object_max": 10, "max_size_mb": 7}}},
            "referenceImage",
            {"num": 14, "objectMax": 10, "maxSizeMb": 7},
        ),
        ({"inputReference": {"audio": {"formats": ["wav"]}}}, "referenceAudio", {"num": 1, "formats": ["wav"]}),
        ({"prompt": {"max_chars_cn": 300, "hint": "Be brief"}}, "prompt", {"maxCharsCn": 300, "hint": "Be brief"}),
    ],
)
def test_stored_shapes(stored, name, details):
    assert published(stored)["capabilities"] == NOTHING | {name: {"supported": True, **details}}


@pytest.mark.parametrize("stored", [0, False, None, {"supported": False}, {"image": {"supported": False}}, {"num": 0}])
def test_ways_to_say_unsupported(stored):
    assert published({"input_reference": stored})["capabilities"] == NOTHING


def test_other_keys_are_extra_parameters_under_their_stored_names():
    stored = {"guidance_scale": {"min": 1, "max": 10, "default": 2.5}, "voice": ["ash"], "camera_fixed": True}

    assert published(stored)["extraParams"] == {
        "guidance_scale": {"supported": True, "type": "number", "min": 1, "max": 10, "default": 2.5},
        "voice": {"supported": True, "type": "string", "values": ["ash"]},
        "camera_fixed": {"supported": True},
    }


def test_constraints_are_published_in_the_published_names_and_values():
    stored = {
        "size": ["720P", "1080P"],
        "seconds": ["4", "8"],
        "constraints": [{"when": {"resolution": ["1080p"]}, "allow": {"seconds": [8]}, "message": "Too short."}],
    }

    assert published(stored)["constraints"] == [
        {"when": {"size": ["1080P"]}, "allow": {"duration": ["8"]}, "message": "Too short."}
    ]


def test_what_a_shipped_model_publishes_can_be_stored_again():
    assert shipped_models()
    for model in shipped_models():
        contract = model.capabilities.published()
        assert published(contract) == contract, model.model_id

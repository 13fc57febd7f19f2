import pytest

from catalog.resolving import options, resolve
from tests.catalog.specs import URL, VIDEO, image, model_with, refusal


def film(*constraints):
    capabilities = {
        "size": {"values": ["720P", "1080P"], "default": "720P"},
        "aspect_ratio": ["16:9", "9:16"],
        "seconds": {"values": ["4", "6", "8"], "default": "4"},
        "img_mode": True,
        "input_reference": 3,
        "reference_audio": True,
        "generate_audio": {"default": True},
        "cfg": {"min": 0, "max": 1000, "default": 500},
    }
    return model_with({**capabilities, "constraints": list(constraints)}, VIDEO)


LONG_IN_FULL_HD = {"when": {"size": ["1080P"]}, "allow": {"duration": ["8"]}}
GROUPS = model_with(
    {"n": {"min": 1, "max": 15}, "image": 14, "constraints": [{"sum": ["referenceImage", "n"], "max": 15}]}
)


def test_a_violation_names_both_parameters_and_what_is_allowed():
    error = refusal(film(LONG_IN_FULL_HD), {"resolution": "1080p", "duration": 4})

    assert (error.code, error.param, error.allowed) == ("constraint_violation", "duration", ["8"])
    assert error.message == "When size is 1080P, duration must be 8."


def test_the_operators_message_comes_first():
    error = refusal(film({**LONG_IN_FULL_HD, "message": "Full HD takes longer."}), {"size": "1080P", "duration": 4})

    assert error.message == "Full HD takes longer. (When size is 1080P, duration must be 8)"


def test_a_sum():
    assert resolve(GROUPS, {"n": 12, "referenceImages": [URL] * 3}).params == {"n": 12}

    error = refusal(GROUPS, {"n": 13, "referenceImages": [URL] * 3})
    assert (error.code, error.param, error.allowed) == ("constraint_violation", "n", {"max": 12})
    assert "referenceImages plus n must be at most 15" in error.message


def test_a_default_gives_way_to_a_rule():
    assert resolve(film(LONG_IN_FULL_HD), {"size": "1080P"}).params["duration"] == "8"
    assert (
        resolve(film({"when": {"duration": [8]}, "allow": {"size": ["1080P"]}}), {"duration": 8}).shape.tier == "1080P"
    )
    assert resolve(film({"allow": {"cfg": {"max": 7.5}}}), {}).extra == {"cfg": 0}
    assert "generateAudio" not in resolve(film({"allow": {"generateAudio": []}}), {}).params


def test_defaults_are_searched_in_combination():
    model = film(
        {"when": {"size": ["720P"]}, "allow": {"duration": ["4"]}},
        {"when": {"generateAudio": [True]}, "allow": {"duration": ["6", "8"]}},
        {"when": {"duration": ["6"]}, "allow": {"aspectRatio": ["9:16"]}},
    )

    params = resolve(model, {"generateAudio": True}).params

    assert (params["size"], params["aspectRatio"], params["duration"]) == ("1080P", "16:9", "8")


@pytest.mark.parametrize(
    ("roles", "accepted"),
    [
        ([], True),
        (["first_frame", "last_frame"], True),
        (["reference_image", "reference_image"], True),
        (["last_frame"], False),
        (["first_frame", "reference_image"], False),
    ],
)
def test_a_rule_sees_every_role_in_use(roles, accepted):
    model = film(
        {"when": {"imgMode": ["last_frame"]}, "allow": {"referenceImage": {"min": 2}}},
        {"when": {"imgMode": ["reference"]}, "allow": {"imgMode": ["reference"]}},
    )
    sent = {"imgMode": "last_frame", "referenceImages": [image(role) for role in roles]}

    if accepted:
        assert [reference.role for reference in resolve(model, sent).references] == roles
    else:
        assert refusal(model, sent).code == "constraint_violation"


def test_a_rule_sees_audio_and_masks():
    voiced = film({"when": {"referenceAudio": [True]}, "allow": {"referenceImage": {"min": 1}}})
    unmasked = model_with({"image": 1, "constraints": [{"allow": {"mask": {"max": 0}}}]})

    assert resolve(voiced, {"referenceAudio": URL, "image": URL}).audio == URL
    assert refusal(voiced, {"referenceAudio": URL}).param == "referenceImages"
    assert refusal(unmasked, {"image": URL, "mask": URL}).param == "mask"


def test_options_are_narrowed_only_by_what_the_caller_gave():
    model = film(LONG_IN_FULL_HD, {"when": {"size": ["1080P"]}, "allow": {"cfg": {"min": 100}}})

    def left(**sent):
        found = options(model, resolve(model, sent))
        return found["size"], found["duration"], found["cfg"]["min"]

    assert left() == (["720P", "1080P"], ["4", "6", "8"], 0)
    assert left(size="1920x1080") == (["720P", "1080P"], ["8"], 100)
    assert left(duration=4) == (["720P"], ["4", "6", "8"], 0)


def test_options_give_ranges_for_counts():
    assert options(GROUPS, resolve(GROUPS, {"n": 5, "referenceImages": [URL] * 3})) == {
        "n": {"min": 1, "max": 12},
        "referenceImage": {"min": 0, "max": 10},
    }

"""What every dialect does with input files."""

import pytest

from generation.models import Job

ONE, OTHER = "https://files.example/one.png", "https://files.example/other.png"


@pytest.mark.parametrize(
    ("path", "fields"),
    [
        ("/v1/images/generations", {"model": "painter", "image": ONE}),
        ("/v1/videos", {"model": "clip-maker", "input_reference": ONE}),
        ("/llmage/video", {"llmid": "clip-maker", "image1_file": ONE}),
        ("/ai/video/task", {"content": [{"image_url": {"url": ONE}}]}),
    ],
)
def test_images_under_two_names_are_refused_so_that_none_is_lost(test_api, ark, settings, path, fields):
    settings.AI_T2V_MODEL = "clip-maker"

    error = test_api.post(path, {**fields, "prompt": "A kite", "referenceImages": [OTHER]}).json()["error"]

    assert (error["code"], error["param"], Job.objects.count()) == ("invalid_parameter", "referenceImages", 0)

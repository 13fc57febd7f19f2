"""The exact bodies that AIHubMix receives for its best-known requests."""

import io

import pytest
from PIL import Image

from catalog import registry
from catalog.models import AiModel
from tests import samples
from tests.file_host import FileHost
from tests.simulators.aihubmix import AiHubMixSimulator

PROMPT = "A cat in the garden"


@pytest.fixture
def aihubmix(shipped_catalog, load_catalog, provider_entry):
    with AiHubMixSimulator() as simulator:
        load_catalog({"providers": [provider_entry(simulator)]})
        AiModel.objects.update(config={"poll_interval": 0.01})
        registry.forget()
        yield simulator


@pytest.fixture
def photos():
    with FileHost() as host:
        yield [host.serve(f"/{color}.jpg", samples.image(format="JPEG", color=color)) for color in ("red", "blue")]


@pytest.fixture
def received(aihubmix, live_api, run_jobs):
    def run(model, ai_params):
        job_id = live_api.start_job(model, PROMPT, ai_params)
        run_jobs()
        job = live_api.job(job_id)
        assert (job["status"], job["provider"]) == ("succeeded", "aihubmix")
        return aihubmix.submits[-1]

    return run


def test_images(received, photos):
    edit = received("gpt-image-1.5", {"width": 1024, "height": 1024, "quality": "high", "reference_images": photos[:1]})
    assert edit.path == "/v1/models/openai/gpt-image-1.5/predictions"
    # The format is stated because AIHubMix's default, JPEG, is not the published one.
    assert edit.json == {
        "input": {"prompt": PROMPT, "size": "1024x1024", "quality": "high", "image": photos[0], "output_format": "png"}
    }

    polled = received("flux-2-pro", {"aspect_ratio": "16:9", "safety_tolerance": 2})
    assert polled.path == "/v1/models/bfl/flux-2-pro/predictions"
    assert polled.json == {"input": {"prompt": PROMPT, "aspect_ratio": "16:9", "safety_tolerance": 2}}

    blend = received("doubao-seedream-4-5", {"reference_images": photos, "size": "2K"})
    assert blend.path == "/v1/models/doubao/doubao-seedream-4-5/predictions"
    assert blend.json == {
        "input": {
            "prompt": PROMPT,
            "image": photos,
            "size": "2K",
            "sequential_image_generation": "disabled",
            "watermark": False,
        }
    }


def test_videos(received, photos):
    portrait = received("sora-2", {"width": 720, "height": 1280, "duration": 4})
    assert portrait.path == "/v1/videos"
    assert portrait.json == {"model": "sora-2", "prompt": PROMPT, "size": "720x1280", "seconds": "4"}

    tier = received("veo-3.1-generate-preview", {"size": "1080P", "duration": 8})
    assert tier.json == {"model": "veo-3.1-generate-preview", "prompt": PROMPT, "size": "1080P", "seconds": "8"}

    framed = received("sora-2", {"width": 1280, "height": 720, "duration": 4, "reference_image": photos[0]})
    parts = {name: content for name, _, content in framed.parts}
    assert Image.open(io.BytesIO(parts.pop("input_reference"))).size == (1280, 720)
    assert parts == {"model": b"sora-2", "prompt": PROMPT.encode(), "size": b"1280x720", "seconds": b"4"}

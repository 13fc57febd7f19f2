"""The requests that storyboard frontends send, on a test key and the shipped catalog."""

import io

import av
from PIL import Image

from tests.conversations.storyboard import created, frame, messages, new_conversation, send

FLASH, PRO, SEEDANCE = "gemini-2.5-flash-image", "gemini-3-pro-image-preview", "doubao-seedance-1-5-pro-251215"
ONE, TWO = "https://example.com/one.png", "https://example.com/two.png"
ADAPTIVE = {"resolution": "720p", "aspectRatio": "adaptive", "duration": 5}

#: A model, its aiParams, and the pixels of the result.
IMAGES = [
    (FLASH, {"size": "1K", "aspectRatio": "16:9", "n": 1, "quality": "standard"}, (1824, 1024)),
    (
        FLASH,
        {"size": "1K", "aspectRatio": "1:1", "n": 1, "quality": "standard", "referenceImages": [ONE]},
        (1024, 1024),
    ),
    (PRO, {"size": "2K", "aspectRatio": "1:1", "n": 1, "referenceImages": [ONE, TWO]}, (2048, 2048)),
]
#: All of them are 1280x720.
VIDEOS = [
    (SEEDANCE, {"resolution": "720p", "aspectRatio": "16:9", "duration": 5}),
    (
        SEEDANCE,
        ADAPTIVE | {"imgMode": "reference", "referenceImages": [frame(u, "reference_image") for u in (ONE, TWO)]},
    ),
    (
        SEEDANCE,
        ADAPTIVE | {"generateAudio": True, "referenceImages": [frame(ONE, "first_frame"), frame(TWO, "last_frame")]},
    ),
    (
        "sora-2",
        {"resolution": "720p", "aspectRatio": "16:9", "duration": 8, "referenceImages": [frame(ONE, "first_frame")]},
    ),
]


def results(api, run_jobs, kind, requests):
    path = new_conversation(api)
    created(send(api, path, "先聊聊这个镜头"))
    for model, ai_params, *_ in requests:
        sent = created(send(api, path, "海上的风筝", model, ai_params, generationType=kind))
        assert sent["metaData"] == {"generate": {"generationType": kind, "modelId": model, "aiParams": ai_params}}
        assert sent["generation"]["referenceImagesCount"] == len(ai_params.get("referenceImages", []))
    run_jobs(timeout=180)
    outputs = [message["generation"]["outputs"] for message in messages(api, path) if message["role"] == 2]
    return [io.BytesIO(api.download(output["url"])) for (output,) in outputs]


def test_each_image_decodes_at_its_size(test_api, shipped_catalog, run_jobs):
    files = results(test_api, run_jobs, "image", IMAGES)

    assert [Image.open(file).convert("RGB").size for file in files] == [pixels for *_, pixels in IMAGES]


def test_each_video_decodes_at_its_size_and_length(test_api, shipped_catalog, run_jobs):
    for file, (_, ai_params) in zip(results(test_api, run_jobs, "video", VIDEOS), VIDEOS, strict=True):
        with av.open(file) as video:
            sizes = [(picture.width, picture.height) for picture in video.decode(video=0)]
            assert set(sizes) == {(1280, 720)}
            assert len(sizes) / video.streams.video[0].average_rate == ai_params["duration"]
            assert bool(video.streams.audio) == ai_params.get("generateAudio", False)

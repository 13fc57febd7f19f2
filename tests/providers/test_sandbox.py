import io
import json
from dataclasses import asdict

import av
import pytest
from PIL import Image

from providers.adapters.values import GenerationRequest, Running, Task
from providers.failures import Fault, ProviderError
from providers.sandbox import SandboxAdapter


def request(kind, prompt="a kite", pixels=(160, 90), **params):
    return GenerationRequest(kind, "any", prompt, params, pixels=pixels)


def polled(running, after=0):
    """Poll as another process would, some seconds later: from the task's JSON alone."""
    task = json.loads(json.dumps(asdict(running.task)))
    task["data"]["started"] -= after
    return SandboxAdapter().poll(Task(**task))


@pytest.mark.parametrize(("asked", "format"), [(None, "PNG"), ("jpeg", "JPEG"), ("webp", "WEBP")])
def test_images_have_the_number_size_and_format_asked_for(asked, format):
    outputs = SandboxAdapter().submit_image(request("image", pixels=(333, 201), n=3, outputFormat=asked)).outputs
    images = [Image.open(io.BytesIO(output.data)) for output in outputs]
    assert [(image.format, image.size) for image in images] == [(format, (333, 201))] * 3
    assert len({image.tobytes() for image in images}) == 3


@pytest.mark.parametrize("pixels", [(1, 1), (16, 900), (900, 16)])
def test_any_shape_can_be_drawn(pixels):
    [output] = SandboxAdapter().submit_image(request("image", "猫 \U0001f600", pixels)).outputs
    assert Image.open(io.BytesIO(output.data)).size == pixels


@pytest.mark.parametrize(
    ("pixels", "duration", "seconds", "sound"),
    [((160, 90), "4", 4, False), ((90, 160), 2, 2, True), ((161, 91), "1", 1, False), ((64, 64), "-1", 5, False)],
)
def test_a_video_is_a_task_that_gives_a_moving_h264_clip(pixels, duration, seconds, sound):
    running = SandboxAdapter().submit_video(request("video", pixels=pixels, duration=duration, generateAudio=sound))
    [output] = polled(running).outputs
    assert output.data.index(b"moov") < output.data.index(b"mdat")
    with av.open(io.BytesIO(output.data)) as clip:
        assert [stream.codec_context.name for stream in clip.streams] == ["h264", "aac"][: 1 + sound]
        assert clip.duration / av.time_base == pytest.approx(seconds, abs=0.05)
        frames = [frame.to_image() for frame in clip.decode(video=0)]
    assert frames[0].size == pixels
    corner = (pixels[0] - 2, pixels[1] - 1)
    assert min(frames[-1].getpixel(corner)) > max(frames[0].getpixel(corner))


@pytest.mark.parametrize(("marker", "fault"), [("fail", Fault.PROVIDER), ("blocked", Fault.BLOCKED)])
def test_a_marker_makes_it_fail(marker, fault):
    with pytest.raises(ProviderError) as failure:
        SandboxAdapter().submit_image(request("image", f"a kite [sandbox:{marker}]"))
    assert failure.value.fault is fault
    assert polled(SandboxAdapter().submit_video(request("video", f"[sandbox:{marker}]"))).error.fault is fault


@pytest.mark.parametrize("kind", ["image", "video"])
def test_slow_work_shows_rising_progress_and_can_be_cancelled(kind):
    running = getattr(SandboxAdapter(), f"submit_{kind}")(request(kind, "[sandbox:slow]", duration="1"))
    early, later = polled(running, after=1), polled(running, after=4)
    assert isinstance(later, Running)
    assert running.progress < early.progress < later.progress < 100
    assert SandboxAdapter().cancel(running.task)
    assert len(polled(running, after=10).outputs) == 1

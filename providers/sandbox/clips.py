"""Films the placeholder: the landscape with a bar that shows the time passing, as an MP4 that browsers play."""

import math
from array import array
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from providers.sandbox.scenery import paint

if TYPE_CHECKING:
    from av import AudioFrame, VideoFrame

FRAME_RATE = 10
SAMPLE_RATE = 24_000
CHIME_HERTZ = 440
WHITE_LUMA = b"\xeb"


def draw_video(size: tuple[int, int], seed: str, seconds: float, *, sound: bool) -> bytes:
    import av

    width, height = size
    # The usual chroma layout cannot have an odd side.
    layout = "yuv444p" if width % 2 or height % 2 else "yuv420p"
    still = av.VideoFrame.from_image(paint(size, seed, f"  |  {seconds:g} s")).reformat(format=layout)
    # Moving the index to the front, so that playing starts at once, needs a real file.
    with TemporaryDirectory() as folder:
        path = Path(folder, "clip.mp4")
        with av.open(str(path), "w", options={"movflags": "+faststart"}) as clip:
            options = {"preset": "ultrafast", "tune": "zerolatency", "crf": "20"}
            video = clip.add_stream("libx264", FRAME_RATE, options, width=width, height=height, pix_fmt=layout)
            audio = clip.add_stream("aac", SAMPLE_RATE, layout="mono") if sound else None
            for frame in _frames(still, max(1, round(seconds * FRAME_RATE))):
                clip.mux(video.encode(frame))
            clip.mux(video.encode())
            if audio:
                clip.mux([*audio.encode(_chimes(seconds)), *audio.encode()])
        return path.read_bytes()


def _frames(still: "VideoFrame", count: int) -> Iterator["VideoFrame"]:
    """Draw straight into the one frame's luma: converting a new picture each time would cost more than encoding."""
    luma = still.planes[0]
    pixels = memoryview(luma)
    rows = range(still.height - max(1, still.height // 60), still.height)
    for number in range(count):
        length = still.width * (number + 1) // count
        for row in rows:
            pixels[row * luma.line_size : row * luma.line_size + length] = WHITE_LUMA * length
        still.pts = number
        yield still


def _chimes(seconds: float) -> "AudioFrame":
    import av

    times = (sample / SAMPLE_RATE for sample in range(SAMPLE_RATE))
    chime = array("h", (round(4000 * math.exp(-6 * t) * math.sin(math.tau * CHIME_HERTZ * t)) for t in times))
    samples = (chime * math.ceil(seconds))[: max(1, round(seconds * SAMPLE_RATE))]
    frame = av.AudioFrame("s16", "mono", len(samples))
    frame.planes[0].update(samples.tobytes())
    frame.sample_rate, frame.pts = SAMPLE_RATE, 0
    return frame

"""Small real media files."""

import io
from functools import cache


@cache
def image(width=512, height=512, format="PNG", color="teal", mode="RGB"):
    from PIL import Image

    buffer = io.BytesIO()
    Image.new(mode, (width, height), color).save(buffer, format)
    return buffer.getvalue()


@cache
def video(width=64, height=36, seconds=1):
    import av

    buffer = io.BytesIO()
    with av.open(buffer, "w", format="mp4") as container:
        stream = container.add_stream("libx264", rate=2, width=width, height=height, pix_fmt="yuv420p")
        for _ in range(2 * seconds):
            container.mux(stream.encode(av.VideoFrame(width, height, "yuv420p")))
        container.mux(stream.encode())
    return buffer.getvalue()

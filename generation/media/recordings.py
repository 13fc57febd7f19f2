"""Reads videos and sounds, with FFmpeg."""

import io
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING

from django.conf import settings

from generation.media.formats import Facts, Format, MediaError, TooLargeError

if TYPE_CHECKING:
    from av.container import InputContainer
    from av.stream import Stream
    from av.video.stream import VideoStream

SOUND_ONLY_TYPES = {"mov": "audio/mp4", "matroska": "audio/webm"}
MOST_BOXES_CHECKED = 10_000


@contextmanager
def open_recording(file: IO[bytes], format: Format) -> Iterator["InputContainer"]:
    """Open a container. Whatever goes wrong with it inside the block is a MediaError."""
    import av

    # Left to guess the format, FFmpeg would obey a playlist. With no protocols it can open nothing else.
    options = {"protocol_whitelist": "none", "max_pixels": str(settings.GESSO_MAX_REFERENCE_PIXELS)}
    file.seek(0)
    try:
        with av.open(file, "r", format=format.reader, options=options, metadata_errors="replace") as container:
            yield container
    except (av.FFmpegError, ValueError, OverflowError, OSError) as error:
        raise _damaged(format) from error


def probe_recording(file: IO[bytes], format: Format) -> tuple[Facts, bytes | None]:
    """Measure a video or a sound. A video also gives its first frame, as a JPEG."""
    from av.stream import Disposition

    if format.reader == "mov" and _is_cut_short(file):
        raise _damaged(format)
    with open_recording(file, format) as container:
        # A song's album art is a video stream too.
        videos = [stream for stream in container.streams.video if not stream.disposition & Disposition.attached_pic]
        if videos and format.mime_type.startswith("video/"):
            width, height, cover = _first_frame(container, videos[0], format)
            return Facts(format.mime_type, width, height, _duration(container, videos[0])), cover
        if not container.streams.audio or next(container.decode(audio=0), None) is None:
            raise _damaged(format)
        mime_type = SOUND_ONLY_TYPES.get(format.reader, format.mime_type)
        return Facts(mime_type, duration=_duration(container, container.streams.audio[0])), None


def _first_frame(container: "InputContainer", stream: "VideoStream", format: Format) -> tuple[int, int, bytes]:
    limit = settings.GESSO_MAX_REFERENCE_PIXELS
    if stream.codec_context is None:
        raise MediaError("The video's codec is not one that Gesso reads.")
    if stream.width * stream.height > limit:
        raise TooLargeError(f"The video has more than {limit:,} pixels a frame (GESSO_MAX_REFERENCE_PIXELS).")
    stream.codec_context.options = {"max_pixels": str(limit)}
    frame = next(container.decode(stream), None)
    if frame is None:
        raise _damaged(format)
    picture = frame.to_image().rotate(90 * round(frame.rotation / 90), expand=True)
    cover = io.BytesIO()
    picture.save(cover, "JPEG", quality=85)
    return picture.width, picture.height, cover.getvalue()


def _duration(container: "InputContainer", stream: "Stream") -> float | None:
    import av

    if stream.duration and stream.time_base:
        return round(float(stream.duration * stream.time_base), 3)
    if container.duration:
        return round(container.duration / av.time_base, 3)
    # A browser's recorder writes no length.
    ends = (packet.pts + (packet.duration or 0) for packet in container.demux(stream) if packet.pts is not None)
    return round(float(max(ends, default=0) * (stream.time_base or 0)), 3) or None


def _is_cut_short(file: IO[bytes]) -> bool:
    """Whether an MP4's media data runs past the end of the file. FFmpeg would notice only on getting there."""
    size, offset = file.seek(0, os.SEEK_END), 0
    for _ in range(MOST_BOXES_CHECKED):
        file.seek(offset)
        length, name, long_length = struct.unpack(">I4sQ", file.read(16).ljust(16, b"\0"))
        length = long_length if length == 1 else length
        offset += length
        if length < 8 or offset >= size:
            return offset > size and name in (b"mdat", b"moov", b"moof")
    return False


def _damaged(format: Format) -> MediaError:
    return MediaError(f"The file ({format.mime_type}) is damaged or cut short.")

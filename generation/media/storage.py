"""Puts files into Django's default storage and reads them back. No database, so it is safe in any thread."""

import io
import logging
import uuid
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import IO

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage

from generation.media.formats import (
    EXTENSIONS,
    HEAD_BYTES,
    Facts,
    MediaError,
    MediaKind,
    TooLargeError,
    check_kind,
    kind_of,
    sniff,
)
from generation.media.images import probe_image
from generation.media.recordings import probe_recording

__all__ = ["MediaError", "StoredFile", "discard", "open_range", "probe", "read", "remove", "save", "store"]

logger = logging.getLogger(__name__)

SPOOL_BYTES = 4 * 1024 * 1024
COVER_TYPES = ("image/jpeg", "image/png", "image/webp")


@dataclass(frozen=True)
class StoredFile:
    name: str
    mime_type: str
    size: int
    width: int | None = None
    height: int | None = None
    duration: float | None = None
    cover_name: str = ""


def store(
    chunks: Iterable[bytes],
    *,
    expect: MediaKind | None,
    limit: int,
    cover: bytes | None = None,
    untrusted: bool = False,
) -> StoredFile:
    """Stream a file into storage. `cover` is the vendor's for a video; `untrusted` marks a user's own file.

    Bytes that are no use raise MediaError. A failure of the storage or of `chunks` is raised as it comes.
    """
    with SpooledTemporaryFile(SPOOL_BYTES) as file:
        size = _spool(chunks, file, limit, untrusted)
        facts, frame = probe(file, expect=expect, untrusted=untrusted)
        token = uuid.uuid4().hex
        stem = f"{token[:2]}/{token}"
        name = save(f"{stem}.{EXTENSIONS[facts.mime_type]}", file)
    try:
        cover_name = _save_cover(stem, cover, frame) if frame else ""
    except BaseException:
        remove(name)
        raise
    return StoredFile(name, facts.mime_type, size, facts.width, facts.height, facts.duration, cover_name)


def probe(file: IO[bytes], *, expect: MediaKind | None, untrusted: bool) -> tuple[Facts, bytes | None]:
    """What a file is, and for a video a frame of it."""
    file.seek(0)
    format = sniff(file.read(HEAD_BYTES))
    if kind_of(format.mime_type) == "image":
        check_kind(format.mime_type, expect)
        return probe_image(file, format, untrusted=untrusted), None
    facts, frame = probe_recording(file, format)
    check_kind(facts.mime_type, expect)
    return facts, frame


def save(name: str, file: IO[bytes]) -> str:
    file.seek(0)
    try:
        return default_storage.save(name, File(file, name))
    except BaseException:
        remove(name)
        raise


def discard(stored: StoredFile) -> None:
    remove(stored.name, stored.cover_name)


def remove(*names: str) -> None:
    """Delete files that nothing points to. A failure only wastes space, so it is logged and not raised."""
    for name in filter(None, names):
        try:
            default_storage.delete(name)
        except Exception:
            logger.exception("Could not delete %s from storage", name)


def open_range(name: str, start: int = 0, end: int | None = None) -> IO[bytes]:
    """Open a file at `start`, for a reader who will stop before `end`. Raises FileNotFoundError."""
    if hasattr(default_storage, "open_range"):
        return default_storage.open_range(name, start, end)
    file = default_storage.open(name)
    file.seek(start)
    return file


def read(name: str) -> bytes:
    with open_range(name) as file:
        return file.read()


def _spool(chunks: Iterable[bytes], file: IO[bytes], limit: int, untrusted: bool) -> int:
    size, head = 0, b""
    for chunk in chunks:
        size += len(chunk)
        if size > limit:
            raise TooLargeError(f"The file is larger than the limit of {limit:,} bytes.")
        head += chunk[: HEAD_BYTES - len(head)]
        if untrusted and size > settings.GESSO_MAX_REFERENCE_BYTES and kind_of(sniff(head).mime_type) == "image":
            most = settings.GESSO_MAX_REFERENCE_BYTES
            raise TooLargeError(f"The image is larger than {most:,} bytes (GESSO_MAX_REFERENCE_BYTES).")
        file.write(chunk)
    return size


def _save_cover(stem: str, offered: bytes | None, frame: bytes) -> str:
    # A bad cover must not cost the video.
    with suppress(MediaError):
        file = io.BytesIO(offered or b"")
        facts, _ = probe(file, expect="image", untrusted=False)
        if facts.mime_type in COVER_TYPES:
            return save(f"{stem}-cover.{EXTENSIONS[facts.mime_type]}", file)
    return save(f"{stem}-cover.jpg", io.BytesIO(frame))

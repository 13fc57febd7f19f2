"""The kinds of file that Gesso keeps, told apart by their first bytes. None of them can carry a script."""

import re
from dataclasses import dataclass
from typing import Literal

MediaKind = Literal["image", "video", "audio"]

HEAD_BYTES = 64
EXTENSIONS = {
    "image/png": "png",
    "image/jpeg": "jpg",
    "image/webp": "webp",
    "image/gif": "gif",
    "image/bmp": "bmp",
    "image/tiff": "tiff",
    "image/avif": "avif",
    "image/heic": "heic",
    "video/mp4": "mp4",
    "video/quicktime": "mov",
    "video/webm": "webm",
    "video/x-matroska": "mkv",
    "audio/mpeg": "mp3",
    "audio/wav": "wav",
    "audio/mp4": "m4a",
    "audio/aac": "aac",
    "audio/ogg": "ogg",
    "audio/flac": "flac",
    "audio/webm": "weba",
}
MIME_TYPES = {extension: mime_type for mime_type, extension in EXTENSIONS.items()}
OTHER_SPELLINGS = {"jpeg": "jpg", "tif": "tiff", "heif": "heic", "mpeg": "mp3", "wave": "wav", "opus": "ogg"}

# The first match wins. The last column is Pillow's name for an image's format, or FFmpeg's for a container.
SIGNATURES = (
    (rb"\x89PNG\r\n\x1a\n", "image/png", "PNG"),
    (rb"\xff\xd8\xff", "image/jpeg", "JPEG"),
    (rb"RIFF....WEBP", "image/webp", "WEBP"),
    (rb"GIF8[79]a", "image/gif", "GIF"),
    (rb"BM.{12}[\x0c-\x7c]\0\0\0", "image/bmp", "BMP"),
    (rb"II\*\0|MM\0\*", "image/tiff", "TIFF"),
    (rb"....ftyp(avi[fs]|m[is]f1(....){1,5}avif)", "image/avif", "AVIF"),
    (rb"....ftyp(he[iv][cxms]|m[is]f1)", "image/heic", "HEIF"),
    (rb"....(ftypqt  |moov|mdat|wide)", "video/quicktime", "mov"),
    (rb"....ftyp", "video/mp4", "mov"),
    (rb"\x1a\x45\xdf\xa3.*webm", "video/webm", "matroska"),
    (rb"\x1a\x45\xdf\xa3", "video/x-matroska", "matroska"),
    (rb"RIFF....WAVE", "audio/wav", "wav"),
    (rb"OggS", "audio/ogg", "ogg"),
    (rb"fLaC", "audio/flac", "flac"),
    (rb"\xff[\xf0\xf1\xf8\xf9]", "audio/aac", "aac"),
    (rb"ID3|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]", "audio/mpeg", "mp3"),
)


class MediaError(Exception):
    """The bytes are not a file that Gesso can use. The message is fit to show to a caller."""


class TooLargeError(MediaError):
    """More bytes or pixels than a setting allows."""


@dataclass(frozen=True)
class Format:
    mime_type: str
    reader: str


@dataclass(frozen=True)
class Facts:
    """What the bytes say of themselves. Width and height are as displayed, after any rotation."""

    mime_type: str
    width: int | None = None
    height: int | None = None
    duration: float | None = None


def sniff(head: bytes) -> Format:
    if not head:
        raise MediaError("The file is empty.")
    for signature, mime_type, reader in SIGNATURES:
        if re.match(signature, head[:HEAD_BYTES], re.DOTALL):
            return Format(mime_type, reader)
    raise MediaError("The file is not an image, a video or a sound in a format that Gesso reads.")


def kind_of(mime_type: str) -> str:
    return mime_type.partition("/")[0]


def check_kind(mime_type: str, expect: MediaKind | None) -> None:
    if expect and kind_of(mime_type) != expect:
        raise MediaError(f"The file is {mime_type}, where {expect} is needed.")


def mime_type_named(name: str) -> str | None:
    """Read a format as a catalog may spell it: `jpeg`, `.JPG`, `image/jpeg`."""
    name = name.lower().rpartition("/")[2].lstrip(".")
    return MIME_TYPES.get(OTHER_SPELLINGS.get(name, name))


def mime_type_of_file(name: str) -> str:
    """The type of a stored file, whose extension Gesso chose."""
    return MIME_TYPES[name.rpartition(".")[2]]

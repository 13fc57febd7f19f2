"""Reads images, with Pillow."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import IO, TYPE_CHECKING

from django.conf import settings

from generation.media.formats import Facts, Format, MediaError, TooLargeError

if TYPE_CHECKING:
    from PIL.Image import Image

ORIENTATION_TAG = 0x0112
QUARTER_TURNS = (5, 6, 7, 8)
ENDINGS = {"image/png": b"IEND\xaeB`\x82", "image/jpeg": b"\xff\xd9"}
# A decoded photo can take hundreds of megabytes, and hundreds of uploads or submits can run at once.
DECODING = threading.BoundedSemaphore(4)


@contextmanager
def open_image(file: IO[bytes], format: Format) -> Iterator["Image"]:
    """Open an image without decoding it. Whatever goes wrong with it inside the block is a MediaError."""
    from PIL import Image

    if format.reader == "HEIF":
        _teach_pillow_heif()
    file.seek(0)
    try:
        yield Image.open(file, formats=[format.reader])
    except Image.DecompressionBombError:
        raise _too_many_pixels() from None
    except (MediaError, MemoryError):
        raise
    # Each of Pillow's decoders has its own ways to fail, from SyntaxError to struct.error.
    except Exception as error:
        raise MediaError(f"The image ({format.mime_type}) is damaged or cut short.") from error


def probe_image(file: IO[bytes], format: Format, *, untrusted: bool) -> Facts:
    """Measure an image. A user's is decoded in full; a provider's only if it does not end as its format should."""
    decode = untrusted or not _ends_properly(file, format)
    with open_image(file, format) as image:
        facts = facts_of(image, format)
        if untrusted:
            check_pixels(image)
        if decode:
            with DECODING:
                image.draft(None, (1, 1))
                image.load()
    return facts


def facts_of(image: "Image", format: Format) -> Facts:
    width, height = image.size
    # Pillow turns a TIFF by itself.
    if format.reader != "TIFF" and orientation_of(image) in QUARTER_TURNS:
        width, height = height, width
    return Facts(format.mime_type, width, height)


def orientation_of(image: "Image") -> int:
    from PIL import Image

    try:
        # PNG's own getexif would decode the whole image.
        orientation = Image.Image.getexif(image).get(ORIENTATION_TAG)
    except Exception:
        # Broken metadata does not spoil the picture.
        return 1
    return orientation if isinstance(orientation, int) and 1 <= orientation <= 8 else 1


def check_pixels(image: "Image") -> None:
    if image.width * image.height > settings.GESSO_MAX_REFERENCE_PIXELS:
        raise _too_many_pixels()


def _ends_properly(file: IO[bytes], format: Format) -> bool:
    if format.mime_type == "image/webp":
        # Opening one already checks its length.
        return True
    file.seek(max(0, file.seek(0, os.SEEK_END) - 8))
    return format.mime_type in ENDINGS and file.read().endswith(ENDINGS[format.mime_type])


def _too_many_pixels() -> TooLargeError:
    limit = settings.GESSO_MAX_REFERENCE_PIXELS
    return TooLargeError(f"The image has more than {limit:,} pixels (GESSO_MAX_REFERENCE_PIXELS).")


@cache
def _teach_pillow_heif() -> None:
    import pi_heif

    pi_heif.register_heif_opener()

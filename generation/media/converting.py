"""Turns a reference into something that a vendor reads correctly, and leaves alone what it already would."""

import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from generation.media.formats import MediaError, mime_type_named, sniff
from generation.media.images import open_image, orientation_of
from generation.media.limits import Limits, check_size, fits_size
from generation.media.recordings import open_recording

if TYPE_CHECKING:
    from PIL.Image import Image

JPEG, PNG, WEBP = "image/jpeg", "image/png", "image/webp"
IMAGE_WRITERS = {PNG: "PNG", JPEG: "JPEG", WEBP: "WEBP", "image/tiff": "TIFF", "image/bmp": "BMP", "image/gif": "GIF"}
PHOTO_TYPES = (JPEG, "image/heic", "image/avif")
QUALITIES = (95, 85, 70)
# The container and the codec of each.
SOUND_WRITERS = {"audio/mpeg": ("mp3", "libmp3lame"), "audio/wav": ("wav", "pcm_s16le"), "audio/mp4": ("ipod", "aac")}
SAMPLE_RATE = 44_100
LONGEST_SOUND_SECONDS = 300


def convert_image(data: bytes, limits: Limits, *, fit_to: tuple[int, int] | None) -> tuple[bytes, str] | None:
    """Return the converted bytes and their type, or None if the image can go as it is."""
    from PIL import ImageOps

    format = sniff(data)
    with open_image(io.BytesIO(data), format) as image:
        flatten = limits.get("alpha") is False and image.has_transparency_data
        if not (
            flatten
            or (fit_to and fit_to != image.size)
            or orientation_of(image) != 1
            or image.mode == "CMYK"
            or format.mime_type == "image/heic"
            or not _takes(format.mime_type, limits)
        ):
            return None
        picture = _in_srgb(_upright(image))
    if flatten:
        picture = _on_white(picture)
    if fit_to:
        picture = ImageOps.fit(picture, fit_to)
    preferred = JPEG if format.mime_type in PHOTO_TYPES and picture.mode == "RGB" else PNG
    for encoded in _encodings(picture, _writable((preferred, *IMAGE_WRITERS), limits)):
        if fits_size(len(encoded[0]), limits):
            break
    check_size(len(encoded[0]), limits)
    return encoded


def convert_sound(data: bytes, mime_type: str, limits: Limits) -> tuple[bytes, str] | None:
    """Return the converted bytes and their type, or None if the sound can go as it is."""
    import av

    if _takes(mime_type, limits):
        return None
    target = _writable(tuple(SOUND_WRITERS), limits)[0]
    container, codec = SOUND_WRITERS[target]
    converted, seconds = io.BytesIO(), 0.0
    with open_recording(io.BytesIO(data), sniff(data)) as source, av.open(converted, "w", format=container) as sink:
        stream = sink.add_stream(codec, rate=SAMPLE_RATE)
        assert isinstance(stream, av.AudioStream)
        for frame in source.decode(audio=0):
            seconds += frame.samples / frame.sample_rate
            if seconds > LONGEST_SOUND_SECONDS:
                raise MediaError(
                    f"A sound longer than {LONGEST_SOUND_SECONDS} s must be in one of the model's formats."
                )
            frame.pts = None
            sink.mux(stream.encode(frame))
        sink.mux(stream.encode())
    check_size(len(converted.getvalue()), limits)
    return converted.getvalue(), target


def _takes(mime_type: str, limits: Limits) -> bool:
    return not limits.get("formats") or mime_type in map(mime_type_named, limits["formats"])


def _writable(mime_types: Sequence[str], limits: Limits) -> list[str]:
    usable = [mime_type for mime_type in dict.fromkeys(mime_types) if _takes(mime_type, limits)]
    if not usable:
        raise MediaError(f"The file cannot be converted to any of the model's formats: {', '.join(limits['formats'])}.")
    return usable


def _upright(image: "Image") -> "Image":
    from PIL.Image import Transpose

    turns = {
        2: Transpose.FLIP_LEFT_RIGHT,
        3: Transpose.ROTATE_180,
        4: Transpose.FLIP_TOP_BOTTOM,
        5: Transpose.TRANSPOSE,
        6: Transpose.ROTATE_270,
        7: Transpose.TRANSVERSE,
        8: Transpose.ROTATE_90,
    }
    # Pillow's exif_transpose also rewrites the metadata, which fails on some cameras' files.
    image.load()
    turn = turns.get(orientation_of(image))
    return image if turn is None else image.transpose(turn)


def _in_srgb(image: "Image") -> "Image":
    """Eight-bit RGB or RGBA without metadata: no orientation to be applied twice, and no GPS position."""
    from PIL import ImageCms

    mode = "RGBA" if image.has_transparency_data else "RGB"
    if image.mode.startswith("I;16"):
        image = image.convert("I").point(lambda value: value / 256)
    if profile := image.info.get("icc_profile"):
        with suppress(ImageCms.PyCMSError):
            srgb = ImageCms.createProfile("sRGB")
            image = ImageCms.profileToProfile(image, io.BytesIO(profile), srgb, outputMode=mode) or image
    picture = image.convert(mode)
    picture.info = {}
    return picture


def _on_white(picture: "Image") -> "Image":
    from PIL import Image

    if picture.mode == "RGB":
        return picture
    flat = Image.new("RGB", picture.size, "white")
    flat.paste(picture, mask=picture)
    return flat


def _encodings(picture: "Image", mime_types: Sequence[str]) -> Iterator[tuple[bytes, str]]:
    """The ways to write a picture, from the most faithful to the smallest."""
    # A lossless file is no smaller than a lossy one, so the first format is followed by the lossy ones alone.
    for mime_type in (mime_types[0], *(other for other in mime_types[1:] if other in (JPEG, WEBP))):
        source = _on_white(picture) if mime_type in (JPEG, "image/bmp") else picture
        for options in [{"quality": quality} for quality in QUALITIES] if mime_type in (JPEG, WEBP) else [{}]:
            file = io.BytesIO()
            try:
                source.save(file, IMAGE_WRITERS[mime_type], **options)
            except (OSError, ValueError) as error:
                raise MediaError(f"The image cannot be converted to {mime_type}.") from error
            yield file.getvalue(), mime_type

"""OpenAI's request bodies, as keyword arguments for `Adapter.call`."""

import io
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from providers.adapters.fields import Field, vendor_fields
from providers.adapters.inputs import take_only
from providers.adapters.openai_style import format_name
from providers.adapters.shapes import VIDEO_PIXELS, Pixels, chosen_ratio, pixels_in, video_tier
from providers.adapters.values import GenerationRequest, Reference
from providers.failures import Fault, ProviderError

#: OpenAI has none of these. Compatible vendors do, and they are sent only for a model that publishes them.
COMPATIBLE_FIELDS = {
    "seed": Field("seed", int),
    "negativePrompt": Field("negative_prompt"),
    "watermark": Field("watermark"),
}
IMAGE_FIELDS = COMPATIBLE_FIELDS | {
    "size": Field("size"),
    "pixels": Field("size"),
    "n": Field("n", int),
    "quality": Field("quality"),
    "outputFormat": Field("output_format", format_name),
    "moderation": Field("moderation"),
    "safetyTolerance": Field("safety_tolerance"),
    "raw": Field("raw"),
    "sequentialImageGeneration": Field("sequential_image_generation"),
}
EDIT_FIELDS = IMAGE_FIELDS | {"inputFidelity": Field("input_fidelity")}
VIDEO_FIELDS = COMPATIBLE_FIELDS | {
    "size": Field("size"),
    "pixels": Field("size"),
    "duration": Field("seconds", str),
    "generateAudio": Field("generate_audio"),
}


def image_payload(request: GenerationRequest) -> dict[str, Any]:
    """JSON for a new image; multipart for an edit."""
    if not request.references:
        return {"json": body_of(request, IMAGE_FIELDS)}
    name = "image" if len(request.references) == 1 else "image[]"
    files = [(name, reference) for reference in request.references]
    return _multipart(body_of(request, EDIT_FIELDS), [*files, *([("mask", request.mask)] if request.mask else [])])


def video_payload(request: GenerationRequest) -> dict[str, Any]:
    """Multipart even without a file: the official client sends that, so every compatible server reads it."""
    take_only(request, "first_frame", "reference_image")
    if len(request.references) > 1:
        raise ProviderError(Fault.CALLER, "This provider takes one image for a video.")
    if not request.references:
        return _multipart(body_of(request, VIDEO_FIELDS), [])
    request = _with_frame_fitted(request)
    return _multipart(body_of(request, VIDEO_FIELDS), [("input_reference", request.references[0])])


def body_of(request: GenerationRequest, protocol: Mapping[str, Field]) -> dict[str, Any]:
    if chosen_ratio(request) and not request.pixels:
        # With no pixels to carry the shape, it would be lost without a word.
        protocol = {**protocol, "aspectRatio": Field("aspect_ratio")}
    return {"model": request.upstream_model, "prompt": request.prompt, **vendor_fields(request, protocol)}


def _multipart(fields: Mapping[str, Any], files: Sequence[tuple[str, Reference]]) -> dict[str, Any]:
    texts = [(name, (None, text)) for field, value in fields.items() for name, text in _flattened(field, value)]
    return {"files": [*texts, *((name, file.file_part) for name, file in files)]}


def _flattened(name: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _flattened(f"{name}[{key}]", item)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _flattened(f"{name}[]", item)
    elif value is not None:
        yield name, json.dumps(value) if isinstance(value, bool) else str(value)


def _with_frame_fitted(request: GenerationRequest) -> GenerationRequest:
    """A first frame must have exactly the video's pixels. Without any, the frame's orientation decides."""
    from PIL import Image, ImageOps

    if request.config.get("references", {}).get("fitToSize") is False:
        return request
    frame = request.references[0]
    image = Image.open(io.BytesIO(frame.data))
    upright = ImageOps.exif_transpose(image)
    pixels = request.pixels or _widescreen(request, portrait=upright.height > upright.width)
    if image.size != pixels:
        buffer = io.BytesIO()
        ImageOps.fit(upright.convert("RGB"), pixels).save(buffer, "JPEG", quality=95)
        frame = Reference(frame.role, "image/jpeg", buffer.getvalue())
    return replace(request, pixels=pixels, references=[frame])


def _widescreen(request: GenerationRequest, *, portrait: bool) -> Pixels:
    size, ratio = request.params.get("size"), "9:16" if portrait else "16:9"
    listed = request.config.get("pixels", {}).get(size, {}).get(ratio)
    return pixels_in(size) or pixels_in(listed) or VIDEO_PIXELS.get(video_tier(size), VIDEO_PIXELS["720P"])[ratio]

"""A new-api relay's request bodies. What it forwards, and from where, depends on the channel behind the model."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from providers.adapters import ark_bodies, openai_bodies
from providers.adapters.fields import Field, vendor_fields
from providers.adapters.inputs import take_only
from providers.adapters.shapes import pixels_in, video_tier, with_video_ratio
from providers.adapters.values import GenerationRequest

#: The members of a video request that the relay reads. It drops any other, unless it is in `metadata`.
PARSED = ("image", "images", "input_reference", "size", "seconds", "mode")
SHARED_FIELDS = {"duration": Field("duration", int), "seed": Field("seed", int), "watermark": Field("watermark")}
VIDU_FIELDS = SHARED_FIELDS | {
    "size": Field("size", lambda size: video_tier(size).lower()),
    "aspectRatio": Field("aspect_ratio", lambda ratio: ratio if ":" in ratio else None),
    "generateAudio": Field("audio"),
}
DASHSCOPE_FIELDS = SHARED_FIELDS | {
    "size": Field("size"),
    "pixels": Field("size", lambda pixels: pixels.replace("x", "*")),
    "negativePrompt": Field("negative_prompt"),
}


def image_body(request: GenerationRequest) -> dict[str, Any]:
    """For an Ark channel, which takes references in the JSON and marks its images unless it is told not to."""
    request = replace(request, pixels=ark_bodies.image_pixels(request))
    fields = ark_bodies.fields_or_defaults(request, openai_bodies.IMAGE_FIELDS, watermark=False)
    if "sequential_image_generation" in fields:
        fields = ark_bodies.with_group(fields, request)
    return {"model": request.upstream_model, "prompt": request.prompt} | fields | ark_bodies.images(request)


def video_body(request: GenerationRequest, channel: str) -> dict[str, Any]:
    fields = VIDEO_CHANNELS[channel](request)
    body = {name: fields.pop(name) for name in PARSED if name in fields}
    metadata = fields.pop("metadata", {}) | fields
    if "duration" in metadata:
        # Each release reads the length from another of these places.
        body |= {"seconds": str(metadata["duration"]), "duration": metadata["duration"]}
    return {"model": request.upstream_model, "prompt": request.prompt, **body, "metadata": metadata}


def _ark_fields(request: GenerationRequest) -> dict[str, Any]:
    fields = ark_bodies.video_fields(request)
    if pixels_in(size := request.params.get("size")):
        # Ark is not handed `size`. But this channel is also the default, and a model that lists pixels reads only that.
        fields = {"size": size} | fields
    if len(request.references) <= 1 and request.mode in ("text", "first_frame") and not request.audio:
        return fields | _images(request)
    # The relay's `images` carry no role, so they can only be a first frame.
    return fields | {"content": ark_bodies.video_content(request)}


def _vidu_fields(request: GenerationRequest) -> dict[str, Any]:
    take_only(request, *(("first_frame", "last_frame") if request.with_role("first_frame") else ("reference_image",)))
    # Left to count the images, the relay would take one or two references for frames.
    action = {"action": "referenceGenerate"} if request.mode == "reference" else {}
    return action | vendor_fields(with_video_ratio(request), VIDU_FIELDS) | _images(request)


def _dashscope_fields(request: GenerationRequest) -> dict[str, Any]:
    take_only(request, "first_frame")
    if not request.references:
        return vendor_fields(request, DASHSCOPE_FIELDS)
    fields = vendor_fields(replace(request, pixels=None), DASHSCOPE_FIELDS)
    return fields | {"img_url": request.references[0].url_or_data_url}


def _images(request: GenerationRequest) -> dict[str, Any]:
    in_order = sorted(request.references, key=lambda reference: reference.role == "last_frame")
    return {"images": [reference.url_or_data_url for reference in in_order]} if in_order else {}


VIDEO_CHANNELS: dict[str, Callable[[GenerationRequest], dict[str, Any]]] = {
    "ark": _ark_fields,
    "vidu": _vidu_fields,
    "dashscope": _dashscope_fields,
}

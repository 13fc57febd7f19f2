"""Ark's request bodies, which a relay in front of Ark takes too."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from providers.adapters.fields import Field, vendor_fields
from providers.adapters.inputs import take_only
from providers.adapters.openai_style import format_name
from providers.adapters.shapes import nearest_ratio, pixels_in
from providers.adapters.values import GenerationRequest

IMAGE_FIELDS = {
    "pixels": Field("size"),
    # A tier alone lets the model choose the shape. Pixels, where there are any, overwrite it.
    "size": Field("size", lambda size: None if size == "auto" else size),
    "quality": Field("optimize_prompt_options.mode", lambda mode: mode if mode in ("standard", "fast") else None),
    "sequentialImageGeneration": Field("sequential_image_generation"),
    "outputFormat": Field("output_format", format_name),
    "watermark": Field("watermark"),
    "seed": Field("seed", int),
}
VIDEO_FIELDS = {
    "size": Field("resolution", str.lower),
    "aspectRatio": Field("ratio"),
    "duration": Field("duration", int),
    "generateAudio": Field("generate_audio"),
    "watermark": Field("watermark"),
    "seed": Field("seed", int),
}
#: Ark's own landscape sizes for the tiers at which the general table's exceed its limit on pixels.
LARGE_SIZES = {
    "3K": {"4:3": (3456, 2592), "3:2": (3744, 2496), "16:9": (4096, 2304), "21:9": (4704, 2016)},
    "4K": {"4:3": (4704, 3520), "3:2": (4992, 3328), "16:9": (5504, 3040), "21:9": (6240, 2656)},
}
VIDEO_RATIOS = ("21:9", "16:9", "4:3", "1:1", "3:4", "9:16")
#: The pixels in a frame of each tier, which are about the same for every ratio.
VIDEO_AREAS = {"480p": 640 * 640, "720p": 960 * 960, "1080p": 1440 * 1440, "4k": 2880 * 2880}


def image_body(request: GenerationRequest) -> dict[str, Any]:
    take_only(request, "reference_image")
    request = replace(request, pixels=image_pixels(request))
    body = {"model": request.upstream_model, "prompt": request.prompt}
    return body | with_group(fields_or_defaults(request, IMAGE_FIELDS, watermark=False), request) | images(request)


def images(request: GenerationRequest) -> dict[str, Any]:
    urls = [reference.url_or_data_url for reference in request.references]
    return {"image": urls[0] if len(urls) == 1 else urls} if urls else {}


def video_body(request: GenerationRequest) -> dict[str, Any]:
    return {"model": request.upstream_model, "content": video_content(request), **video_fields(request)}


def video_fields(request: GenerationRequest) -> dict[str, Any]:
    request = replace(request, params={**request.params, **_as_tier_and_ratio(request)})
    # Sound is on, and dearer, unless it is switched off. A caller who gives a sound wants to hear it.
    return fields_or_defaults(request, VIDEO_FIELDS, watermark=False, generateAudio=request.audio is not None)


def video_content(request: GenerationRequest) -> list[dict[str, Any]]:
    content: list[dict[str, Any]] = [{"type": "text", "text": request.prompt}] if request.prompt else []
    for image in request.references:
        content.append({"type": "image_url", "image_url": {"url": image.url_or_data_url}, "role": image.role})
    if request.audio:
        # Ark wants the format's name in a `data:` URL, which is not its registered media type.
        audio = replace(request.audio, mime_type=request.audio.mime_type.replace("mpeg", "mp3").replace("x-", ""))
        content.append({"type": "audio_url", "audio_url": {"url": audio.url_or_data_url}, "role": "reference_audio"})
    return content


def fields_or_defaults(request: GenerationRequest, protocol: Mapping[str, Field], **defaults: Any) -> dict[str, Any]:
    """Also send `defaults` for parameters that the model does not publish, unless the route fixes or omits them."""
    fixed = request.config.get("fixed", {})
    unset = {name: value for name, value in defaults.items() if protocol[name].path not in fixed}
    return vendor_fields(replace(request, params={**unset, **request.params}), protocol)


def with_group(fields: dict[str, Any], request: GenerationRequest) -> dict[str, Any]:
    """Several images are a group. A group always gets its ceiling: without one, Ark may make and bill fifteen."""
    count = int(request.params.get("n", 1))
    if count == 1 and fields.get("sequential_image_generation") != "auto":
        return fields
    return fields | {
        "sequential_image_generation": "auto",
        "sequential_image_generation_options": {"max_images": count},
    }


def image_pixels(request: GenerationRequest) -> tuple[int, int] | None:
    tier = str(request.params.get("size"))
    if not request.pixels or tier in request.config.get("pixels", {}):
        return request.pixels
    sizes, ratio = LARGE_SIZES.get(tier.upper(), {}), str(request.params.get("aspectRatio"))
    if turned := sizes.get(":".join(reversed(ratio.split(":")))):
        return turned[1], turned[0]
    return sizes.get(ratio, request.pixels)


def _as_tier_and_ratio(request: GenerationRequest) -> dict[str, str]:
    """Ark takes no pixels for a video, so a model that publishes them gets the nearest tier and ratio."""
    if not (pixels := pixels_in(request.params.get("size"))):
        return {}
    tier = min(VIDEO_AREAS, key=lambda name: abs(VIDEO_AREAS[name] - pixels[0] * pixels[1]))
    return {"size": tier, "aspectRatio": nearest_ratio(pixels, VIDEO_RATIOS)}

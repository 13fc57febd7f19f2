"""The bodies of a video request: OpenAI's flat one (JSON, or multipart with a frame), or Ark's `content` list."""

from dataclasses import replace
from typing import Any

from providers.adapters import ark_bodies, openai_bodies
from providers.adapters.shapes import Pixels, chosen_ratio, pixels_in, video_pixels, video_ratio
from providers.adapters.values import GenerationRequest


def payload(request: GenerationRequest) -> dict[str, Any]:
    if request.config.get("content_list", len(request.references) > 1 or request.mode == "last_frame"):
        return {"json": {"prompt": request.prompt, **ark_bodies.video_body(request)}}

    # The flat body has no other fields, and some makers refuse any that they do not know.
    sent = {"size", "duration", *request.config.get("rename", ())}
    params = {name: value for name, value in request.params.items() if name in sent}
    if params.get("size") == "4K":
        params["size"] = "4k"
    flat = replace(request, params=params, pixels=_pixels(request))
    if not (request.references or request.audio):
        return {"json": openai_bodies.body_of(flat, openai_bodies.VIDEO_FIELDS)}
    if not flat.pixels:
        flat = replace(flat, config={**request.config, "references": {"fitToSize": False}})
    return openai_bodies.video_payload(flat)


def _pixels(request: GenerationRequest) -> Pixels | None:
    """None where the tier says it all. A tier is always landscape, and there is no field for a ratio."""
    size = request.params.get("size")
    if not (pixels_in(size) or chosen_ratio(request) or request.references or request.config.get("pixels")):
        return None
    if request.references and not request.config.get("pixels") and _makes_only_widescreen(request):
        request = replace(request, params={**request.params, "aspectRatio": video_ratio(request, ("16:9", "9:16"))})
    pixels = video_pixels(request)
    if pixels and size and request.config.get("tier_sizes") and pixels[0] * 9 == pixels[1] * 16:
        return None
    return pixels


def _makes_only_widescreen(request: GenerationRequest) -> bool:
    """The makers that want a fitted frame, or take tiers, have no size for a square or a 4:3 frame."""
    return bool(request.config.get("tier_sizes") or request.config.get("references", {}).get("fitToSize", True))

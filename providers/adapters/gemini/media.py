"""What the four APIs share: Google takes a tier and a ratio, never pixels, and keeps result files behind the key."""

import math
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

from providers import http
from providers.adapters.base import Adapter
from providers.adapters.shapes import chosen_ratio, nearest_ratio, pixels_in, video_ratio, video_tier
from providers.adapters.values import GenerationRequest, Output

GOOGLE = "https://generativelanguage.googleapis.com"
IMAGE_RATIOS = ("1:1", "2:3", "3:2", "3:4", "4:3", "4:5", "5:4", "9:16", "16:9", "21:9")
IMAGE_TIERS = {"512": 512, "1K": 1024, "2K": 2048, "4K": 4096}
VIDEO_RATIOS = ("16:9", "9:16")


def with_tier_and_ratio(request: GenerationRequest) -> GenerationRequest:
    size, ratio = request.params.get("size"), chosen_ratio(request)
    if request.kind == "video":
        size, ratio = size and video_tier(size), video_ratio(request, VIDEO_RATIOS)
    elif pixels := pixels_in(size):
        side = math.sqrt(math.prod(pixels))
        size = min(IMAGE_TIERS, key=lambda tier: abs(math.log(IMAGE_TIERS[tier] / side)))
        ratio = ratio or nearest_ratio(pixels, IMAGE_RATIOS)
    params = {**request.params, "size": None if str(size).lower() == "auto" else size, "aspectRatio": ratio}
    return replace(request, params={name: value for name, value in params.items() if value is not None})


def image_tier(size: str) -> str | None:
    """1K is every model's default, and those with no other size refuse the field."""
    return None if size.upper() == "1K" else size.upper()


def file_output(adapter: Adapter, uri: str) -> Output:
    """The key goes only to the provider's origin, so behind a proxy Google's file is fetched through the proxy."""
    if http.same_origin(uri, GOOGLE) and "/files/" in uri:
        uri = adapter.url(uri[uri.index("/files/") :])
    query = urlsplit(uri).query
    if http.same_origin(uri, adapter.account.base_url) and "alt" not in parse_qs(query):
        uri += "&alt=media" if query else "?alt=media"
    return Output.from_url(uri)

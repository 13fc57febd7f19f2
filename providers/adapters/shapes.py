"""Turns a request's size and shape into the form that a vendor takes: pixels, a tier or a ratio."""

import io
import math
import re
from collections.abc import Iterable
from dataclasses import replace

from providers.adapters.values import GenerationRequest

Pixels = tuple[int, int]

PIXELS = re.compile(r"(\d+)[x*](\d+)")
RATIO = re.compile(r"([1-9]\d*):([1-9]\d*)")
VIDEO_RATIOS = ("16:9", "9:16", "1:1", "4:3", "3:4", "3:2", "2:3", "21:9", "9:21")
#: The sizes of vendors that take video in pixels from a fixed list. Shapes of one tier have about the same area.
VIDEO_PIXELS: dict[str, dict[str, Pixels]] = {
    "480P": {"16:9": (832, 480), "9:16": (480, 832), "1:1": (624, 624)},
    "720P": {"16:9": (1280, 720), "9:16": (720, 1280), "1:1": (960, 960), "4:3": (1088, 832), "3:4": (832, 1088)},
    "1080P": {
        "16:9": (1920, 1080),
        "9:16": (1080, 1920),
        "1:1": (1440, 1440),
        "4:3": (1632, 1248),
        "3:4": (1248, 1632),
    },
}


def pixels_in(size: object) -> Pixels | None:
    """Read `1280x720` or `1280*720`. A tier has no pixels."""
    match = PIXELS.fullmatch(str(size))
    return (int(match[1]), int(match[2])) if match else None


def chosen_ratio(request: GenerationRequest) -> str | None:
    """The request's aspect ratio, unless it is left to a frame or to the model."""
    ratio = str(request.params.get("aspectRatio"))
    return ratio if RATIO.fullmatch(ratio) else None


def nearest_ratio(pixels: Pixels, ratios: Iterable[str]) -> str:
    def distance(ratio: str) -> float:
        across, down = map(float, ratio.split(":"))
        return abs(math.log(across * pixels[1] / (down * pixels[0])))

    return min(ratios, key=distance)


def video_ratio(request: GenerationRequest, ratios: Iterable[str]) -> str | None:
    """The ratio that the caller chose; else the one of `ratios` nearest to their pixels or to their first frame."""
    if ratio := chosen_ratio(request):
        return ratio
    pixels = pixels_in(request.params.get("size")) or request.pixels or _frame_pixels(request)
    return nearest_ratio(pixels, ratios) if pixels else None


def with_video_ratio(request: GenerationRequest) -> GenerationRequest:
    """For a vendor that takes a tier and a ratio: a size in pixels says both, and a tier alone would lose the shape."""
    pixels = pixels_in(request.params.get("size"))
    if not pixels or "aspectRatio" in request.params or request.with_role("first_frame"):
        return request
    return replace(request, params={**request.params, "aspectRatio": nearest_ratio(pixels, VIDEO_RATIOS)})


def video_tier(size: object) -> str:
    """The tier, such as `720P`, of a size given in either form."""
    pixels = pixels_in(size)
    if pixels is None:
        return str(size).upper()
    listed = (tier for tier, shapes in VIDEO_PIXELS.items() if pixels in shapes.values())
    return next(listed, "4K" if min(pixels) >= 2160 else f"{min(pixels)}P")


def video_pixels(request: GenerationRequest) -> Pixels | None:
    """The caller's own pixels, else those of the route's table, else the usual ones for the tier and shape."""
    size = request.params.get("size")
    if pixels := pixels_in(size):
        return pixels
    tier = video_tier(size)
    own = {video_tier(name): row for name, row in request.config.get("pixels", {}).items()}.get(tier, {})
    shapes = {ratio: pixels_in(text) for ratio, text in own.items()} or VIDEO_PIXELS.get(tier, {})
    ratio = video_ratio(request, shapes) if shapes else None
    return shapes.get(ratio or "") or request.pixels


def _frame_pixels(request: GenerationRequest) -> Pixels | None:
    from PIL import Image

    for frame in request.with_role("first_frame"):
        with Image.open(io.BytesIO(frame.data)) as image:
            return image.size
    return None

"""Tiers, aspect ratios and pixels, apart from any model."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from fractions import Fraction
from typing import Any

from catalog.notation import Pixels, as_pixels, as_ratio, as_size, camel_case
from catalog.problems import Place

#: Pixels by tier and aspect ratio.
PixelTable = Mapping[tuple[str, Fraction], Pixels]

RATIO_TOLERANCE = 0.03
LONGEST_SIDE = 16384
WIDEST_RATIO = 20

SQUARE, WIDE = Fraction(1), Fraction(16, 9)
COMMON_RATIOS = tuple(
    Fraction(*sides) ** power for sides in [(1, 1), (5, 4), (4, 3), (3, 2), (16, 9), (21, 9)] for power in (1, -1)
)
IMAGE_TIERS = ("1K", "2K", "4K")
VIDEO_TIERS = ("480P", "720P", "1080P", "4K")

TIER = re.compile(r"(?P<lines>[1-9][0-9]{2,3})P?|(?P<k>[1-8]|[0-7]\.5)K")


def short_side(tier: str | None, *, video: bool) -> int | None:
    """The shorter side that a tier stands for; None if this is no tier."""
    match = TIER.fullmatch(tier or "")
    if not match:
        return None
    if match["lines"]:
        return int(match["lines"])
    if video:
        return {"1": 1080, "2": 1440}.get(match["k"]) or int(float(match["k"]) * 540)
    return int(float(match["k"]) * 1024)


def covering_tier(pixels: Pixels, tiers: Iterable[str], *, video: bool) -> str | None:
    """The smallest tier that covers the shorter side."""
    sides = {tier: short_side(tier, video=video) or 0 for tier in tiers}
    return min((tier for tier in sides if sides[tier] >= min(pixels)), key=sides.__getitem__, default=None)


def distance(pixels: Pixels, ratio: Fraction) -> float:
    """How far these pixels are from a ratio, the same for a shape and for that shape on its side."""
    proportion = pixels[0] * ratio.denominator / (pixels[1] * ratio.numerator)
    return 1 - min(proportion, 1 / proportion)


def matching_ratio(pixels: Pixels, ratios: Iterable[Fraction]) -> Fraction | None:
    nearest = min(ratios, key=lambda ratio: distance(pixels, ratio), default=None)
    return nearest if nearest and distance(pixels, nearest) <= RATIO_TOLERANCE else None


def general_pixels(tier: str | None, ratio: Fraction, *, video: bool) -> Pixels | None:
    """The pixels of a tier and a ratio where no table of the model's says otherwise. Both sides are even."""
    short = short_side(tier, video=video)
    if short is None:
        return None
    stretch = max(ratio, 1 / ratio)
    if (short, stretch) == (480, WIDE):
        long = 832
    elif short % 512 == 0:
        long = round(stretch * 64) * short // 64
    else:
        long = round(stretch * short / 2) * 2
    short += short % 2
    return (long, short) if ratio >= 1 else (short, long)


@dataclass(frozen=True)
class FreePixels:
    """The bounds within which a model takes any width and height."""

    min_pixels: int | None = None
    max_pixels: int | None = None
    min_side: int | None = None
    max_side: int | None = None
    multiple_of: int | None = None
    min_ratio: float | None = None
    max_ratio: float | None = None

    @classmethod
    def read(cls, stored: Any, place: Place) -> "FreePixels":
        found = place.fields({} if stored is True else stored, [bound.name for bound in fields(cls)])
        bounds: dict[str, Any] = {
            name: (place / name).number(value, positive=True, whole=not name.endswith("ratio"))
            for name, value in found.items()
        }
        for measure in ("pixels", "side", "ratio"):
            (place / f"min_{measure}").ordered(bounds.get(f"min_{measure}"), bounds.get(f"max_{measure}"))
        return cls(**bounds)

    def published(self) -> dict[str, Any]:
        return {camel_case(name): bound for name, bound in asdict(self).items() if bound is not None}

    def allows(self, pixels: Pixels) -> bool:
        width, height = pixels
        step = self.multiple_of or 1
        # A stored ratio such as 0.333 is rounded, and means to let 1:3 in.
        narrowest, widest = (self.min_ratio or 1 / WIDEST_RATIO) * 0.999, (self.max_ratio or WIDEST_RATIO) * 1.001
        return (
            (self.min_side or 1) <= min(pixels) <= max(pixels) <= (self.max_side or LONGEST_SIDE)
            and (self.min_pixels or 1) <= width * height <= (self.max_pixels or LONGEST_SIDE**2 // 4)
            and width % step == height % step == 0
            and narrowest <= width / height <= widest
        )

    def fit(self, pixels: Pixels) -> Pixels | None:
        """The nearest pixels of the same shape that are within the bounds."""
        if self.allows(pixels):
            return pixels
        area = pixels[0] * pixels[1]
        grow = max(1, math.sqrt((self.min_pixels or 1) / area), (self.min_side or 1) / min(pixels))
        scale = min(
            grow, math.sqrt((self.max_pixels or math.inf) / area), (self.max_side or LONGEST_SIDE) / max(pixels)
        )
        step = math.lcm(self.multiple_of or 1, 2)
        widths, heights = (
            [rounding(side * scale / step) * step for rounding in (round, math.floor, math.ceil)] for side in pixels
        )
        near = ((width, height) for width in widths for height in heights if width and height)
        return next(filter(self.allows, near), None)

    def describe(self) -> str:
        return ", ".join(f"{name} {bound}" for name, bound in self.published().items()) or "any usual size"


def pixel_table(rows: Mapping[str, Mapping[str, Pixels]]) -> PixelTable:
    """The table of an adapter's `{tier: {ratio: pixels}}`."""
    return {
        (tier, Fraction(ratio.replace(":", "/"))): pixels for tier, row in rows.items() for ratio, pixels in row.items()
    }


def read_pixel_table(stored: Any, place: Place) -> PixelTable:
    """Read `{tier: {ratio: "WxH"}}`. An entry also serves its ratio turned on its side."""
    table: dict[tuple[str, Fraction], Pixels] = {}
    for tier, row in place.mapping(stored).items():
        for spelled, text in (place / tier).mapping(row).items():
            ratio, pixels = as_ratio(spelled), as_pixels(text)
            if isinstance(ratio, Fraction) and pixels:
                table[as_size(tier) or "", ratio] = pixels
            else:
                (place / tier / spelled).report('Must map a ratio to pixels, as in "16:9": "1280x720".')
    for (tier, ratio), (width, height) in list(table.items()):
        table.setdefault((tier, 1 / ratio), (height, width))
    return table

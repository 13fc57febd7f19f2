"""Reads a WorkPlan's `size`, which a language model wrote as it pleased: `1024 x 768 px`, `9:16`, `HD portrait`."""

import re
import unicodedata
from fractions import Fraction
from typing import Any

from catalog.capability import without_none
from catalog.geometry import SQUARE, WIDE, general_pixels
from catalog.notation import LONGEST_WORD, as_ratio, pixels_text
from catalog.specs import ModelSpec, ModelType

PIXELS = re.compile(r"(\d{3,6}) ?(?:px)? ?(?:[x*×]|by) ?(\d{3,6})")
RATIO = re.compile(r"(?<![\d.])\d{1,2}(?:\.\d{1,2})? ?: ?\d{1,2}(?!\d)")
TIER = re.compile(r"(?<![\d.])(?:\d{3,4}p|\dk)(?![a-z])")
ONE_SIDE = re.compile(r"(\d{3,4}) ?(?:px)?")
RATIO_WORDS = {"square|方": "1:1", "landscape|horizontal|wide|横|宽": "16:9", "portrait|vertical|竖": "9:16"}
TIER_WORDS = {r"\b(?:full ?hd|fhd)\b|全高清": "1080p", r"\bhd\b|高清": "720p", r"\bsd\b|标清": "480p"}


def shape_fields(size: Any, model: ModelSpec) -> dict[str, Any]:
    """`size` and `ratio` as the catalog spells them. What cannot be read stays as it is, for the catalog to refuse."""
    sizes = model.capabilities.standard.get("size")
    if not isinstance(size, str | int) or (sizes and sizes.values and sizes.take(size)):
        return {"size": size}
    text = unicodedata.normalize("NFKC", str(size)[:LONGEST_WORD]).strip().lower()
    video = model.model_type is ModelType.VIDEO
    if pixels := PIXELS.search(text):
        return {"size": f"{pixels[1]}x{pixels[2]}"}
    if side := ONE_SIDE.fullmatch(text):
        return {"size": f"{side[1]}p" if video else f"{side[1]}x{side[1]}"}
    tier, ratio = _found(text, TIER, TIER_WORDS), _found(text, RATIO, RATIO_WORDS)
    if tier and not video and not (sizes and sizes.values and sizes.take(tier)):
        # The image model has no such tier, but it may take the pixels that it stands for.
        lines, shape = tier.endswith("p"), as_ratio(ratio)
        proportion = shape if isinstance(shape, Fraction) else WIDE if lines else SQUARE
        if exact := general_pixels(tier.upper(), proportion, video=lines):
            return {"size": pixels_text(exact)}
    return without_none({"size": tier, "ratio": ratio}) or {"size": size}


def _found(text: str, notation: re.Pattern[str], words: dict[str, str]) -> str | None:
    if match := notation.search(text):
        return match[0]
    return next((value for pattern, value in words.items() if re.search(pattern, text)), None)

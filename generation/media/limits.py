"""Holds a reference up against a model's limits, which have their published camelCase names."""

from collections.abc import Mapping
from typing import Any

from generation.media.formats import Facts, MediaError, MediaKind

MEGABYTE = 1024 * 1024
Limits = Mapping[str, Any]


class LimitError(MediaError):
    def __init__(self, fact: str, name: str, bound: float) -> None:
        super().__init__(f"{fact}, and the model's {name} is {bound}.")
        self.allowed = {name: bound}


def kind_for(role: str) -> MediaKind:
    return "audio" if role == "audio" else "image"


def fits_size(size: int, limits: Limits) -> bool:
    return not limits.get("maxSizeMb") or size <= limits["maxSizeMb"] * MEGABYTE


def check_size(size: int, limits: Limits) -> None:
    if not fits_size(size, limits):
        raise LimitError(f"The file has {size / MEGABYTE:.2f} MB", "maxSizeMb", limits["maxSizeMb"])


def check_measures(facts: Facts, limits: Limits) -> None:
    if facts.width and facts.height:
        width, height = facts.width, facts.height
        fact = f"The image is {width}x{height}"
        _check_range(fact, min(width, height), limits, least="minDimension")
        _check_range(fact, max(width, height), limits, most="maxDimension")
        _check_range(f"{fact} ({width * height:,} pixels)", width * height, limits, "minPixels", "maxPixels")
        ratio = width / height
        _check_range(f"{fact} (a ratio of {ratio:.3g})", ratio, limits, "aspectRatioMin", "aspectRatioMax")
    if facts.duration:
        _check_range(f"The sound lasts {facts.duration:g} s", facts.duration, limits, "minDuration", "maxDuration")


def _check_range(fact: str, value: float, limits: Limits, least: str = "", most: str = "") -> None:
    if limits.get(least) and value < limits[least]:
        raise LimitError(fact, least, limits[least])
    if limits.get(most) and value > limits[most]:
        raise LimitError(fact, most, limits[most])

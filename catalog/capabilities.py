"""What a model takes: read from any stored shape, and published in the one shape that all models share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from catalog.capability import Capability
from catalog.constraints import SUBJECTS, Rule
from catalog.geometry import IMAGE_TIERS, VIDEO_TIERS, FreePixels, PixelTable, read_pixel_table
from catalog.notation import ValueType, as_pixels, fold, pixels_text, shown
from catalog.parameters import BY_NAME, PARAMETERS, ROLES, stored_as
from catalog.problems import Place
from catalog.stored_rules import Vocabulary, read_rules
from catalog.stored_shapes import VALUE_KEYS, as_object, is_supported, read_capability, read_file_limits, read_prompt

MOST_REFERENCES = 100


@dataclass(frozen=True)
class Capabilities:
    #: The supported parameters that take a value, by published name and in the table's order.
    standard: Mapping[str, Capability] = field(default_factory=dict)
    #: The vendor's own parameters, by stored name.
    extra: Mapping[str, Capability] = field(default_factory=dict)
    #: The limits of `referenceImage`, `referenceAudio` and `prompt` where supported, under their published names.
    limits: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    constraints: tuple[Rule, ...] = ()
    pixels: PixelTable = field(default_factory=dict)
    free_pixels: FreePixels | None = None

    @classmethod
    def parse(cls, stored: Any) -> "Capabilities":
        """Raises CatalogError, with paths that start at `capabilities`."""
        place = Place("capabilities")
        reader = _Reader()
        for key, value, at in _entries(stored, place):
            reader.read(key, value, at)
        capabilities = reader.capabilities()
        # Rules are checked against the values, so after a mistake in those they would only add noise.
        place.raise_problems()
        constraints = read_rules(reader.rules, capabilities.vocabulary, place / "constraints")
        place.raise_problems()
        return replace(capabilities, constraints=constraints)

    def published(self) -> dict[str, Any]:
        return {
            "capabilities": {parameter.name: self.published_for(parameter.name) for parameter in PARAMETERS},
            "extraParams": {name: capability.published() for name, capability in self.extra.items()},
            "constraints": [rule.published() for rule in self.constraints],
        }

    def published_for(self, name: str) -> dict[str, Any]:
        if name in self.limits:
            return {"supported": True, **self.limits[name]}
        if name not in self.standard:
            return {"supported": False}
        shape = self.standard[name].published()
        if name == "size" and self.free_pixels:
            shape["freePixels"] = self.free_pixels.published()
        return shape

    def supports(self, name: str) -> bool:
        return name in self.standard or name in self.limits or name in self.extra

    @cached_property
    def by_name(self) -> Mapping[str, Capability]:
        return {**self.standard, **self.extra}

    @cached_property
    def extra_names(self) -> Mapping[str, str]:
        """The stored names of the extra parameters, by folded name."""
        return {fold(name): name for name in self.extra}

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """What rules may name: the parameters, what can be counted, and the tier and ratio of a size in pixels."""
        terms = dict(self.by_name)
        size = terms.get("size")
        if size and (self.free_pixels or any(map(as_pixels, size.values))):
            tiers = dict.fromkeys([*(tier for tier, _ in self.pixels), *IMAGE_TIERS, *VIDEO_TIERS])
            if size.values:
                terms["size"] = replace(size, values=(*size.values, *(t for t in tiers if t not in size.by_key)))
            terms.setdefault("aspectRatio", Capability("aspectRatio", ValueType.RATIO))
        if "referenceImage" in self.limits:
            terms.setdefault("imgMode", Capability("imgMode", ValueType.TEXT, values=ROLES))
        terms.setdefault("n", Capability("n", ValueType.INTEGER))
        terms |= {name: Capability(name, ValueType.INTEGER, minimum=0) for name in SUBJECTS}
        return {fold(name): term for name, term in terms.items()}


def _entries(stored: Any, place: Place) -> Iterator[tuple[str, Any, Place]]:
    """Every stored key, also from within the wrappers of the published shape."""
    for key, value in place.mapping(stored).items():
        if fold(key) in ("capabilities", "extraparams"):
            yield from _entries(value, place / key)
        else:
            yield key, value, place / key


class _Reader:
    def __init__(self) -> None:
        self.found: dict[str, Capability] = {}
        self.limits: dict[str, dict[str, Any]] = {}
        self.rules: Any = None
        self.pixels: PixelTable = {}
        self.free_pixels: FreePixels | None = None

    def capabilities(self) -> Capabilities:
        return Capabilities(
            standard={name: self.found[name] for name in BY_NAME if name in self.found},
            extra={name: capability for name, capability in self.found.items() if name not in BY_NAME},
            limits=self.limits,
            pixels=self.pixels,
            free_pixels=self.free_pixels,
        )

    def read(self, key: str, stored: Any, place: Place) -> None:
        parameter = stored_as(key)
        name = parameter.name if parameter else key
        if key == "constraints":
            self.rules = stored
        elif not parameter and (not key.strip() or fold(key) in map(fold, SUBJECTS)):
            place.report("This name is not free for a parameter. Masks are limited by rules, free pixels within size.")
        elif not is_supported(stored):
            return
        elif name == "prompt":
            self.limits[name] = read_prompt(stored, place)
        elif name == "referenceImage" and isinstance(stored, Mapping) and stored.keys() & {"image", "audio", "video"}:
            kinds = place.fields(stored, ("supported", "type", "image", "audio", "video"))
            self._read_files("referenceImage", kinds.get("image"), place / "image")
            self._read_files("referenceAudio", kinds.get("audio"), place / "audio")
        elif parameter and parameter.value_type is ValueType.FILES:
            self._read_files(name, stored, place)
        elif fold(name) in map(fold, self.found):
            place.report(f"{name} is stored twice, under different names.")
        else:
            self.found[name] = self._read_values(name, stored, place)

    def _read_files(self, name: str, stored: Any, place: Place) -> None:
        if not is_supported(stored):
            return
        audio = name == "referenceAudio"
        limits = {"num": 1} | self.limits.get(name, {}) | read_file_limits(stored, place, audio=audio)
        if audio:
            limits["num"] = min(limits["num"], 1)
        if limits["num"] > MOST_REFERENCES:
            place.report(f"A model may take at most {MOST_REFERENCES} reference images.")
        elif limits.get("min", 0) > limits["num"] and not place.problems:
            place.ordered(limits["min"], limits["num"])
        elif limits["num"]:
            self.limits[name] = limits

    def _read_values(self, name: str, stored: Any, place: Place) -> Capability:
        found = place.fields(
            as_object(name, stored), VALUE_KEYS + (("pixels", "free_pixels") if name == "size" else ())
        )
        capability = read_capability(name, found, place)
        if name == "size":
            self.pixels = read_pixel_table(found.get("pixels"), place / "pixels")
            if found.get("free_pixels", False) is not False or not capability.values:
                self.free_pixels = FreePixels.read(found.get("free_pixels") or {}, place / "free_pixels")
        if "default" not in found or name == "seed":
            return capability
        default = capability.take(found["default"])
        if name == "size" and self.free_pixels and not (default and capability.values):
            pixels = as_pixels(found["default"])
            default = pixels_text(pixels) if pixels and self.free_pixels.allows(pixels) else None
        if default is None:
            expected = capability.describe() if capability.values or name != "size" else "pixels within the bounds"
            (place / "default").report(f"{shown(found['default'])} is not {expected}.")
        return replace(capability, default=None if default == "" else default)

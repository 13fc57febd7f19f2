"""Converts between pixels and tier-plus-ratio, to whichever a model takes."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from catalog import geometry
from catalog.capabilities import Capabilities
from catalog.capability import OPEN_RATIOS
from catalog.constraints import Facts
from catalog.geometry import PixelTable, matching_ratio
from catalog.notation import Pixels, as_pixels, as_ratio, as_size, listed, pixels_text, ratio_text, shown
from core.errors import ApiError


class Shape(NamedTuple):
    """A size and an aspect ratio that a model takes together."""

    #: The two parameters as the model publishes them.
    size: str | None = None
    aspect_ratio: str | None = None
    #: What they come to, also where the model has no such parameter.
    tier: str | None = None
    ratio: Fraction | str | None = None
    #: Set where the request names exact pixels that the model makes.
    pixels: Pixels | None = None
    free: bool = False

    @property
    def facts(self) -> Facts:
        sizes = (self.tier, self.pixels and pixels_text(self.pixels))
        return {
            "size": tuple(filter(None, sizes)),
            "aspectRatio": (self.ratio,) if self.ratio else (),
            "freePixels": (int(self.free),),
        }


class Sizing:
    def __init__(self, capabilities: Capabilities, route_tables: Iterable[PixelTable], *, video: bool) -> None:
        self.video = video
        self.size = capabilities.standard.get("size")
        self.aspect_ratio = capabilities.standard.get("aspectRatio")
        self.free = capabilities.free_pixels
        self.own_table = capabilities.pixels
        self.usual_tier, self.usual_ratio = ("720P", geometry.WIDE) if video else ("1K", geometry.SQUARE)

        self._sizes = self.size.by_key if self.size else {}
        self._tiers = sorted(filter(self._short_side, self._sizes), key=self._short_side)
        self._ratios = [key for key in (self.aspect_ratio.by_key if self.aspect_ratio else ()) if type(key) is Fraction]
        self._entries: dict[Pixels, list[tuple[str, Fraction]]] = {}
        for table in (self.own_table, *route_tables):
            for entry, pixels in table.items():
                self._entries.setdefault(pixels, []).append(entry)
        #: Each size in order of preference, without a ratio unless it is in pixels.
        self._preferred = [
            self._from_pixels(exact) if (exact := as_pixels(size)) else Shape(size, tier=as_size(size))
            for size in (self.size.preferred if self.size else ())
        ] or [Shape()]
        self._preferred_ratios = [(r, as_ratio(r)) for r in (self.aspect_ratio.preferred if self.aspect_ratio else ())]

    def shapes(self, size: Any, aspect_ratio: Any, *, follows_frame: bool) -> Sequence[Shape]:
        """What the model can make of the size and ratio that were asked for (None if left out), best first."""
        ratio = None if aspect_ratio is None else as_ratio(aspect_ratio)
        published = self.aspect_ratio.require(aspect_ratio) if self.aspect_ratio and aspect_ratio is not None else None
        if aspect_ratio is not None and not published and not isinstance(ratio, Fraction):
            raise self._ratio_refusal(aspect_ratio)
        if pixels := as_pixels(size):
            return [self._from_pixels(pixels, ratio, published)]

        sizes = self._preferred if size is None else self._named(size)
        ratios = [(published, ratio)] if ratio else self._ratios_to_try(follows_frame)
        shapes = []
        for each in sizes:
            if each.pixels and (not ratio or self._agrees(each, ratio)):
                shapes.append(self._from_pixels(each.pixels, ratio, published) if published else each)
            elif not each.pixels and (published or not ratio):
                shapes += [Shape(each.size, name, each.tier, key) for name, key in ratios]
        usual = self._preferred[0]
        if usual.pixels and (size is not None or ratio):
            # What was left out stays as it is in the default size.
            shapes.sort(key=lambda shape: (shape.tier != usual.tier, shape.ratio != usual.ratio))
        if shapes := shapes or self._as_free_pixels(size, ratio):
            return shapes
        raise self._ratio_refusal(aspect_ratio, size) if sizes else self._size_refusal(size)

    def pixels_for(self, shape: Shape, route_table: PixelTable) -> Pixels | None:
        """The pixels to send by one route; None if they are left to a frame or to the model."""
        if as_pixels(shape.size) or not isinstance(shape.ratio, Fraction):
            return shape.pixels
        entry = (shape.tier or self.usual_tier, shape.ratio)
        pixels = route_table.get(entry) or shape.pixels or self.own_table.get(entry)
        if pixels or not (shape.tier or self.free):
            return pixels
        pixels = geometry.general_pixels(*entry, video=self.video)
        return (self.free and pixels and self.free.fit(pixels)) or pixels

    def placeholder_pixels(self, shape: Shape) -> Pixels:
        ratio = shape.ratio if isinstance(shape.ratio, Fraction) else self._likely_ratio()
        pixels = shape.pixels or geometry.general_pixels(shape.tier, ratio, video=self.video)
        return pixels or self.placeholder_pixels(Shape(tier=self.usual_tier, ratio=ratio))

    def warnings(self, size: Any, shape: Shape) -> list[str]:
        """What to tell a caller who asked for pixels and gets a result of quite another size."""
        pixels = as_pixels(size)
        if not pixels or shape.pixels or min(pixels) == self._short_side(shape.tier):
            return []
        if not shape.size:
            return [f"size was dropped, because this model does not take it. The aspectRatio is {shape.aspect_ratio}."]
        return [f"size {pixels_text(pixels)} became {shape.size}, because this model does not take those pixels."]

    def _likely_ratio(self) -> Fraction:
        return next((key for _, key in self._preferred_ratios if isinstance(key, Fraction)), self.usual_ratio)

    def _short_side(self, tier: str | None) -> int:
        return geometry.short_side(tier, video=self.video) or 0

    def _ratios_to_try(self, follows_frame: bool) -> Sequence[tuple[str | None, Fraction | str | None]]:
        if follows_frame:
            return [*(pair for pair in self._preferred_ratios if pair[1] in OPEN_RATIOS), (None, None)]
        return self._preferred_ratios or [(None, None)]

    def _named(self, size: Any) -> list[Shape]:
        """The listed size of this name, or else the listed pixels of this tier."""
        key = as_size(size)
        if key in self._sizes:
            return [Shape(self._sizes[key], tier=key)]
        return [shape for shape in self._preferred if shape.pixels and shape.tier == key]

    def _exact(self, pixels: Pixels) -> Shape:
        """Pixels that the model takes as they are, with the tier and ratio that prices and rules need."""
        if pixels in self._entries:
            tier, ratio = self._entries[pixels][0]
        else:
            ladder = self._tiers or (geometry.VIDEO_TIERS if self.video else geometry.IMAGE_TIERS)
            tier = geometry.covering_tier(pixels, ladder, video=self.video) or ladder[-1]
            ratio = matching_ratio(pixels, self._ratios or geometry.COMMON_RATIOS) or Fraction(*pixels)
        if size := self._sizes.get(pixels_text(pixels)):
            return Shape(size, self._published_ratio(ratio), tier, ratio, pixels)
        return Shape(pixels_text(pixels), None, tier, ratio, pixels, free=True)

    def _published_ratio(self, ratio: Fraction) -> str | None:
        return self.aspect_ratio.take(ratio_text(ratio)) if self.aspect_ratio else None

    def _agrees(self, shape: Shape, ratio: Fraction | str) -> bool:
        if not isinstance(ratio, Fraction) or ratio == shape.ratio:
            return True
        return bool(shape.pixels and matching_ratio(shape.pixels, [ratio]))

    def _from_pixels(self, pixels: Pixels, ratio: Fraction | str | None = None, published: str | None = None) -> Shape:
        exact = self._exact(pixels)
        if ratio and not self._agrees(exact, ratio):
            message = f"size {pixels_text(pixels)} has another shape than aspectRatio. Send only one of the two."
            raise ApiError("invalid_parameter", message, param="aspectRatio")
        if not exact.free:
            return exact._replace(aspect_ratio=published, ratio=ratio) if published else exact
        for tier, tabled in self._entries.get(pixels, ()):
            if (name := self._published_ratio(tabled)) and (tier in self._sizes or not self.size):
                size = self._sizes.get(tier)
                if published and ratio != tabled:
                    return Shape(size, published, size and tier, ratio)
                return Shape(size, name, size and tier, tabled, pixels)
        if self.free and self.free.allows(pixels):
            return exact
        return self._nearest_tier(exact, ratio, published)

    def _nearest_tier(self, exact: Shape, ratio: Fraction | str | None, published: str | None) -> Shape:
        assert exact.pixels
        tabled = exact.pixels in self._entries and exact.tier in self._sizes
        tier = exact.tier if tabled else geometry.covering_tier(exact.pixels, self._tiers, video=self.video)
        if not tier and (self.size or not self.aspect_ratio):
            raise self._size_refusal(exact.size)
        size = self._sizes.get(tier)
        if published:
            return Shape(size, published, tier, ratio)
        if not self.aspect_ratio:
            # With no way to ask for a shape, a model makes the usual one.
            if matching_ratio(exact.pixels, [self.usual_ratio]):
                return Shape(size, None, tier)
            message = f"This model cannot be asked for a shape, so it cannot make {exact.size}. Send a tier as size."
            raise ApiError("invalid_parameter", message, param="size", allowed=list(self._sizes.values()))
        assert isinstance(exact.ratio, Fraction)
        nearest = matching_ratio(exact.pixels, self._ratios or [exact.ratio])
        if nearest and (name := self._published_ratio(nearest)):
            return Shape(size, name, tier, nearest)
        message = f"size {exact.size} is not within 3% of an aspectRatio of this model: {self.aspect_ratio.describe()}."
        raise ApiError("invalid_parameter", message, param="size", allowed=self.aspect_ratio.allowed)

    def _as_free_pixels(self, size: Any, ratio: Fraction | str | None) -> list[Shape]:
        tier = self._preferred[0].tier if size is None else as_size(size)
        if size is None and not self._short_side(tier):
            tier = self._tiers[0] if self._tiers else self.usual_tier
        if not self.free or (self._tiers and tier not in self._tiers):
            return []
        ratio = ratio if isinstance(ratio, Fraction) else self._likely_ratio()
        wanted = self.own_table.get((tier or "", ratio)) or geometry.general_pixels(tier, ratio, video=self.video)
        pixels = wanted and self.free.fit(wanted)
        if not pixels or not matching_ratio(pixels, [ratio]):
            return []
        return [self._from_pixels(pixels)]

    def _size_refusal(self, size: Any) -> ApiError:
        if not self.size:
            return ApiError("invalid_parameter", "This model takes no size.", param="size", allowed=[])
        choices = [*self.size.values, *([f"pixels ({self.free.describe()})"] if self.free else [])]
        allowed = list(self.size.values) or (self.free.published() if self.free else None)
        message = f"size must be {listed(choices)}, not {shown(size)}."
        return ApiError("invalid_parameter", message, param="size", allowed=allowed)

    def _ratio_refusal(self, aspect_ratio: Any, size: Any = None) -> ApiError:
        sizes = [shape for shape in (self._preferred if size is None else self._named(size)) if shape.pixels]
        if not sizes and not self.free:
            return ApiError("invalid_parameter", "This model takes no aspectRatio.", param="aspectRatio", allowed=[])
        allowed = list(dict.fromkeys(ratio_text(each.ratio) for each in sizes if isinstance(each.ratio, Fraction)))
        kind = "size" if size is None else f"{as_size(size)} size"
        message = f"This model has no {kind} with the aspectRatio {shown(aspect_ratio)}."
        return ApiError("invalid_parameter", message, param="aspectRatio", allowed=allowed)

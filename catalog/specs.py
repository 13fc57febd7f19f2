"""A model and its routes as immutable values, safe to share between threads."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cached_property
from typing import Any

from django.conf import settings

from catalog.capabilities import Capabilities
from catalog.constraints import Rule
from catalog.geometry import PixelTable, pixel_table, read_pixel_table
from catalog.model_types import ModelType
from catalog.notation import as_pixels
from catalog.prices import Price
from catalog.problems import Place
from catalog.sizing import Sizing
from providers.adapters import adapter_class, adapter_names
from providers.adapters.base import Adapter
from providers.adapters.shapes import VIDEO_PIXELS
from providers.specs import ProviderSpec

__all__ = ["ModelSpec", "ModelType", "RouteSpec"]


@dataclass(frozen=True)
class RouteSpec:
    provider: ProviderSpec
    upstream_model: str
    price: Price
    retires_on: date | None = None
    limits: tuple[Rule, ...] = ()
    config: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def pixels(self) -> PixelTable:
        return read_pixel_table(self.config.get("pixels"), Place())

    @cached_property
    def adapter(self) -> type[Adapter]:
        """The base class, which can do nothing, if the provider's own is not installed."""
        name = self.provider.adapter_name
        return adapter_class(name) if name in adapter_names() else Adapter

    def is_retired(self, today: date) -> bool:
        return self.retires_on is not None and self.retires_on <= today

    def is_usable(self, today: date) -> bool:
        return not self.is_retired(today) and self.provider.unusable_because is None


@dataclass(frozen=True)
class ModelSpec:
    model_id: str
    name: str
    model_type: ModelType
    aliases: tuple[str, ...] = ()
    active: bool = True
    description: str = ""
    successor: str = ""
    capabilities: Capabilities = field(default_factory=Capabilities)
    #: Seconds: for one call to a provider, for a whole job, and between two polls.
    timeout: float = field(default_factory=lambda: settings.AI_REQUEST_TIMEOUT)
    deadline: float = 3600
    poll_interval: float = 5
    routes: tuple[RouteSpec, ...] = ()
    created_at: datetime = datetime(1970, 1, 1, tzinfo=UTC)

    @cached_property
    def sizing(self) -> Sizing:
        tables = [route.pixels for route in self.routes]
        video = self.model_type is ModelType.VIDEO
        return Sizing(self.capabilities, [*tables, *(self._vendor_tables() if video else ())], video=video)

    def _vendor_tables(self) -> Iterator[PixelTable]:
        """What is known of a video model's sizes where the catalog has no table for them."""
        for route in self.routes:
            if not route.pixels:
                yield pixel_table(route.adapter.video_sizes)
        size = self.capabilities.standard.get("size")
        listed = {as_pixels(value) for value in size.values} if size else set()
        yield {entry: pixels for entry, pixels in pixel_table(VIDEO_PIXELS).items() if pixels in listed}

    def is_available(self, *, test: bool, today: date) -> bool:
        return test or any(route.is_usable(today) for route in self.routes)

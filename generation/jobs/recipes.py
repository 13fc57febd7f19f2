"""What a job keeps of the catalog, so that an edit never changes work that is under way. All of it is stored JSON."""

from decimal import Decimal
from typing import Any, TypedDict

from catalog.ranking import Candidate


class InputFile(TypedDict):
    #: An http(s) URL or `asset:<id>`.
    url: str
    role: str


class Recipe(TypedDict):
    params: dict[str, Any]
    extra: dict[str, Any]
    files: list[InputFile]
    image_limits: dict[str, Any]
    audio_limits: dict[str, Any]
    timeout: float
    keep_origin_data: bool


class PlannedRoute(TypedDict):
    #: None for the sandbox.
    provider_id: int | None
    upstream_model: str
    config: dict[str, Any]
    pixels: list[int] | None
    price: str
    price_per_image: str | None


def planned_route(candidate: Candidate, *, test: bool) -> PlannedRoute:
    route, quote = None if test else candidate.route, candidate.quote
    assert quote is not None
    return {
        "provider_id": route.provider.id if route else None,
        "upstream_model": candidate.upstream_model,
        "config": dict(route.config) if route else {},
        "pixels": list(candidate.pixels) if candidate.pixels else None,
        "price": str(quote.total),
        "price_per_image": None if quote.per_image is None else str(quote.per_image),
    }


def price_of_delivery(route: PlannedRoute, output_count: int) -> Decimal:
    price = Decimal(route["price"])
    if route["price_per_image"] is None:
        return price
    return min(price, Decimal(route["price_per_image"]) * output_count)

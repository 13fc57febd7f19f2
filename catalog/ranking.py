"""Chooses the routes to try for a request, and their order."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime

from catalog.capability import within
from catalog.constraints import first_broken
from catalog.model_types import ModelType
from catalog.notation import Pixels, listed, shown
from catalog.prices import ZERO, Quote
from catalog.resolving import Resolved
from catalog.routing_options import UNMEASURED, RoutingOptions, refuse_conflict
from catalog.specs import ModelSpec, RouteSpec
from core.errors import ApiError
from providers.adapters.values import Kind, Mode, mode_of

__all__ = ["Candidate", "Conditions", "Ranking", "RoutingOptions", "rank_routes"]

MOST_ATTEMPTS = 3
KINDS: dict[ModelType, Kind] = {ModelType.IMAGE: "image", ModelType.VIDEO: "video"}


@dataclass(frozen=True)
class Conditions:
    """What ranking needs to know of the world."""

    test: bool = False
    today: date = field(default_factory=lambda: datetime.now(UTC).date())
    #: Seconds that this model took lately, by provider id.
    latency: Mapping[int, float] = field(default_factory=dict)
    #: Ids of the providers whose breaker is open, or that asked for a pause.
    resting: frozenset[int] = frozenset()
    has_public_url: bool = False
    #: The roles of the request's files that are in Gesso's own storage.
    own_file_roles: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Candidate:
    #: None only in test mode, for a model without routes.
    route: RouteSpec | None
    upstream_model: str
    pixels: Pixels | None
    #: None for chat, which is priced by its usage.
    quote: Quote | None


@dataclass(frozen=True)
class Ranking:
    candidates: tuple[Candidate, ...]
    warnings: tuple[str, ...] = ()


def rank_routes(
    model: ModelSpec, resolved: Resolved | None, options: RoutingOptions, conditions: Conditions
) -> Ranking:
    """Raises provider_conflict and no_provider."""
    refuse_conflict(
        route.provider.name for route in model.routes if _named(route, options.only) and _named(route, options.ignore)
    )
    if not conditions.test:
        return _rank(model, resolved, options, conditions)
    # The caller's own options hold in test mode too. What live providers took lately says nothing of the sandbox.
    warnings = _rank(model, resolved, options, replace(conditions, latency={})).warnings if model.routes else ()
    routes = [route for route in model.routes if not _filtered_out(route, options)]
    obstacles = dict.fromkeys(_obstacles(model, route, resolved, conditions) for route in routes)
    ignored = [f"Test mode ignores that {obstacle}." for obstacle in obstacles if obstacle]
    return Ranking((_sandbox_candidate(model, resolved),), (*warnings, *ignored))


def _rank(model: ModelSpec, resolved: Resolved | None, options: RoutingOptions, conditions: Conditions) -> Ranking:
    routes, obstacles = [], []
    for route in model.routes:
        obstacle = _filtered_out(route, options)
        if not obstacle and not conditions.test:
            obstacle = _obstacles(model, route, resolved, conditions)
        if obstacle:
            obstacles.append(obstacle)
        else:
            routes.append(route)
    if not routes:
        raise _no_provider(model, obstacles or ["it has no routes"], options, conditions)

    ranker = _Ranker(resolved, options, conditions)
    ranked = sorted(ranker.within_ranges(model, routes), key=ranker.key)
    chosen = ranked[: MOST_ATTEMPTS if options.allow_fallbacks else 1]
    if options.order and not options.allow_fallbacks and not _named(chosen[0], options.order):
        reason = "provider.order names none that can, and provider.allow_fallbacks is false"
        raise _no_provider(model, [*obstacles, reason], options, conditions)
    return Ranking(tuple(_candidate(model, route, resolved) for route in chosen), tuple(ranker.warnings))


class _Ranker:
    def __init__(self, resolved: Resolved | None, options: RoutingOptions, conditions: Conditions) -> None:
        self.resolved, self.options, self.conditions = resolved, options, conditions
        self.warnings = [
            f"Gesso does not measure {measure}, so it had no part in routing."
            for measure in UNMEASURED
            if measure in options.sort or measure in options.ranges
        ]

    def measure(self, name: str, route: RouteSpec) -> float | None:
        if name == "latency":
            return self.conditions.latency.get(route.provider.id)
        price = route.price
        if name == "input_price":
            return float(price.input)
        if name != "output_price":
            return None
        if self.resolved is None or price.unit == "million_characters":
            return float(price.output or price.rate(self.resolved))
        return float(price.quote(self.resolved).total / int(self.resolved.params.get("n", 1)))

    def within_ranges(self, model: ModelSpec, routes: list[RouteSpec]) -> list[RouteSpec]:
        """A route that has not been measured is within any range."""
        ranges = self.options.ranges
        inside = [
            route
            for route in routes
            if all((value := self.measure(name, route)) is None or within(value, *ranges[name]) for name in ranges)
        ]
        if inside:
            return inside
        names = listed([f"provider.{name}_range" for name in ranges], "and")
        if not self.options.allow_fallbacks:
            reason = f"every provider is filtered out by {names}, and provider.allow_fallbacks is false"
            raise _no_provider(model, [reason], self.options, self.conditions)
        self.warnings.append(f"No provider is within {names}, so the ranges were set aside.")
        return routes

    def key(self, route: RouteSpec) -> tuple[float, ...]:
        order = self.options.order
        place = next((index for index, name in enumerate(order) if route.provider.answers_to(name)), len(order))
        resting = route.provider.id in self.conditions.resting
        measures = [math.inf if (value := self.measure(name, route)) is None else value for name in self.options.sort]
        # To pass over a provider because it is resting is a fallback too.
        return (resting and self.options.allow_fallbacks, place, *measures)


def _named(route: RouteSpec, names: Sequence[str]) -> bool:
    return any(map(route.provider.answers_to, names))


def _filtered_out(route: RouteSpec, options: RoutingOptions) -> str | None:
    if options.only and not _named(route, options.only):
        return f"{route.provider.name} is filtered out by provider.only"
    if _named(route, options.ignore):
        return f"{route.provider.name} is filtered out by provider.ignore"
    return None


def _obstacles(model: ModelSpec, route: RouteSpec, resolved: Resolved | None, conditions: Conditions) -> str:
    """Why this route cannot take the request; empty if it can."""
    name, found = route.provider.name, []
    if route.is_retired(conditions.today):
        found.append(f"{name} retired this model on {route.retires_on}")
        if not conditions.test:
            return found[0]
    if unusable := route.provider.unusable_because:
        found.append(unusable)
    if resolved and (rule := first_broken(route.limits, resolved.facts)):
        reason = rule.message or rule.violation(resolved.facts).message
        found.append(f"the request is outside the limits of {name} ({reason.removesuffix('.')})")
    if resolved and resolved.mask and not route.adapter.takes_masks:
        found.append(f"{name} takes no mask")
    if resolved and conditions.own_file_roles and not conditions.has_public_url and model.model_type in KINDS:
        url_only = route.adapter.url_only_roles(KINDS[model.model_type], _mode(resolved), route.config)
        if url_only & conditions.own_file_roles:
            found.append(f"{name} takes this file only by URL (set GESSO_PUBLIC_URL, or send a public URL)")
    return ", and ".join(found)


def _no_provider(model: ModelSpec, reasons: list[str], options: RoutingOptions, conditions: Conditions) -> ApiError:
    message = f"No provider can serve {model.model_id}: {'; '.join(dict.fromkeys(reasons))}."
    if strangers := [name for name in options.only if not any(_named(route, [name]) for route in model.routes)]:
        message += f" It has no route by {listed(map(shown, strangers))}; provider names are case-sensitive."
    if model.successor and any(route.is_retired(conditions.today) for route in model.routes):
        message += f" Its successor is {model.successor}."
    return ApiError("no_provider", message)


def _mode(resolved: Resolved) -> Mode:
    return mode_of([reference.role for reference in resolved.references])


def _candidate(model: ModelSpec, route: RouteSpec, resolved: Resolved | None) -> Candidate:
    if resolved is None:
        return Candidate(route, route.upstream_model, None, None)
    upstream_model = route.config.get("upstream_models", {}).get(_mode(resolved), route.upstream_model)
    return Candidate(
        route, upstream_model, model.sizing.pixels_for(resolved.shape, route.pixels), route.price.quote(resolved)
    )


def _sandbox_candidate(model: ModelSpec, resolved: Resolved | None) -> Candidate:
    route = model.routes[0] if model.routes else None
    if resolved is None:
        return Candidate(route, model.model_id, None, None)
    pixels = model.sizing.placeholder_pixels(resolved.shape) if model.model_type in KINDS else None
    return Candidate(route, model.model_id, pixels, route.price.quote(resolved) if route else Quote(ZERO))

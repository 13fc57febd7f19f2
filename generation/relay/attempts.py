"""Walks one call down its ranked routes, keeping its bill and the providers' health."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, TypeVar

from django.conf import settings
from django.utils import timezone

from accounts.callers import Caller
from catalog import registry
from catalog.prices import Price
from catalog.ranking import Candidate, Conditions, RoutingOptions, rank_routes
from catalog.resolving import Resolved
from catalog.specs import ModelSpec, ModelType
from core.database import release_connection
from core.errors import ApiError
from generation import latency, metrics
from generation.failures import note_failure
from generation.models import Call
from generation.relay.billing import NOTHING, Bill
from providers import health
from providers.chat.upstream import Upstream, Vendor
from providers.failures import Fault, ProviderError
from providers.redaction import redact_message
from providers.sandbox.chat import SandboxUpstream

Result = TypeVar("Result")
Cost = Callable[[Price], Decimal]


@dataclass(frozen=True)
class Options:
    """What a dialect may decide about a call."""

    #: Seconds for a whole reply, or the longest silence in a stream. The model's own timeout applies if it is shorter.
    timeout: float | None = None
    #: What the sandbox says in test mode, in place of its marked placeholder.
    sandbox_answer: str | None = None


DEFAULT_OPTIONS = Options()


def model_named(name: Any, model_type: ModelType) -> ModelSpec:
    if not isinstance(name, str) or not name:
        raise ApiError("invalid_request", "model must name a model.", param="model")
    try:
        model = registry.current().model(name)
    except ApiError as error:
        error.param = "model"
        raise
    if model.model_type != model_type:
        message = f"The model '{model.model_id}' makes {model.model_type.kind}, not {model_type.kind}."
        raise ApiError("invalid_parameter", message, param="model")
    return model


class Attempts:
    """Creating one holds the credits for the first route. Its owner must then `settle`, whatever happens."""

    def __init__(
        self,
        caller: Caller,
        model: ModelSpec,
        routing: Any,
        most: Cost,
        options: Options,
        resolved: Resolved | None = None,
    ) -> None:
        self.model, self._most, self._options, self._test = model, most, options, caller.test
        self._candidates, self.warnings = _rank(caller, model, routing, resolved)
        self._bill = Bill(caller, kind=model.model_type.kind, model_id=model.model_id)
        self.call_id = self._bill.call.pk
        self._latency: float | None = None
        self._begin(0)

    @property
    def upstream(self) -> Upstream:
        route = self._candidate.route
        if self._test or route is None:
            return SandboxUpstream(self._options.sandbox_answer)
        timeout = min(self.model.timeout, self._options.timeout or settings.AI_REQUEST_TIMEOUT)
        return Vendor(
            route.provider.adapter(), self._candidate.upstream_model, route.config, timeout, self.model.deadline
        )

    def run(self, ask: Callable[[Upstream], Result]) -> Result:
        """Get a whole reply from the first route that gives one."""
        while True:
            release_connection()
            try:
                result = ask(self.upstream)
            except ProviderError as error:
                self.fall_back(error)
            else:
                self.note_answer()
                return result

    def fall_back(self, error: ProviderError) -> None:
        """Move on to the next route that can be paid for. If that is unsafe or there is none, settle and raise."""
        refusal = self.record_failure(error)
        for number in range(self._number + 1, len(self._candidates)) if error.fault.allows_fallback else ():
            try:
                return self._begin(number)
            except ApiError:
                continue
        self.settle(Call.Status.FAILED, error=refusal)
        raise refusal from None

    def record_failure(self, error: ProviderError) -> ApiError:
        """Count a failure against the provider where it should, and return what the caller may see of it."""
        route = None if self._test else self._candidate.route
        error.message = redact_message(error.message, route.provider.api_key if route else "")
        if route:
            note_failure(route.provider, error, job_id=self.call_id)
        if error.fault is Fault.RATE_LIMITED:
            wait = str(math.ceil(health.pause_for(error)))
            return ApiError("rate_limited", f"The provider is busy: {error.message}", headers={"Retry-After": wait})
        return ApiError(error.fault.error_code, error.message)

    def note_answer(self) -> None:
        self._latency = time.monotonic() - self._begun_at
        if self._candidate.route and not self._test:
            metrics.PROVIDER_SECONDS.observe(
                self._latency, self._candidate.route.provider.name, self.model.model_type.kind
            )

    def settle(self, status: str, cost: Cost | None = None, *, error: ApiError | None = None, **counts: int) -> None:
        """End the call, charging `cost` at the price of the route that served it. Later calls do nothing."""
        charge = self._priced(self._candidate, cost) if cost else NOTHING
        ended = self._bill.settle(status, charge=charge, error=error, latency=self._latency, **counts)
        if ended and status == Call.Status.SUCCEEDED and (provider_id := self._bill.call.provider_id):
            health.record_success(provider_id)

    def _begin(self, number: int) -> None:
        candidate = self._candidates[number]
        provider_id = candidate.route.provider.id if candidate.route and not self._test else None
        self._bill.hold(self._priced(candidate, self._most), provider_id=provider_id, attempt=number)
        self._number, self._candidate, self._begun_at = number, candidate, time.monotonic()

    def _priced(self, candidate: Candidate, cost: Cost) -> Decimal:
        return cost(candidate.route.price) if candidate.route and not self._test else NOTHING


def _rank(
    caller: Caller, model: ModelSpec, routing: Any, resolved: Resolved | None
) -> tuple[tuple[Candidate, ...], tuple[str, ...]]:
    options = RoutingOptions.parse(routing)
    if not caller.test:
        model = _with_served_routes(model)
    conditions = Conditions(
        test=caller.test,
        today=timezone.localdate(),
        latency=latency.recent(model) if options.needs_latency else {},
        resting=health.resting() if len(model.routes) > 1 else frozenset(),
    )
    ranking = rank_routes(model, resolved, options, conditions)
    return ranking.candidates, ranking.warnings


def _with_served_routes(model: ModelSpec) -> ModelSpec:
    """Leave out the routes whose protocol has no endpoint for this kind of model."""
    path = "chat_path" if model.model_type == ModelType.TEXT else "speech_path"
    routes = tuple(route for route in model.routes if getattr(route.adapter, path))
    if len(routes) == len(model.routes):
        return model
    if not routes:
        raise ApiError("no_provider", f"No provider of '{model.model_id}' has a {model.model_type.kind} endpoint.")
    return replace(model, routes=routes)

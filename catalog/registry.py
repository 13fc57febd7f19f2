"""The catalog as this process sees it: an immutable snapshot that follows the database.

There is no lock. A thread or greenlet that held one while it waited for a pooled connection would stop the others,
which wait for the lock with connections in hand. Those that race each build a whole snapshot, and any may win.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from django.db import transaction

from catalog.loading import read_models, read_providers
from catalog.specs import ModelSpec
from catalog.stamps import read_stamp
from core.errors import ApiError
from providers.specs import ProviderSpec

MAX_AGE = 0.5
READ_ATTEMPTS = 3


@dataclass(frozen=True, eq=False)
class Catalog:
    #: The active models, by type and then id.
    models: tuple[ModelSpec, ...]
    providers: Mapping[int, ProviderSpec]
    #: Every readable model, active or not, by its case-folded id and aliases.
    by_name: Mapping[str, ModelSpec]
    #: Why each model that is left out could not be read, by model id.
    broken: Mapping[str, str]

    def model(self, name: str) -> ModelSpec:
        model = self.by_name.get(name.casefold())
        if model is None:
            raise ApiError("model_not_found", f"There is no model '{name[:200]}'.", param="modelId")
        if not model.active:
            advice = f" Its successor is '{model.successor}'." if model.successor else ""
            raise ApiError("model_not_found", f"The model '{model.model_id}' is switched off.{advice}", param="modelId")
        return model


@dataclass(frozen=True)
class _Snapshot:
    catalog: Catalog
    stamp: str | None
    checked_at: float
    epoch: object


_snapshot: _Snapshot | None = None
#: Replaced by `forget`, which thereby also voids a snapshot that another thread is still building.
_epoch = object()


def current() -> Catalog:
    global _snapshot
    snapshot, epoch, now = _snapshot, _epoch, time.monotonic()
    if snapshot and snapshot.epoch is epoch and now - snapshot.checked_at < MAX_AGE:
        return snapshot.catalog
    stamp = read_stamp()
    if snapshot and snapshot.epoch is epoch and snapshot.stamp == stamp:
        catalog = snapshot.catalog
    else:
        catalog, stamp = _read_whole(stamp)
    _snapshot = _Snapshot(catalog, stamp, now, epoch)
    return catalog


def forget() -> None:
    """Make this process read the catalog again at its next use."""
    global _epoch
    _epoch = object()


def forget_on_commit(**_: Any) -> None:
    # Once now, for the code that made the change, and again when the other threads can see it.
    forget()
    transaction.on_commit(forget)


def _read_whole(stamp: str | None) -> tuple[Catalog, str | None]:
    """Read again if a commit fell between the queries, since it could pair a model with another version's routes."""
    for _ in range(READ_ATTEMPTS):
        catalog, before, stamp = _read(), stamp, read_stamp()
        if stamp == before:
            break
    return catalog, before


def _read() -> Catalog:
    providers = read_providers()
    outcomes = read_models(providers)
    models = [outcome for outcome in outcomes.values() if isinstance(outcome, ModelSpec)]
    by_alias = {alias.casefold(): model for model in models for alias in model.aliases}
    return Catalog(
        models=tuple(model for model in models if model.active),
        providers=MappingProxyType(providers),
        by_name=MappingProxyType(by_alias | {model.model_id.casefold(): model for model in models}),
        broken=MappingProxyType({name: outcome for name, outcome in outcomes.items() if isinstance(outcome, str)}),
    )

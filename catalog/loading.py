"""Reads the stored catalog into immutable values, doing real work only for the models that have changed."""

import json
import logging
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from django.db import models
from django.db.models.functions import Cast

from catalog.models import AiModel, Route
from catalog.parsing import parse_model
from catalog.specs import ModelSpec
from providers.adapters import adapter_names
from providers.models import Provider
from providers.specs import ProviderSpec

#: A row by column, with its JSON still as text.
Row = dict[str, Any]
Stored = TypeVar("Stored", AiModel, Route)

logger = logging.getLogger(__name__)

#: Each model's last source and outcome. It is filled model by model, so threads that load together share the work.
_parsed: dict[int, tuple[object, ModelSpec | str]] = {}


def read_providers() -> dict[int, ProviderSpec]:
    """Every provider, straight from the database. One that cannot be used as it is stored counts as switched off."""
    adapters = adapter_names()
    providers = {}
    for row in Provider.objects.all():
        if row.adapter not in adapters or not isinstance(row.aliases, list):
            logger.error("Provider %s is treated as switched off: its adapter or aliases cannot be read.", row.name)
            row.active, row.aliases = False, []
        providers[row.pk] = row.spec()
    return providers


def read_models(providers: Mapping[int, ProviderSpec]) -> dict[str, ModelSpec | str]:
    """Every model, or why it cannot be read, by model id."""
    routes = defaultdict(list)
    for route in _rows(Route):
        routes[route["model_id"]].append((route, providers.get(route["provider_id"])))
    rows, outcomes = {row["id"]: row for row in _rows(AiModel)}, {}
    for pk, row in rows.items():
        source = (row, routes[pk])
        known = _parsed.get(pk)
        if known is None or known[0] != source:
            known = _parsed[pk] = (source, _parse(*source))
        outcomes[row["model_id"]] = known[1]
    for pk in _parsed.copy().keys() - rows.keys():
        _parsed.pop(pk, None)
    return outcomes


def _parse(row: Row, routes: list[tuple[Row, Any]]) -> ModelSpec | str:
    try:
        model = _instance(AiModel, row)
        stored = [_instance(Route, route) for route, _ in routes]
        for route, (_, provider) in zip(stored, routes, strict=True):
            route.provider = Provider(pk=provider.id, name=provider.name)
        spec = parse_model(model.document(stored), {provider.name: provider for _, provider in routes})
    except Exception as error:
        # Only a write that went round `save_model` gets here, and it may have stored anything.
        logger.error("Model %s is left out of the catalog: %s", row["model_id"], error)
        return str(error)
    return replace(spec, created_at=model.created_at)


def _rows(table: type[Stored]) -> list[Row]:
    """Comparing text is many times cheaper than decoding it and building model instances."""
    columns: dict[str, Any] = {
        field.attname: Cast(field.attname, models.TextField()) if isinstance(field, models.JSONField) else field.attname
        for field in table._meta.fields
    }
    return [dict(zip(columns, values, strict=True)) for values in table.objects.values_list(*columns.values())]


def _instance(table: type[Stored], row: Row) -> Stored:
    encoded = [field.attname for field in table._meta.fields if isinstance(field, models.JSONField)]
    return table(**row | {name: json.loads(row[name]) for name in encoded})

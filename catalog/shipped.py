"""Adds the shipped providers and models, each of them only once, so that an operator's edit or deletion stays."""

import logging
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.db import transaction

from catalog.files import read_document
from catalog.importing import Change
from catalog.models import ModelName, ShippedEntry
from catalog.parsing import CatalogError
from catalog.provider_entries import fill_provider
from catalog.saving import providers_by_name, save_model
from catalog.stamps import lock_catalog
from providers.changes import save_provider
from providers.models import Provider
from providers.specs import ProviderSpec

REASON = "Shipped with Gesso"
NAME_KEYS = {"provider": "name", "model": "modelId"}

logger = logging.getLogger(__name__)


def add_shipped_entries() -> list[Change]:
    """Returns what was added."""
    files = [read_document(path.read_bytes()) for path in sorted(settings.GESSO_CATALOG_DIR.glob("*.json"))]
    shipped = {
        (kind, entry[key]): entry
        for kind, key in NAME_KEYS.items()
        for file in files
        for entry in file.get(f"{kind}s", ())
    }
    if not _never_offered(shipped):
        return []
    with transaction.atomic():
        lock_catalog()
        # Asked again, since a process that started beside this one may have held the lock.
        return _add(_never_offered(shipped))


def _never_offered(shipped: Mapping[tuple[str, str], Any]) -> dict[tuple[str, str], Any]:
    offered = set(ShippedEntry.objects.values_list("kind", "name"))
    return {identity: entry for identity, entry in shipped.items() if identity not in offered}


def _add(entries: Mapping[tuple[str, str], Any]) -> list[Change]:
    changes, offered = [], []
    providers = None
    for (kind, name), entry in entries.items():
        try:
            if kind == "provider" and _add_provider(entry):
                changes.append(Change("provider", name, "added"))
            elif kind == "model" and _add_model(entry, providers := providers or providers_by_name()):
                changes.append(Change("model", name, "added"))
        except CatalogError as error:
            logger.error("The shipped %s %s was not added: %s", kind, name, error)
        else:
            offered.append(ShippedEntry(kind=kind, name=name))
    ShippedEntry.objects.bulk_create(offered)
    return changes


def _add_provider(entry: Mapping[str, Any]) -> bool:
    if Provider.objects.filter(name=entry["name"]).exists():
        return False
    provider = Provider()
    fill_provider(provider, entry)
    save_provider(provider, user=None, reason=REASON)
    return True


def _add_model(entry: Mapping[str, Any], providers: Mapping[str, ProviderSpec]) -> bool:
    """Leaves out the names that an operator has taken, and the routes whose provider an operator has removed."""
    keys = [name.casefold() for name in (entry["modelId"], *entry.get("aliases", ()))]
    taken = set(ModelName.objects.filter(key__in=keys).values_list("key", flat=True))
    if keys[0] in taken:
        return False
    aliases = [alias for alias in entry.get("aliases", ()) if alias.casefold() not in taken]
    routes = [route for route in entry.get("routes", ()) if route["provider"] in providers]
    save_model({**entry, "aliases": aliases, "routes": routes}, reason=REASON, providers=providers)
    return True

"""A provider as an entry of the catalog file. An entry never holds a key."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError

from catalog.models import without_defaults
from catalog.notation import as_integer
from catalog.parsing import CatalogError, Problem
from providers.adapters import adapter_names
from providers.changes import check_provider
from providers.models import Provider

#: Each key of an entry: the column that holds it, and its type.
FIELDS: dict[str, tuple[str, type]] = {
    "name": ("name", str),
    "aliases": ("aliases", list),
    "adapter": ("adapter", str),
    "baseUrl": ("base_url", str),
    "baseUrlEnv": ("base_url_env", str),
    "apiKeyEnv": ("api_key_env", str),
    "maxConcurrency": ("max_concurrency", int),
    "requestsPerMinute": ("requests_per_minute", int),
    "active": ("active", bool),
}
TYPE_NAMES = {str: "text", list: "a list of names", int: "a whole number", bool: "true or false"}


def provider_entry(provider: Provider) -> dict[str, Any]:
    values = {key: getattr(provider, column) for key, (column, _) in FIELDS.items()}
    given = without_defaults(**values)
    return {key: value for key, value in values.items() if key in given or key == "baseUrl"}


def fill_provider(provider: Provider, entry: Mapping[str, Any]) -> None:
    """Make an unsaved provider what the entry says. Raises CatalogError."""
    problems = [_unknown(key) for key in entry if key not in FIELDS]
    for key, (column, kind) in FIELDS.items():
        value = entry.get(key)
        if kind is int and (number := as_integer(value)) is not None:
            value = number
        if value is not None and type(value) is not kind:
            problems.append(Problem(key, f"Give {TYPE_NAMES[kind]}."))
        if type(value) is not kind:
            value = getattr(Provider(), column)
        setattr(provider, column, value.strip() if isinstance(value, str) else value)
    provider.adapter = provider.adapter if provider.adapter in adapter_names() else provider.adapter.lower()
    try:
        check_provider(provider)
    except ValidationError as error:
        keys = {column: key for key, (column, _) in FIELDS.items()}
        found = [Problem(keys[column], " ".join(messages)) for column, messages in error.message_dict.items()]
        problems += [problem for problem in found if problem.path not in {known.path for known in problems}]
    if problems:
        raise CatalogError(problems)


def _unknown(key: str) -> Problem:
    if key in ("apiKey", "key"):
        return Problem(
            key, "A catalog file holds no keys. Name a variable in apiKeyEnv, or enter the key in the admin."
        )
    return Problem(key, f"Unknown key. A provider has: {', '.join(FIELDS)}.")

"""The one function that saves a model, for the editor, imports and reverts alike."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from accounts.models import User
from catalog.differences import Difference, differences
from catalog.loading import read_providers
from catalog.models import NAME_LENGTH, AiModel, ModelName, Route
from catalog.parsing import CatalogError, Problem, parse_model
from catalog.prices import Price
from catalog.specs import ModelSpec
from catalog.spelling import respell_model
from catalog.stamps import lock_catalog
from providers.models import Provider
from providers.specs import ProviderSpec


class EditConflict(Exception):
    """Someone else has saved or deleted the model since the edit began."""


@dataclass(frozen=True)
class Saved:
    model: AiModel
    created: bool
    differences: list[Difference]


@transaction.atomic
def save_model(
    document: Mapping[str, Any],
    model: AiModel | None = None,
    *,
    user: User | None = None,
    reason: str = "",
    revision: int | None = None,
    needs_price: bool = False,
    providers: Mapping[str, ProviderSpec] | None = None,
) -> Saved:
    """Make `model`, or a new one, what this entry of the catalog file says, as one revision.

    An entry that changes nothing makes no revision. `revision` is the one that the edit began from. Raises
    CatalogError or EditConflict. No provider is ever changed here.
    """
    lock_catalog()
    row = AiModel(needs_price=needs_price) if model is None else _still_at(model, revision)
    entry, spec = check_model(document, model, providers)
    before = row.document() if row.pk else {}
    _fill(row, entry, spec)
    routes = list(_routes(row, entry, spec))
    changed = differences(before, row.document(routes))
    if not changed:
        return Saved(row, created=False, differences=[])
    if before:
        row.revision += 1
        row.needs_price = row.needs_price and not any(_charges(route.price) for route in spec.routes)
        row.routes.all().delete()
    vars(row).update(_history_user=user, _change_reason=reason[:100], saving_routes=routes)
    row.save()
    del vars(row)["saving_routes"]
    Route.objects.bulk_create(routes)
    return Saved(row, created=not before, differences=changed)


def check_model(
    document: Mapping[str, Any], model: AiModel | None, providers: Mapping[str, ProviderSpec] | None = None
) -> tuple[dict[str, Any], ModelSpec]:
    """The entry in its stored spelling, and its meaning. Raises CatalogError with everything that is wrong."""
    entry = respell_model(document)
    problems = [*_overlong_names(entry), *_taken_names(entry, model)]
    providers = providers_by_name() if providers is None else providers
    try:
        spec = parse_model(entry, providers)
    except CatalogError as error:
        raise CatalogError([*error.problems, *problems]) from None
    for index, route in enumerate(entry.get("routes", ())):
        if route["provider"] not in providers:
            problems.append(Problem(f"routes.{index}.provider", "Several providers have this alias. Use a name."))
    if problems:
        raise CatalogError(problems)
    return entry, spec


def providers_by_name(providers: Iterable[ProviderSpec] | None = None) -> dict[str, ProviderSpec]:
    """What a route may call each provider: its name, or an alias that no other provider has."""
    providers = list(read_providers().values() if providers is None else providers)
    aliases = [alias for provider in providers for alias in set(provider.aliases)]
    by_alias = {alias: provider for provider in providers for alias in provider.aliases if aliases.count(alias) == 1}
    return by_alias | {provider.name: provider for provider in providers}


def names_of(entry: Mapping[str, Any]) -> dict[str, str]:
    """The id and aliases of an entry that may not have been checked yet, by path."""
    aliases = entry["aliases"] if isinstance(entry.get("aliases"), list) else []
    names = {"modelId": entry.get("modelId")} | {f"aliases.{index}": alias for index, alias in enumerate(aliases)}
    return {path: name.strip() for path, name in names.items() if isinstance(name, str)}


def _still_at(model: AiModel, revision: int | None) -> AiModel:
    row = AiModel.objects.filter(pk=model.pk).prefetch_related("routes__provider").first()
    if row is None or revision not in (None, row.revision):
        raise EditConflict("Someone else has just changed it.")
    return row


def _overlong_names(entry: Mapping[str, Any]) -> Iterator[Problem]:
    for path, text in (names_of(entry) | {key: entry.get(key) for key in ("modelName", "successor")}).items():
        if isinstance(text, str) and len(text) > NAME_LENGTH:
            yield Problem(path, f"Use at most {NAME_LENGTH} characters.")


def _taken_names(entry: Mapping[str, Any], model: AiModel | None) -> Iterator[Problem]:
    names = names_of(entry)
    taken = ModelName.objects.filter(key__in=[name.casefold() for name in names.values()])
    owners = dict((taken.exclude(model=model) if model else taken).values_list("key", "model__model_id"))
    for path, name in names.items():
        if owner := owners.get(name.casefold()):
            yield Problem(path, f"'{name}' already names the model {owner}. Ids and aliases match in any letter case.")


def _fill(row: AiModel, entry: Mapping[str, Any], spec: ModelSpec) -> None:
    row.model_id = spec.model_id
    row.model_name = entry.get("modelName", "")
    row.model_type = spec.model_type.value
    row.aliases = list(spec.aliases)
    row.description = spec.description
    row.active = spec.active
    row.successor = spec.successor
    row.capabilities = entry.get("capabilities", {})
    row.config = entry.get("config", {})


def _routes(row: AiModel, entry: Mapping[str, Any], spec: ModelSpec) -> Iterator[Route]:
    for position, (stored, route) in enumerate(zip(entry.get("routes", ()), spec.routes, strict=True)):
        yield Route(
            model=row,
            position=position,
            provider=Provider(pk=route.provider.id, name=route.provider.name),
            upstream_model=stored.get("upstreamModel", ""),
            price=stored["price"],
            retires_on=route.retires_on,
            limits=stored.get("limits", []),
            config=stored.get("config", {}),
        )


def _charges(price: Price) -> bool:
    return any((price.credits, price.input, price.output, *(tier.credits for tier in price.tiers)))

"""Applies a catalog file, all of it or none of it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

from django.db import transaction

from accounts.models import User
from catalog.differences import Difference, differences
from catalog.exporting import VERSION
from catalog.loading import read_providers
from catalog.models import AiModel, ModelName, ShippedEntry
from catalog.parsing import MODEL_KEYS, CatalogError, Problem
from catalog.provider_entries import FIELDS, fill_provider, provider_entry
from catalog.registry import forget
from catalog.saving import names_of, providers_by_name, save_model
from catalog.spelling import respell_keys
from catalog.stamps import lock_catalog
from providers.changes import may_change_providers, save_provider
from providers.models import Provider
from providers.specs import ProviderSpec

REASON = "Imported"
FILE_KEYS = ("version", "providers", "models")


@dataclass(frozen=True)
class Change:
    kind: Literal["provider", "model"]
    name: str
    action: Literal["added", "updated", "unchanged"]
    differences: list[Difference] = field(default_factory=list)
    note: str = ""


def import_catalog(document: Mapping[str, Any], *, dry_run: bool = False, user: User | None = None) -> list[Change]:
    """Add or replace each entry by name, leaving the rest of the catalog alone. `user` is None for the command line.

    Raises CatalogError with every problem, each path led by its entry: `model clip-maker: routes.0.price`.
    """
    try:
        with transaction.atomic():
            lock_catalog()
            changes = _Import(user).run(respell_keys(document, FILE_KEYS))
            transaction.set_rollback(dry_run)
    finally:
        forget()
    return changes


def summary_of(changes: list[Change]) -> str:
    counts = Counter(change.action for change in changes)
    return f"{counts['added']} added, {counts['updated']} updated, {counts['unchanged']} unchanged."


class _Import:
    def __init__(self, user: User | None) -> None:
        self.user = user
        self.changes: list[Change] = []
        self.problems: list[Problem] = []

    def run(self, document: Mapping[str, Any]) -> list[Change]:
        self.problems += _file_problems(document)
        self._stop_at_problems()
        providers = self._entries(document, "provider", list(FIELDS))
        for label, entry in providers:
            with self._about(label):
                self._provider(entry)
        models = self._entries(document, "model", MODEL_KEYS)
        self._models(models, self._routable({entry.get("name"): entry for _, entry in providers}))
        self._stop_at_problems()
        return self.changes

    def _entries(
        self, document: Mapping[str, Any], kind: str, known: Sequence[str]
    ) -> list[tuple[str, dict[str, Any]]]:
        """Each entry with its label. The first of the `known` keys holds its name."""
        key, entries, seen = known[0], [], set()
        for position, given in enumerate(document.get(f"{kind}s") or (), start=1):
            with self._about(f"{kind} number {position}"):
                if not isinstance(given, dict):
                    raise CatalogError([Problem("", "Give an object.")])
                entry = respell_keys(given, known)
                if not isinstance(name := entry.get(key), str) or not (name := name.strip()):
                    raise CatalogError([Problem(key, "This is required, as text.")])
                identity = name.casefold() if kind == "model" else name
                if identity in seen:
                    self.problems.append(Problem(f"{kind} {name}: {key}", f"The file has this {kind} twice."))
                else:
                    seen.add(identity)
                    entries.append((f"{kind} {name}", entry | {key: name}))
        return entries

    def _provider(self, entry: dict[str, Any]) -> None:
        provider = Provider.objects.filter(name=entry["name"]).first() or Provider()
        before = provider_entry(provider) if provider.pk else {}
        fill_provider(provider, entry)
        changed, note = differences(before, provider_entry(provider)), ""
        if changed and not may_change_providers(self.user):
            message = "Only a superuser may add or change a provider. Take it out of the file to import the rest."
            raise CatalogError([Problem(changed[0].path if before else "", message)])
        if changed and save_provider(provider, user=self.user, reason=REASON):
            note = "Its stored key is cleared, because its address has a new origin."
        if not before:
            key = f"the key in {provider.api_key_env}" if provider.api_key_env else "no key yet"
            note = f"It calls {provider.base_url or f'the address in {provider.base_url_env}'}, with {key}."
        self._record("provider", provider.name, not before, changed, note)

    def _routable(self, in_file: Mapping[Any, Any]) -> dict[str, ProviderSpec]:
        stored = read_providers().values()
        # A provider that was refused is reported once, not again for each route that names it.
        refused = {name: ProviderSpec(0, name, "", "") for name in in_file}
        own = providers_by_name(provider for provider in stored if provider.name in in_file)
        return refused | providers_by_name(stored) | own | {provider.name: provider for provider in stored}

    def _models(self, entries: list[tuple[str, dict[str, Any]]], providers: Mapping[str, ProviderSpec]) -> None:
        stored = {row.model_id.casefold(): row for row in AiModel.objects.defer("capabilities", "config")}
        replaced = {entry["modelId"].casefold() for _, entry in entries}
        wanted = {name.casefold(): entry["modelId"] for _, entry in entries for name in names_of(entry).values()}
        self._release_aliases(stored, replaced, wanted, providers)
        for label, entry in entries:
            with self._about(label):
                row = stored.get(entry["modelId"].casefold())
                saved = save_model(entry, row, user=self.user, reason=REASON, providers=providers)
                self._record("model", saved.model.model_id, saved.created, saved.differences)

    def _release_aliases(
        self,
        stored: Mapping[str, AiModel],
        replaced: set[str],
        wanted: Mapping[str, str],
        providers: Mapping[str, ProviderSpec],
    ) -> None:
        """Free the aliases that the file gives to another model: those of its own models, and of shipped ones."""
        shipped = set(ShippedEntry.objects.filter(kind="model").values_list("name", flat=True))
        for key, row in stored.items():
            aliases = names_of({"aliases": row.aliases}).values()
            lost = [alias for alias in aliases if wanted.get(alias.casefold(), key).casefold() != key]
            if lost and key in replaced:
                ModelName.objects.filter(model=row, key__in=[alias.casefold() for alias in lost]).delete()
            elif lost and row.model_id in shipped:
                with self._about(f"model {row.model_id}"):
                    entry = row.document() | {"aliases": [alias for alias in aliases if alias not in lost]}
                    saved = save_model(entry, row, user=self.user, reason=REASON, providers=providers)
                    note = "This shipped model gives up an alias that the file uses for another model."
                    self._record("model", row.model_id, False, saved.differences, note)

    def _record(
        self, kind: Literal["provider", "model"], name: str, created: bool, changed: list[Difference], note: str = ""
    ) -> None:
        if created:
            self.changes.append(Change(kind, name, "added", note=note))
        else:
            self.changes.append(Change(kind, name, "updated" if changed else "unchanged", changed, note))

    @contextmanager
    def _about(self, label: str) -> Iterator[None]:
        try:
            yield
        except CatalogError as error:
            for problem in error.problems:
                self.problems.append(Problem(f"{label}: {problem.path}" if problem.path else label, problem.message))

    def _stop_at_problems(self) -> None:
        if self.problems:
            raise CatalogError(self.problems)


def _file_problems(document: Mapping[str, Any]) -> Iterator[Problem]:
    version = document.get("version")
    if version is True or version not in (VERSION, str(VERSION)):
        yield Problem("version", f'A catalog file says "version": {VERSION}, the only version that this Gesso reads.')
    for key in document:
        if key not in (*FILE_KEYS, "$schema"):
            yield Problem(key, f"Unknown key. A catalog file has: {', '.join(FILE_KEYS)}.")
    for key in ("providers", "models"):
        if not isinstance(document.get(key, []), list):
            yield Problem(key, "Give a list.")

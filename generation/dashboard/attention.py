"""What needs an operator's attention. A user is told only of what they may open."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from catalog import registry
from catalog.admin.flags import Flag, flags_of
from catalog.models import AiModel
from core.admin.display import counted, list_url, url_of
from generation.models import Cluster, Job, Webhook
from generation.models.jobs import TO_LOOK_INTO
from providers.admin.states import State, state_of
from providers.encryption import decrypt
from providers.models import Provider

URGENCY = ["danger", "warning", ""]
NAMES_SHOWN = 6
WEBHOOKS_CHECKED = 500
MODEL_TROUBLES = {
    Flag.BROKEN: "cannot be read",
    Flag.RETIRED: "with every route retired",
    Flag.RETIRING: "with a route about to retire",
    Flag.NEEDS_PRICE: "without a price",
}


@dataclass(frozen=True)
class Notice:
    tone: str
    title: str
    detail: str
    url: str


def may_view(request: HttpRequest, model: Any) -> bool:
    return admin.site.get_model_admin(model).has_view_or_change_permission(request)


def notices_for(request: HttpRequest) -> list[Notice]:
    notices = [notice for model, check in CHECKS.items() if may_view(request, model) for notice in check()]
    return sorted(notices, key=lambda notice: URGENCY.index(notice.tone))


def _clusters() -> Iterator[Notice]:
    if not Cluster.objects.working().exists():
        detail = "Jobs wait until one runs. Start “gesso worker”, or “gesso serve” without --no-worker."
        yield Notice("danger", "No worker is running", detail, list_url(Cluster))


def _jobs() -> Iterator[Notice]:
    if count := Job.objects.filter(TO_LOOK_INTO).count():
        title, detail = f"{counted(count, 'job')} with an unknown outcome", "Refunded, but the vendor may have billed."
        yield Notice("warning", title, detail, list_url(Job, unknown="open"))


def _providers() -> Iterator[Notice]:
    keyless = []
    for provider in Provider.objects.select_related("health"):
        state = state_of(provider)
        if state is State.NO_KEY:
            keyless.append(provider.name)
        elif state.tone in ("danger", "warning"):
            yield Notice(state.tone, f"{provider}: {state.label.lower()}", state.meaning, url_of(provider))
    if keyless:
        yield Notice("", f"{counted(len(keyless), 'provider')} with no key", _some(keyless), list_url(Provider))


def _models() -> Iterator[Notice]:
    catalog, flagged = registry.current(), defaultdict(list)
    for row in AiModel.objects.only("model_id", "active", "needs_price"):
        for flag in flags_of(row, catalog):
            flagged[flag].append(row.model_id)
    for flag, trouble in MODEL_TROUBLES.items():
        if names := flagged[flag]:
            title = f"{counted(len(names), 'model')} {trouble}"
            yield Notice(flag.tone, title, _some(names), list_url(AiModel, state=flag.name.lower()))


def _webhooks() -> Iterator[Notice]:
    # A lost encryption key is an old one, so the oldest secrets tell.
    oldest = Webhook.objects.filter(active=True).order_by("created_at")[:WEBHOOKS_CHECKED]
    if not all(map(decrypt, oldest.values_list("encrypted_secret", flat=True))):
        detail = "None of GESSO_ENCRYPTION_KEYS opens them, so their events are not sent. Put the old key back."
        yield Notice("danger", "Webhook secrets are unreadable", detail, list_url(Webhook))


def _some(names: Sequence[str]) -> str:
    more = len(names) - NAMES_SHOWN
    return ", ".join(names[:NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


CHECKS: dict[Any, Callable[[], Iterator[Notice]]] = {
    Cluster: _clusters,
    Provider: _providers,
    Job: _jobs,
    AiModel: _models,
    Webhook: _webhooks,
}

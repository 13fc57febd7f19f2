"""What an operator should know about a model at a glance."""

from collections.abc import Iterator
from datetime import timedelta
from enum import Enum
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from catalog import registry
from catalog.models import AiModel

RETIREMENT_NOTICE = timedelta(days=30)


class Flag(Enum):
    READY = ("Ready", "success", "Live keys can use it.")
    NO_KEY = ("No key", "neutral", "None of its providers is set up, so only test keys can use it.")
    NO_ROUTE = ("No route", "warning", "It has no route, so only test keys can use it.")
    RETIRING = ("Retiring", "warning", "One of its routes retires within 30 days.")
    RETIRED = ("Retired", "warning", "All its routes have retired.")
    NEEDS_PRICE = ("Needs a price", "warning", "It was added automatically, and is free until it is priced.")
    OFF = ("Off", "neutral", "It is switched off, and hidden from callers.")
    BROKEN = ("Broken", "danger", "It was changed outside the admin and cannot be read. Open it to see why.")

    def __init__(self, label: str, tone: str, meaning: str) -> None:
        self.label, self.tone, self.meaning = label, tone, meaning


def flags_of(row: AiModel, catalog: registry.Catalog) -> list[Flag]:
    return list(_flags(row, catalog))


def _flags(row: AiModel, catalog: registry.Catalog) -> Iterator[Flag]:
    today, spec = timezone.localdate(), catalog.by_name.get(row.model_id.casefold())
    if row.model_id in catalog.broken:
        yield Flag.BROKEN
    elif not row.active:
        yield Flag.OFF
    elif spec:
        living = [route for route in spec.routes if not route.is_retired(today)]
        if living:
            yield Flag.READY if any(route.is_usable(today) for route in living) else Flag.NO_KEY
        else:
            yield Flag.RETIRED if spec.routes else Flag.NO_ROUTE
        if any(route.is_retired(today + RETIREMENT_NOTICE) for route in living):
            yield Flag.RETIRING
    if row.needs_price:
        yield Flag.NEEDS_PRICE


class FlagFilter(admin.SimpleListFilter):
    title = "state"
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(flag.name.lower(), flag.label) for flag in Flag]

    def queryset(self, request: HttpRequest, queryset: QuerySet[AiModel]) -> QuerySet[AiModel]:
        if (flag := Flag.__members__.get((self.value() or "").upper())) is None:
            return queryset
        catalog = registry.current()
        rows = AiModel.objects.only("model_id", "active", "needs_price")
        return queryset.filter(pk__in=[row.pk for row in rows if flag in flags_of(row, catalog)])

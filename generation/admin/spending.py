"""What the lists of jobs and of calls share. Both tables are large, so neither list joins or sorts."""

from typing import Any

from django.contrib import admin, messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from unfold.contrib.filters.admin import TextFilter
from unfold.decorators import display

from accounts.models import User
from core.admin.base import ReadOnlyAdmin
from core.admin.display import amount, badge, two_lines
from core.parsers import storable
from generation.models import Call, Job

MOST_MATCHES = 1000
TONES = {"running": "info", "succeeded": "success", "failed": "danger", "lost": "warning"}


def provider_name(row: Any) -> str:
    return row.provider.name if row.provider else "Sandbox" if getattr(row, "test", True) else "No provider"


class ModelFilter(TextFilter):
    """Typed, because the choices would be a thousand models."""

    title = "model id"
    parameter_name = "model"

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        name = storable(self.value() or "").strip()
        return queryset.filter(model_id__iexact=name) if name else queryset


class ModeFilter(admin.SimpleListFilter):
    title = "mode"
    parameter_name = "mode"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("live", "Live"), ("test", "Test")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(test=self.value() == "test") if self.value() else queryset


class SpendingAdmin(ReadOnlyAdmin):
    list_filter: list[Any] = ["status", "kind", ModeFilter, "created_at", "provider", ModelFilter]
    list_filter_submit = True
    list_select_related = ()
    ordering = ["-created_at"]
    sortable_by = ["created"]
    search_fields = ["model_id"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).prefetch_related("user", "provider")

    def matching(self, term: str) -> Q:
        found = Q(model_id__icontains=term) | Q(error_code=term)
        found |= Q(user__in=User.objects.filter(username__icontains=term))
        digits = term.lower().replace("-", "")
        if 8 <= len(digits) <= 32 and set(digits) <= set("0123456789abcdef"):
            found |= Q(pk__range=(digits.ljust(32, "0"), digits.ljust(32, "f")))
        return found

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        if not (term := search_term.strip()):
            return queryset, False
        # One pass over the table, where counting the matches and then fetching a page would make two.
        matches = queryset.filter(self.matching(term)).order_by("-created_at")
        ids = list(matches.values_list("pk", flat=True)[:MOST_MATCHES])
        if len(ids) == MOST_MATCHES and request.method == "GET":
            messages.info(request, f"These are the newest {MOST_MATCHES:,} matches. Add a filter to find older ones.")
        return queryset.filter(pk__in=ids), False

    @display(description="Status")
    def state(self, row: Job | Call) -> str:
        label = badge(row.get_status_display(), TONES.get(row.status, ""))
        return two_lines(label, row.error_code) if row.error_code else label

    @display(description="Model")
    def route(self, row: Job | Call) -> str:
        return two_lines(row.model_id, provider_name(row))

    @display(description="User")
    def owner(self, row: Job | Call) -> str:
        return two_lines(row.user, "Test" if row.test else "")

    def credits(self, row: Job | Call) -> str:
        return two_lines(amount(row.held), "held") if row.held else amount(row.charged)

    @display(ordering="created_at")
    def created(self, row: Job | Call) -> str:
        created_at = timezone.localtime(row.created_at)
        return two_lines(f"{created_at:%H:%M:%S}", f"{created_at:%Y-%m-%d}")

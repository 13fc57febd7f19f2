"""A provider's revisions, and going back to one. No revision holds a key."""

from itertools import zip_longest
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from core.admin.views import ObjectView
from providers.models import Provider

PAGE_SIZE = 20


class HistoryView(ObjectView):
    def get(self, request: HttpRequest) -> HttpResponse:
        records = self.object.history.select_related("history_user").order_by("-history_id")
        page = Paginator(records, PAGE_SIZE).get_page(request.GET.get("page"))
        shown = list(page)
        older = [*shown[1:], *records[page.end_index() : page.end_index() + 1]]
        return self.render(
            "admin/providers/history.html",
            title="History",
            page=page,
            revisions=[(record, _changes(record, before)) for record, before in zip_longest(shown, older) if record],
            may_revert=self.model_admin.has_change_permission(request),
        )

    def post(self, request: HttpRequest) -> HttpResponse:
        if not self.model_admin.has_change_permission(request):
            raise PermissionDenied
        version = request.POST.get("version", "")
        record = get_object_or_404(self.object.history.all(), pk=version[:18] if version.isdecimal() else 0)
        provider = record.instance
        # Django would otherwise take it for a second provider of the same name.
        provider._state.adding = False
        reason = f"Reverted to {record.history_date:%Y-%m-%d %H:%M:%S}"
        try:
            self.model_admin.store(request, provider, reason=reason)
        except ValidationError as error:
            messages.error(request, f"Nothing was reverted. {' '.join(error.messages)}")
        else:
            self.log(f"{reason}.")
            messages.success(request, f"{reason}.")
        return self.back()


def _changes(record: Any, before: Any) -> list[tuple[str, str, str]]:
    changes = record.diff_against(before).changes if before else []
    return [(_label(change.field), _text(change.old), _text(change.new)) for change in changes]


def _label(field: str) -> str:
    return str(Provider._meta.get_field(field).verbose_name)  # type: ignore[union-attr]


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return (", ".join(map(str, value)) if isinstance(value, list) else str(value or "")) or "(empty)"

"""A model's revisions, going back to one, and the models that were deleted."""

from itertools import zip_longest
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from catalog.admin.pages import Page, page_url
from catalog.differences import differences
from catalog.models import AiModel, ModelName
from catalog.parsing import CatalogError
from catalog.revisions import restorable_document
from catalog.saving import EditConflict, save_model

PAGE_SIZE = 20


def version_or_404(version: int | str, **conditions: Any) -> Any:
    return get_object_or_404(AiModel.history.all(), pk=version if str(version).isdecimal() else 0, **conditions)


class HistoryPage(Page):
    template = "history.html"

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        model = get_object_or_404(AiModel, pk=pk)
        records = model.history.select_related("history_user").order_by("-history_id")
        page = Paginator(records, PAGE_SIZE).get_page(request.GET.get("page"))
        shown = list(page)
        older = [*shown[1:], *records[page.end_index() : page.end_index() + 1]]
        revisions = [
            {"record": record, "differences": differences(before.document, record.document) if before else None}
            for record, before in zip_longest(shown, older)
        ]
        return self.render("History", model, page=page, revisions=revisions)


class RevertPage(Page):
    template = "revert.html"
    needs = ("change",)

    def get(self, request: HttpRequest, pk: int, version: int, **context: Any) -> HttpResponse:
        model, record = get_object_or_404(AiModel, pk=pk), version_or_404(version, id=pk)
        changes = differences(model.document(), restorable_document(record))
        return self.render(
            f"Revert to revision {record.revision}", model, record=record, differences=changes, **context
        )

    def post(self, request: HttpRequest, pk: int, version: int) -> HttpResponse:
        model, record = get_object_or_404(AiModel, pk=pk), version_or_404(version, id=pk)
        seen = model.revision if request.POST.get("revision") == str(model.revision) else 0
        reason = f"Reverted to revision {record.revision}"
        try:
            save_model(restorable_document(record), model, user=self.user, reason=reason, revision=seen)
        except CatalogError as error:
            return self.get(request, pk, version, problems=error.problems)
        except EditConflict:
            return self.get(request, pk, version, conflict=True)
        messages.success(request, f"{record.model_id} was reverted to revision {record.revision}.")
        return redirect(page_url("change", pk))


class DeletedPage(Page):
    template = "deleted.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        deletions = AiModel.history.filter(history_type="-").select_related("history_user")
        page = Paginator(deletions, PAGE_SIZE).get_page(request.GET.get("page"))
        rows = [
            {
                "deletion": deletion,
                # The routes are gone by the time a deletion is recorded, so the revision before it is restored.
                "last": AiModel.history.filter(id=deletion.id).exclude(history_type="-").first(),
                "id_in_use": ModelName.objects.filter(key=deletion.model_id.casefold()).exists(),
            }
            for deletion in page
        ]
        return self.render("Deleted models", page=page, rows=rows)

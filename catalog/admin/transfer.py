"""Importing a catalog file, after a look at what it would change, and exporting one."""

import hashlib
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from catalog.admin.pages import Page, page_url
from catalog.exporting import export_catalog
from catalog.files import decode, parse_document, write_document
from catalog.importing import Change, import_catalog, summary_of
from catalog.models import AiModel
from catalog.parsing import CatalogError, Problem
from core.parsers import storable


class ImportPage(Page):
    template = "import.html"
    needs = ("add", "change")

    def get(self, request: HttpRequest, **context: Any) -> HttpResponse:
        return self.render("Import a catalog file", **context)

    def post(self, request: HttpRequest) -> HttpResponse:
        pasted, approved = storable(request.POST.get("text", "")), request.POST.get("approved")
        try:
            text, note = self._uploaded() or (pasted, None)
            with transaction.atomic():
                changes = import_catalog(parse_document(text), user=self.user)
                # Only what was previewed is kept, even if someone has edited the catalog since.
                transaction.set_rollback(approved != _fingerprint(changes))
        except CatalogError as error:
            return self.get(request, text=pasted, problems=error.problems)
        if approved == _fingerprint(changes):
            messages.success(request, f"Imported: {summary_of(changes)}")
            return redirect(page_url("changelist"))
        return self.render(
            "Check the import",
            template="import_preview.html",
            text=text,
            note="The catalog has changed since the last preview. Please check again." if approved else note,
            changes=[change for change in changes if change.action != "unchanged"],
            summary=summary_of(changes),
            fingerprint=_fingerprint(changes),
        )

    def _uploaded(self) -> tuple[str, str | None] | None:
        if (file := self.request.FILES.get("file")) is None:
            return None
        if (file.size or 0) > settings.GESSO_MAX_BODY_BYTES:
            raise CatalogError([Problem("", f"A file may be at most {settings.GESSO_MAX_BODY_BYTES:,} bytes.")])
        return decode(file.read())


class ExportPage(Page):
    def get(self, request: HttpRequest) -> HttpResponse:
        return download()


def download(models: QuerySet[AiModel] | None = None) -> HttpResponse:
    return HttpResponse(
        write_document(export_catalog(models)),
        content_type="application/json",
        headers={"Content-Disposition": f'attachment; filename="catalog-{timezone.localdate()}.json"'},
    )


def _fingerprint(changes: list[Change]) -> str:
    return hashlib.sha256(repr(changes).encode()).hexdigest()

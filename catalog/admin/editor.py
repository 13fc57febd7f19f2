"""The model editor. Its form is drawn by a script, and posts one field: the model's entry of the catalog file."""

from contextlib import suppress
from dataclasses import asdict
from itertools import count
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from catalog import registry
from catalog.admin.flags import flags_of
from catalog.admin.form_schema import form_schema
from catalog.admin.history import version_or_404
from catalog.admin.pages import Page, page_url
from catalog.differences import differences
from catalog.drafts.drafting import draft_model
from catalog.files import parse_document, write_document
from catalog.model_types import ModelType
from catalog.models import AiModel, ModelName
from catalog.parsing import CatalogError
from catalog.revisions import restorable_document
from catalog.saving import EditConflict, save_model
from catalog.spelling import respell_model
from core.parsers import storable


class EditForm(forms.Form):
    document = forms.CharField(strip=False, required=False)
    note = forms.CharField(max_length=100, required=False)
    #: The revision that the edit began from, and the newer one that the operator has agreed to replace.
    revision = forms.IntegerField(required=False)
    overwrite = forms.IntegerField(required=False)


class EditorPage(Page):
    template = "editor.html"

    def show(self, model: AiModel | None, text: str, error: CatalogError | None = None, **context: Any) -> HttpResponse:
        editable = self.may["change" if model else "add"]
        problems = error.problems if error else []
        setup = {
            **form_schema(),
            "entry": _respelled(text),
            "problems": [asdict(problem) for problem in problems],
            "unsaved": model is None or text != write_document(model.document()),
            "editable": editable,
            "pk": model and model.pk,
            "previewUrl": page_url("preview"),
            "tokenUrl": page_url("token"),
        }
        context = {"revision": model and model.revision, "note": storable(self.request.POST.get("note", ""))} | context
        return self.render(
            "Change model" if model else "Add model",
            model,
            text=text,
            setup=setup,
            problems=problems,
            editable=editable,
            flags=model and flags_of(model, registry.current()),
            is_fullwidth="1",
            **context,
        )

    def save(self, model: AiModel | None) -> HttpResponse:
        form = EditForm(self.request.POST)
        text = storable(self.request.POST.get("document", ""))
        valid, typed = form.is_valid(), form.cleaned_data
        # A post that names no revision cannot show that it has seen the latest one.
        began = typed.get("revision") or 0
        if not valid:
            return self.show(model, text, revision=began, form_errors=form.errors)
        try:
            entry = parse_document(text)
            saved = save_model(entry, model, user=self.user, reason=typed["note"], revision=typed["overwrite"] or began)
        except CatalogError as error:
            return self.show(model, text, error, revision=began)
        except EditConflict:
            return self._conflict(self.kwargs["pk"], text, began)
        if saved.differences:
            messages.success(self.request, f"{saved.model} was {'added' if saved.created else 'saved'}.")
        else:
            messages.info(self.request, f"Nothing in {saved.model} was changed.")
        return redirect(page_url("change", saved.model.pk) if self.may["view"] else "admin:index")

    def _conflict(self, pk: int, text: str, began: int) -> HttpResponse:
        model = AiModel.objects.filter(pk=pk).first()
        if model is None:
            notes = ["Someone deleted this model while you were editing it. Save to add it again."]
            return self.show(None, text, notes=notes)
        base = model.history.filter(revision=began).first()
        theirs = differences(base.document, model.document()) if base else []
        return self.show(model, text, revision=began, conflict={"latest": model.history.first(), "differences": theirs})


class AddPage(EditorPage):
    needs = ("add",)

    def get(self, request: HttpRequest) -> HttpResponse:
        entry: dict[str, Any] = {"modelId": "", "modelType": ModelType.IMAGE}
        notes = []
        if "copy" in request.GET:
            self.require("view")
            source = request.GET["copy"]
            original = get_object_or_404(AiModel, pk=source if source.isdecimal() else 0)
            entry, notes = (
                _copy_of(original),
                [f"This is a copy of {original}, without its aliases. It is not saved yet."],
            )
        elif "version" in request.GET:
            self.require("view")
            entry = restorable_document(version_or_404(request.GET["version"]))
            notes = ["This is the model as it was last saved. Save to restore it."]
        return self.show(None, write_document(entry), notes=notes)

    def post(self, request: HttpRequest) -> HttpResponse:
        return self.save(None)


class ChangePage(EditorPage):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        model = get_object_or_404(AiModel, pk=pk)
        if "version" not in request.GET:
            return self.show(model, write_document(model.document()))
        record = version_or_404(request.GET["version"], id=pk)
        notes = [f"This is revision {record.revision}. Save to make it the current one."]
        return self.show(model, write_document(restorable_document(record)), notes=notes)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        self.require("change")
        model = AiModel.objects.filter(pk=pk).first()
        return self.save(model) if model else self._conflict(pk, storable(request.POST.get("document", "")), 0)


class DraftPage(EditorPage):
    """Takes a pasted schema, and opens the editor on a model drafted from it."""

    needs = ("add",)

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.render("Draft a model from a schema", template="draft.html")

    def post(self, request: HttpRequest) -> HttpResponse:
        text = storable(request.POST.get("schema", ""))
        try:
            draft = draft_model(parse_document(text), registry.current().providers.values())
        except CatalogError as error:
            return self.render("Draft a model from a schema", template="draft.html", text=text, problems=error.problems)
        notes = ["This draft is not saved yet. A schema holds no price: enter one under Routes.", *draft.notes]
        return self.show(None, write_document(draft.entry), notes=notes)


def _respelled(text: str) -> str | None:
    """The entry in the spelling that the form reads; None if only the JSON tab can show it."""
    with suppress(CatalogError):
        return write_document(respell_model(parse_document(text)))
    return None


def _copy_of(model: AiModel) -> dict[str, Any]:
    entry = model.document()
    ids = (f"{model.model_id}-copy{f'-{number}' if number > 1 else ''}" for number in count(1))
    entry["modelId"] = next(name for name in ids if not ModelName.objects.filter(key=name.casefold()).exists())
    entry["modelName"] = f"{model.model_name or model.model_id} (copy)"
    entry.pop("aliases", None)
    for route in entry.get("routes", ()):
        # A route without the vendor's id sends the model's own, which the copy no longer has.
        route.setdefault("upstreamModel", model.model_id)
    return entry

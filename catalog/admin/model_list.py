"""The list of models, and the addresses of all the catalog's pages."""

from typing import cast

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.urls import URLPattern, path
from django.utils.html import format_html
from unfold.admin import ModelAdmin
from unfold.decorators import action, display

from accounts.models import User
from catalog import registry
from catalog.admin import editor, history, preview, transfer
from catalog.admin.flags import FlagFilter, flags_of
from catalog.admin.pricing import describe_price
from catalog.models import AiModel
from catalog.parsing import CatalogError
from catalog.saving import EditConflict, save_model

PAGES = [
    ("add/", editor.AddPage, "add"),
    ("<int:pk>/change/", editor.ChangePage, "change"),
    ("<int:pk>/history/", history.HistoryPage, "history"),
    ("<int:pk>/history/<int:version>/", history.RevertPage, "revert"),
    ("deleted/", history.DeletedPage, "deleted"),
    ("draft/", editor.DraftPage, "draft"),
    ("import/", transfer.ImportPage, "import"),
    ("export/", transfer.ExportPage, "export"),
    ("preview/", preview.PreviewEndpoint, "preview"),
    ("token/", preview.TokenEndpoint, "token"),
]


@admin.register(AiModel)
class AiModelAdmin(ModelAdmin):
    list_display = ["name", "model_type", "providers", "price", "state", "updated"]
    list_filter = ["model_type", FlagFilter, "routes__provider"]
    ordering = ["model_id"]
    list_per_page = 50
    list_before_template = "admin/catalog/list_tools.html"
    search_fields = ["names__key", "model_name", "routes__upstream_model"]
    search_help_text = "Search by id, alias, name or the vendor's id"
    actions = ["switch_on", "switch_off", "export_selected"]

    class Media:
        css = {"all": ["catalog/pages.css"]}

    def get_urls(self) -> list[URLPattern]:
        own = [
            path(route, self.admin_site.admin_view(page.as_view()), name=f"catalog_aimodel_{name}")
            for route, page, name in PAGES
        ]
        # Django's own form would save a model unchecked. Its nameless catch-all only redirects to that form.
        replaced = {None, *(url.name for url in own)}
        return own + [url for url in super().get_urls() if url.name not in replaced]

    def get_queryset(self, request: HttpRequest) -> QuerySet[AiModel]:
        return super().get_queryset(request).prefetch_related("routes__provider")

    def delete_model(self, request: HttpRequest, obj: AiModel) -> None:
        vars(obj)["_history_user"] = request.user
        obj.delete()

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[AiModel]) -> None:
        for model in queryset:
            self.delete_model(request, model)

    @display(description="Model", ordering="model_id")
    def name(self, row: AiModel) -> str:
        name = row.model_name or row.model_id
        return format_html('<span class="two-lines"><b>{}</b><small>{}</small></span>', name, row.model_id)

    @display()
    def providers(self, row: AiModel) -> str:
        return ", ".join(route.provider.name for route in row.routes.all()) or "None"

    @display(description="Price in credits")
    def price(self, row: AiModel) -> str:
        spec = registry.current().by_name.get(row.model_id.casefold())
        return describe_price(spec.routes[0].price) if spec and spec.routes else ""

    @display()
    def state(self, row: AiModel) -> str:
        return render_to_string("admin/catalog/flags.html", {"flags": flags_of(row, registry.current())})

    @display(ordering="updated_at")
    def updated(self, row: AiModel) -> str:
        return f"{row.updated_at:%Y-%m-%d}"

    @action(description="Switch on selected models", permissions=["change"])
    def switch_on(self, request: HttpRequest, queryset: QuerySet[AiModel]) -> None:
        self._switch(request, queryset, active=True)

    @action(description="Switch off selected models", permissions=["change"])
    def switch_off(self, request: HttpRequest, queryset: QuerySet[AiModel]) -> None:
        self._switch(request, queryset, active=False)

    @action(description="Export selected models", permissions=["view"])
    def export_selected(self, request: HttpRequest, queryset: QuerySet[AiModel]) -> HttpResponse:
        return transfer.download(queryset)

    def _switch(self, request: HttpRequest, queryset: QuerySet[AiModel], *, active: bool) -> None:
        reason, count = "Switched on" if active else "Switched off", 0
        for row in queryset.exclude(active=active):
            try:
                entry = row.document() | {"active": active}
                save_model(entry, row, user=cast(User, request.user), reason=reason, revision=row.revision)
                count += 1
            except (CatalogError, EditConflict) as error:
                messages.error(request, f"{row} was left as it is. {error}")
        messages.success(request, f"{reason} {count} model{'' if count == 1 else 's'}.")

from typing import Any, cast

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.decorators import method_decorator
from django.views.decorators.debug import sensitive_post_parameters
from unfold.decorators import display

from accounts.models import User
from core.admin.base import BaseAdmin, SuperuserWrites
from core.admin.display import badge, two_lines
from providers.admin.actions import ConnectionTestView, ResetView
from providers.admin.forms import ProviderForm
from providers.admin.history import HistoryView
from providers.admin.states import health_of, key_source, state_of
from providers.changes import save_provider
from providers.models import Provider


@admin.register(Provider)
class ProviderAdmin(SuperuserWrites, BaseAdmin):
    form = ProviderForm
    list_display = ["provider", "adapter", "state", "key"]
    list_select_related = ["health"]
    search_fields = ["name", "adapter", "base_url"]
    search_help_text = "Search by name, adapter or address"
    change_form_outer_before_template = "admin/providers/health.html"
    object_views = {"history": HistoryView, "test": ConnectionTestView, "reset": ResetView}

    def get_fieldsets(self, request: HttpRequest, obj: Provider | None = None) -> list[tuple[str | None, Any]]:
        key_fields = ["new_key", "clear_key"] if obj and obj.encrypted_key else ["new_key"]
        return [
            (None, {"fields": ["name", "adapter", "base_url", "active"]}),
            ("Key", {"fields": [*(key_fields if self.has_change_permission(request) else []), "api_key_env"]}),
            ("Limits", {"fields": ["max_concurrency", "requests_per_minute"]}),
            ("Advanced", {"fields": ["aliases", "base_url_env"]}),
        ]

    @method_decorator(sensitive_post_parameters())
    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().changeform_view(request, *args, **kwargs)

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **options: Any) -> Any:
        if options["obj"]:
            # Read again, because a refused form has left its values on the object.
            saved = Provider.objects.get(pk=options["obj"].pk)
            context |= {"state": state_of(saved), "health": health_of(saved), "figures": self.figures(saved)}
            context["key_source"] = key_source(saved)
        return super().render_change_form(request, context, **options)

    def figures(self, provider: Provider) -> dict[str, object]:
        return {"Failures in a row": health_of(provider).consecutive_failures}

    def save_model(self, request: HttpRequest, obj: Provider, form: ProviderForm, change: bool) -> None:
        new_key = form.key_change
        reason = "" if new_key is None else "Stored a new key" if new_key else "Removed the stored key"
        self.store(request, obj, new_key=new_key, reason=reason)

    def store(self, request: HttpRequest, provider: Provider, **options: Any) -> None:
        if save_provider(provider, user=cast(User, request.user), **options):
            messages.warning(request, f"The stored key was removed, because {provider} has a new address.")

    def delete_model(self, request: HttpRequest, obj: Provider) -> None:
        vars(obj)["_history_user"] = request.user
        obj.delete()

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Provider]) -> None:
        for provider in queryset:
            self.delete_model(request, provider)

    @display(ordering="name")
    def provider(self, provider: Provider) -> str:
        return two_lines(provider.name, provider.base_url or f"From {provider.base_url_env}")

    def state(self, provider: Provider) -> str:
        state = state_of(provider)
        return badge(state.label, state.tone)

    def key(self, provider: Provider) -> str:
        return key_source(provider)

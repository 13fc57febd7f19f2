"""Issuing, limiting and revoking API keys."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from unfold.decorators import display
from unfold.widgets import UnfoldAdminDecimalFieldWidget

from accounts.admin.once import AlreadySent, OnceForm
from accounts.credits import CreditsColumn
from accounts.keys import issue_key, revoke_key
from accounts.models import ApiKey
from core.admin.base import BaseAdmin, CommonColumns
from core.admin.display import amount, list_url, two_lines
from core.admin.views import ActionView

EDITABLE = ["name", "budget", "requests_per_minute", "expires_at"]


class IssueForm(OnceForm, forms.ModelForm):
    pass


class RevokeView(ActionView):
    title = "Revoke the key"
    explanation = "It stops working at once, and for good. Jobs that it has started go on."
    destructive = True
    permission = "accounts.change_apikey"

    def perform(self, form: forms.Form) -> str:
        revoke_key(self.object)
        return f"Revoked the key {self.object}"


@admin.register(ApiKey)
class ApiKeyAdmin(CommonColumns, BaseAdmin):
    list_display = ["key", "user", "mode", "state", "spending", "created"]
    list_filter = ["test", ("revoked_at", admin.EmptyFieldListFilter)]
    list_select_related = ["user"]
    search_fields = ["prefix", "name", "user__username"]
    search_help_text = "Search by prefix, name or user"
    autocomplete_fields = ["user"]
    add_fieldsets = [(None, {"fields": ["user", "test", *EDITABLE, "token"]})]
    fields = EDITABLE
    formfield_overrides = {CreditsColumn: {"widget": UnfoldAdminDecimalFieldWidget({"step": "any"})}}
    change_form_outer_before_template = "admin/accounts/key.html"
    object_views = {"revoke": RevokeView}

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_form(self, request: HttpRequest, obj: ApiKey | None = None, **options: Any) -> Any:
        return super().get_form(request, obj, **options, **({} if obj else {"form": IssueForm}))

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return super().add_view(request, *args, **kwargs)
        except AlreadySent:
            messages.warning(
                request, "That key has been issued already. If you missed it, revoke it and issue another."
            )
            return redirect(list_url(ApiKey))

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **options: Any) -> Any:
        if key := options["obj"]:
            figures = {"User": key.user, "Mode": self.mode(key), "State": self.state(key), "Used": amount(key.used)}
            context["figures"] = figures
        else:
            context |= {"show_save_and_continue": False, "show_save_and_add_another": False}
        return super().render_change_form(request, context, **options)

    def save_form(self, request: HttpRequest, form: Any, change: bool) -> ApiKey:
        draft = super().save_form(request, form, change)
        if change:
            return draft
        form.use_up()
        key, secret = issue_key(draft.user, test=draft.test, **{name: getattr(draft, name) for name in EDITABLE})
        vars(key)["secret"] = secret
        return key

    def save_model(self, request: HttpRequest, obj: ApiKey, form: Any, change: bool) -> None:
        # Since the row was read, a request may have changed `used`, or someone may have revoked the key.
        obj.save(update_fields=EDITABLE)

    def response_add(self, request: HttpRequest, obj: ApiKey, post_url_continue: Any = None) -> HttpResponse:
        """Answer with the key itself: a redirect would have to carry it in a cookie or the session."""
        return self.page(request, "admin/accounts/issued.html", obj, title="Key issued", secret=vars(obj).pop("secret"))

    @display(ordering="prefix")
    def key(self, key: ApiKey) -> str:
        return two_lines(key, key.name)

    @display(label={"Active": "success", "Expired": "warning", "Revoked": "danger"})
    def state(self, key: ApiKey) -> str:
        if key.revoked_at:
            return "Revoked"
        return "Expired" if key.expires_at and key.expires_at <= timezone.now() else "Active"

    @display(description="Credits used", ordering="used")
    def spending(self, key: ApiKey) -> str:
        return amount(key.used) + ("" if key.budget is None else f" of {amount(key.budget)}")

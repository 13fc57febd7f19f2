"""Users and groups. Whoever can edit them can make a superuser, so only superusers do."""

from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group
from django.http import HttpRequest
from unfold.decorators import display
from unfold.forms import AdminPasswordChangeForm, UserChangeForm, UserCreationForm
from unfold.widgets import UnfoldAdminDecimalFieldWidget, UnfoldAdminTextInputWidget

from accounts import ledger
from accounts.admin.once import OnceForm, OnceView
from accounts.credits import MOST, PLACES
from accounts.models import User, Wallet
from core.admin.base import BaseAdmin, SuperuserWrites
from core.admin.display import amount


class GrantForm(OnceForm):
    amount = forms.DecimalField(
        min_value=-MOST,
        max_value=MOST,
        decimal_places=PLACES,
        widget=UnfoldAdminDecimalFieldWidget({"autofocus": True, "step": "any"}),
        help_text="A negative amount takes credits back.",
    )
    reason = forms.CharField(max_length=200, widget=UnfoldAdminTextInputWidget, help_text="The user can read it.")

    def clean_amount(self) -> Decimal:
        if not self.cleaned_data["amount"]:
            raise forms.ValidationError("Give an amount other than zero.")
        return self.cleaned_data["amount"]


class GrantView(OnceView):
    title = "Grant credits"
    explanation = "A grant stays in the ledger. To undo one, grant the opposite amount."
    permission = "accounts.add_ledgerentry"
    form_class = GrantForm

    def perform_once(self, form: OnceForm) -> str:
        credits, reason = form.cleaned_data["amount"], form.cleaned_data["reason"]
        ledger.grant(self.object.pk, credits, reason)
        return f"{'Granted' if credits > 0 else 'Took back'} {amount(abs(credits))} credits: {reason}"


@admin.register(User)
class UserAdmin(SuperuserWrites, BaseAdmin, auth_admin.UserAdmin):
    form = UserChangeForm
    add_form = UserCreationForm
    add_fieldsets = auth_admin.UserAdmin.add_fieldsets
    change_password_form = AdminPasswordChangeForm
    change_form_outer_before_template = "admin/accounts/wallet.html"
    # With labels beside it, the picker of permissions is wider than a laptop's screen.
    compressed_fields = False
    readonly_fields = ["last_login", "date_joined"]
    list_display = ["username", "email", "role", "balance", "held", "spent"]
    list_select_related = ["wallet"]
    search_help_text = "Search by name or email"
    object_views = {"grant": GrantView}

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **options: Any) -> Any:
        if user := options["obj"]:
            context["figures"] = {"Balance": self.balance(user), "Held": self.held(user), "Spent": self.spent(user)}
        return super().render_change_form(request, context, *args, **options)

    @display(label={"Superuser": "primary", "Staff": "info", "Switched off": "danger"})
    def role(self, user: User) -> str:
        if not user.is_active:
            return "Switched off"
        return "Superuser" if user.is_superuser else "Staff" if user.is_staff else "User"

    @display(ordering="wallet__balance")
    def balance(self, user: User) -> str:
        return amount(_wallet(user).balance)

    @display(ordering="wallet__held")
    def held(self, user: User) -> str:
        return amount(_wallet(user).held)

    @display(ordering="wallet__spent")
    def spent(self, user: User) -> str:
        return amount(_wallet(user).spent)


def _wallet(user: User) -> Wallet:
    return getattr(user, "wallet", Wallet())


admin.site.unregister(Group)


@admin.register(Group)
class GroupAdmin(SuperuserWrites, BaseAdmin, auth_admin.GroupAdmin):
    compressed_fields = False

"""Forms that take effect once, however often a double click or a reload sends them."""

import uuid
from datetime import timedelta

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from rest_framework.exceptions import Throttled

from accounts.rate_limits import count_request
from core.admin.views import ActionView

REMEMBERED = timedelta(days=30)


class AlreadySent(Exception):
    pass


class OnceForm(forms.Form):
    token = forms.UUIDField(
        initial=uuid.uuid4, widget=forms.HiddenInput, error_messages={"required": "Open this page again."}
    )

    class Media:
        js = ["gesso/submit_once.js"]

    def use_up(self) -> None:
        """Call this in the transaction that acts, so that a refusal leaves the form usable. Raises AlreadySent."""
        try:
            count_request(f"form:{self.cleaned_data['token']}", 1, REMEMBERED.total_seconds())
        except Throttled:
            raise AlreadySent from None


class OnceView(ActionView):
    form_class = OnceForm

    def perform_once(self, form: OnceForm) -> str:
        raise NotImplementedError

    @transaction.atomic
    def perform(self, form: forms.Form) -> str:
        assert isinstance(form, OnceForm)
        form.use_up()
        return self.perform_once(form)

    def post(self, request: HttpRequest) -> HttpResponse:
        try:
            return super().post(request)
        except AlreadySent:
            messages.warning(request, "This form had already been sent, so it took effect only once.")
            return self.back()

"""A provider's form. It takes a key and never gives one back."""

import re
from copy import copy
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.models import construct_instance
from unfold.widgets import (
    UnfoldAdminPasswordWidget,
    UnfoldAdminSelectWidget,
    UnfoldAdminTextareaWidget,
    UnfoldBooleanWidget,
)

from providers.adapters import adapter_names
from providers.changes import check_key, check_provider

#: What a refused value looks like when it may be a key that was pasted in the wrong place.
MAY_HOLD_A_KEY = {"api_key_env": r".", "base_url_env": r".", "base_url": r"[@?#]|^[^./]+$"}


class LinesField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return "\n".join(map(str, value)) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return [line.strip() for line in super().clean(value).splitlines() if line.strip()]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return (self.prepare_value(initial) or "").splitlines() != (data or "").splitlines()


class ProviderForm(forms.ModelForm):
    adapter = forms.ChoiceField(
        choices=lambda: [("", "Choose a protocol"), *((name, name) for name in adapter_names())],
        widget=UnfoldAdminSelectWidget,
        help_text="The protocol that it speaks.",
    )
    aliases = LinesField(
        required=False,
        widget=UnfoldAdminTextareaWidget({"rows": 2}),
        help_text="Other names that a request may route by, one a line.",
    )
    new_key = forms.CharField(
        required=False,
        validators=[check_key],
        widget=UnfoldAdminPasswordWidget({"autocomplete": "new-password"}),
        help_text="Stored encrypted and never shown again. Leave it empty to keep the present key.",
    )
    clear_key = forms.BooleanField(label="Remove the stored key", required=False, widget=UnfoldBooleanWidget)

    @property
    def key_change(self) -> str | None:
        """The `new_key` of `save_provider`."""
        return "" if self.cleaned_data.get("clear_key") else self.cleaned_data["new_key"] or None

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("new_key") and self.cleaned_data.get("clear_key"):
            self.add_error("clear_key", "Either enter a new key or remove the stored one.")
        try:
            check_provider(construct_instance(self, copy(self.instance)))
        except ValidationError as error:
            for field, problems in error.message_dict.items():
                if field not in self.errors:
                    self.add_error(field, ValidationError(problems))

    def full_clean(self) -> None:
        super().full_clean()
        if not self.errors:
            return
        if self.cleaned_data.get("new_key"):
            self.add_error("new_key", "Enter the key again: it is never sent back to the browser.")
        suspects = [field for field in self.errors if field in MAY_HOLD_A_KEY]
        self.data = data = self.data.copy()  # type: ignore[attr-defined]
        for field in suspects:
            if re.search(MAY_HOLD_A_KEY[field], data.get(field, "")):
                data[field] = self.initial.get(field, "")

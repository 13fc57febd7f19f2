"""Serializer fields that every app's API shares."""

from typing import Any

from rest_framework import serializers


class TextField(serializers.CharField):
    """A string, kept exactly as sent. DRF's own field would trim it and accept a number."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"trim_whitespace": False, **options})

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(data)


class CreditsField(serializers.DecimalField):
    """An exact amount of credits, sent as a JSON number."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=None, decimal_places=None, **options)

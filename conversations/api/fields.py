"""Labels in bodies and in query strings."""

from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from conversations.labels import LONGEST_LABEL, Label, labels_spelled


@extend_schema_field({"oneOf": [{"type": "string", "maxLength": LONGEST_LABEL}, {"type": "number"}]})
class LabelField(serializers.Field):
    def __init__(self, **options: Any) -> None:
        usual: dict[str, Any] = {
            "required": False,
            "allow_null": True,
            "help_text": "A label of your own, to filter by.",
        }
        super().__init__(**usual | options)

    def to_internal_value(self, data: Any) -> Label:
        if type(data) not in (str, int, float) or len(str(data)) > LONGEST_LABEL:
            raise serializers.ValidationError(f"A label is text or a number, of at most {LONGEST_LABEL} characters.")
        return data

    def to_representation(self, value: Label) -> Label:
        return value


@extend_schema_field(str)
class LabelFilter(filters.CharFilter):
    def __init__(self, field_name: str) -> None:
        super().__init__(field_name, lookup_expr="in", strip=False)

    def filter(self, queryset: QuerySet[Any], value: str) -> QuerySet[Any]:
        return super().filter(queryset, labels_spelled(value)) if value else queryset

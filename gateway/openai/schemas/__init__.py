"""Describes `/v1` for the OpenAPI schema. The serializers only document, apart from those of query strings."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema_field
from rest_framework import serializers

from catalog.api.schemas import RoutingOptionsField
from core.json_schema import Schema, constant

TAGS = ["OpenAI-compatible"]
#: What `labelled` adds to the reply of a route that waits for a provider.
LABELS = [
    OpenApiParameter(name, str, "header", response=[200], description=description)
    for name, description in [
        ("Gesso-Job-Id", "The job or call, as its ledger entries name it."),
        ("Gesso-Warnings", "A JSON list of what was dropped or set aside, where the body has no `warnings`."),
    ]
]


def field_of(schema: Schema, **options: Any) -> serializers.Field:
    """A field whose type no field of DRF's describes."""
    return extend_schema_field(schema)(type("DescribedField", (serializers.Field,), {}))(**options)


def routing_field() -> RoutingOptionsField:
    return RoutingOptionsField(required=False, allow_null=True)


def constant_field(value: str) -> serializers.Field:
    return field_of(constant(value))


def warnings_field() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), help_text="What was dropped or set aside, and why.")

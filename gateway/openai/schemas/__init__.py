"""Describes `/v1` for the OpenAPI schema. The serializers only document, apart from those of query strings."""

from rest_framework import serializers

TAGS = ["OpenAI-compatible"]


def routing_field() -> serializers.DictField:
    return serializers.DictField(
        required=False,
        allow_null=True,
        help_text="Routing options: `only`, `ignore`, `order`, `sort`, `output_price_range`, `latency_range` and "
        "`allow_fallbacks`.",
    )


def constant_field(value: str) -> serializers.CharField:
    return serializers.CharField(help_text=f"Always `{value}`.")


def warnings_field() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), help_text="What was dropped or set aside, and why.")

"""What the model routes take and give."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from rest_framework import serializers

from catalog.api import schemas
from catalog.asking import BESIDE_THE_TABLE
from catalog.model_types import ModelType
from catalog.notation import fold
from catalog.parameters import known_as
from catalog.prices import UNITS
from catalog.specs import ModelSpec
from core.fields import CreditsField, TextField

MODEL_TYPES = [(model_type.value, model_type.kind) for model_type in ModelType]
PRICE_UNITS = sorted({unit for units in UNITS.values() for unit in units})


class ModelQuerySerializer(serializers.Serializer):
    modelType = serializers.ChoiceField(MODEL_TYPES, required=False, help_text="1 text, 2 image, 3 video, 4 speech.")


class ConstraintSerializer(serializers.Serializer):
    """Where all of `when` matches, all of `allow` must hold, and the parameters in `sum` may add up to `max`.

    `referenceImage` stands for the number of images. The `options` of a dry run have these rules applied.
    """

    when = schemas.ValuesByParameterField(required=False)
    allow = schemas.ValuesByParameterField(required=False)
    sum = serializers.ListField(child=serializers.CharField(), required=False)
    max = serializers.FloatField(required=False)
    message = serializers.CharField(required=False)


class ModelCapabilitiesSerializer(serializers.Serializer):
    modelId = serializers.CharField()
    modelName = serializers.CharField()
    modelType = serializers.ChoiceField(MODEL_TYPES)
    available = serializers.BooleanField(help_text="Whether this caller has a usable route.")
    capabilities = schemas.CapabilitiesField()
    extraParams = serializers.DictField(
        child=schemas.ExtraParamField(),
        help_text="The model's own parameters. Send them in `aiParams`, under these names.",
    )
    constraints = ConstraintSerializer(many=True)


class PriceTierSerializer(serializers.Serializer):
    when = schemas.ValuesByParameterField()
    credits = CreditsField()


class PriceSerializer(serializers.Serializer):
    unit = serializers.ChoiceField(PRICE_UNITS)
    credits = CreditsField(required=False)
    input = CreditsField(required=False)
    output = CreditsField(required=False)
    tiers = PriceTierSerializer(many=True, help_text="The first that matches replaces `credits`.")
    estimate = serializers.BooleanField(help_text="The figure is not from the vendor's price list.")


class ModelRouteSerializer(serializers.Serializer):
    provider = serializers.CharField(help_text="The name to use in the routing options.")
    available = serializers.BooleanField()
    retiresOn = serializers.DateField(allow_null=True)
    price = PriceSerializer()


class ModelSerializer(ModelCapabilitiesSerializer):
    aliases = serializers.ListField(child=serializers.CharField())
    description = serializers.CharField(allow_blank=True)
    successor = serializers.CharField(allow_null=True, help_text="The model to move to.")
    routes = ModelRouteSerializer(many=True)


class WithAiParamsSerializer(serializers.Serializer):
    # DRF ignores a field that it does not know, which here would make and bill something else than was meant.

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return super().to_internal_value(data)
        own, fields = {fold(name): name for name in self.fields.keys()}, {}  # noqa: SIM118
        for name, value in data.items():
            if fold(name) in own:
                # The published spelling wins.
                fields[own[fold(name)]] = data.get(own[fold(name)], value)
            elif value is not None and _is_parameter(name):
                raise serializers.ValidationError({name: "This belongs inside aiParams."})
        return super().to_internal_value(fields)


class ResolveRequestSerializer(WithAiParamsSerializer):
    aiParams = schemas.AiParamsField(required=False, allow_null=True)
    provider = schemas.RoutingOptionsField(required=False, allow_null=True)
    prompt = TextField(
        required=False, allow_null=True, allow_blank=True, help_text="Checked against the model's limit, if given."
    )


class ResolutionSerializer(serializers.Serializer):
    aiParams = schemas.AiParamsField()
    options = schemas.ValuesByParameterField(help_text="The values still allowed for each parameter.")
    warnings = serializers.ListField(child=serializers.CharField(), help_text="What would be dropped, and why.")
    estimatedCredits = CreditsField()


def _is_parameter(name: str) -> bool:
    return fold(name) != "prompt" and (fold(name) in (*BESIDE_THE_TABLE, "extraparams") or bool(known_as(name)))


def published_capabilities(model: ModelSpec, *, test: bool, today: date) -> dict[str, Any]:
    return {
        "modelId": model.model_id,
        "modelName": model.name,
        "modelType": model.model_type.value,
        "available": model.is_available(test=test, today=today),
        **model.capabilities.published(),
    }


def published_model(model: ModelSpec, *, test: bool, today: date) -> dict[str, Any]:
    return published_capabilities(model, test=test, today=today) | {
        "aliases": list(model.aliases),
        "description": model.description,
        "successor": model.successor or None,
        "routes": [
            {
                "provider": route.provider.name,
                "available": test or route.is_usable(today),
                "retiresOn": route.retires_on,
                "price": route.price.published(),
            }
            for route in model.routes
        ],
    }

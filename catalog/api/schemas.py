"""The OpenAPI shapes of `aiParams`, `provider` and the published capabilities, built from the table of parameters."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from catalog.geometry import FreePixels
from catalog.notation import ValueType, camel_case
from catalog.parameters import PARAMETERS, ROLES, Parameter
from catalog.routing_options import MEASURES, SORT_KEYS
from catalog.stored_shapes import AUDIO_MEASURES, IMAGE_COUNTS, IMAGE_MEASURES, PROMPT_COUNTS
from core.json_schema import BOOLEAN, INTEGER, NULL, NUMBER, TEXT, Schema, any_of, choice_of, list_of, map_of, object_of

SCALAR = {"oneOf": [TEXT, NUMBER, BOOLEAN]}
SCHEMA_BY_TYPE: dict[ValueType, Schema] = {
    ValueType.INTEGER: INTEGER,
    ValueType.BOOLEAN: BOOLEAN,
    ValueType.SECONDS: {"oneOf": [INTEGER, TEXT]},
}


def _numbers(stored_names: Iterable[str], kind: Schema) -> dict[str, Schema]:
    return {camel_case(name): kind for name in stored_names if name != "total_max"}


def _request_value(parameter: Parameter) -> Schema:
    if parameter.name != "referenceImage":
        return SCHEMA_BY_TYPE.get(parameter.value_type, TEXT)
    role = choice_of(ROLES)
    with_role = object_of({"type": TEXT, "image_url": object_of({"url": TEXT}, ["url"]), "role": role}, ["image_url"])
    url = TEXT | {"description": "An http(s) URL, a `data:` URL or an asset's `url`."}
    return list_of({"oneOf": [url, with_role]})


def _value_details(value: Schema, *, numeric: bool) -> dict[str, Schema]:
    span = {"min": NUMBER, "max": NUMBER, "step": NUMBER} if numeric else {}
    labels = map_of(TEXT) | {"description": "What to show for a value, if not the value itself."}
    return {"values": list_of(value), "labels": labels, "default": value, **span, "maxChars": INTEGER}


def _capability(parameter: Parameter) -> Schema:
    files = {
        "num": INTEGER | {"description": "The most files that it takes."},
        "min": INTEGER | {"description": "The fewest."},
        "formats": list_of(TEXT),
    }
    if parameter.name == "referenceImage":
        details = files | _numbers(IMAGE_COUNTS, INTEGER) | _numbers(IMAGE_MEASURES, NUMBER)
    elif parameter.name == "referenceAudio":
        details = files | _numbers(AUDIO_MEASURES, NUMBER)
    elif parameter.name == "prompt":
        details = _numbers(PROMPT_COUNTS, INTEGER)
    else:
        details = _value_details(_request_value(parameter), numeric=parameter.value_type.is_numeric)
    if parameter.name == "size":
        details["freePixels"] = object_of(_numbers((bound.name for bound in fields(FreePixels)), NUMBER))
    return object_of({"supported": BOOLEAN, **details, "hint": TEXT}, ["supported"]) | {"description": parameter.help}


#: For each parameter, a list of values or a range.
VALUES_BY_NAME = map_of({"oneOf": [list_of(SCALAR), object_of({"min": NUMBER, "max": NUMBER, "step": NUMBER})]})

AI_PARAMS = object_of(
    {
        **{
            parameter.request_name: _request_value(parameter) | {"description": parameter.help}
            for parameter in PARAMETERS
            if parameter.name != "prompt"
        },
        "width": INTEGER | {"description": "With height, in place of size."},
        "height": INTEGER,
        "mask": TEXT | {"description": "An image whose transparent part marks what to repaint in the first reference."},
    }
) | {"additionalProperties": True, "description": "The model's extraParams go here too, under their own names."}

EXTRA_PARAM = object_of(
    {"supported": BOOLEAN, "type": TEXT, **_value_details(SCALAR, numeric=True), "hint": TEXT}
    | {"default": {"description": "Any JSON value, if it has no `type`."}},
    ["supported"],
)

ROUTING_RANGE = list_of(any_of(NUMBER, NULL)) | {
    "minItems": 2,
    "maxItems": 2,
    "description": "The lowest and the highest, in credits or seconds. Null leaves an end open.",
}
ROUTING_OPTIONS = object_of(
    {
        "only": list_of(TEXT) | {"description": "Use no provider but these."},
        "ignore": list_of(TEXT) | {"description": "Never use these providers."},
        "order": list_of(TEXT) | {"description": "Try these providers first, in this order."},
        "sort": any_of(choice_of(SORT_KEYS), list_of(choice_of(SORT_KEYS)))
        | {"description": "Ranks the routes that `order` does not name, the lowest first."},
        **{f"{measure}_range": ROUTING_RANGE for measure in MEASURES},
        "allow_fallbacks": BOOLEAN | {"description": "With false, only the first route is tried."},
    }
)


class _ObjectField(serializers.Field):
    """Any JSON object, untouched. The catalog checks what is in it, because only the model knows."""

    default_error_messages = {"invalid": "Must be an object."}

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        if not isinstance(data, dict):
            self.fail("invalid")
        return data

    def to_representation(self, value: Any) -> Any:
        return value


@extend_schema_field(AI_PARAMS, component_name="AiParams")
class AiParamsField(_ObjectField):
    pass


@extend_schema_field(ROUTING_OPTIONS, component_name="RoutingOptions")
class RoutingOptionsField(_ObjectField):
    pass


@extend_schema_field(
    object_of({each.name: _capability(each) for each in PARAMETERS}, [each.name for each in PARAMETERS]),
    component_name="Capabilities",
)
class CapabilitiesField(_ObjectField):
    pass


@extend_schema_field(EXTRA_PARAM, component_name="ExtraParam")
class ExtraParamField(_ObjectField):
    pass


@extend_schema_field(VALUES_BY_NAME, component_name="ValuesByParameter")
class ValuesByParameterField(_ObjectField):
    pass

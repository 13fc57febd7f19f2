"""Short ways to write the JSON Schemas that no serializer describes."""

from collections.abc import Iterable
from typing import Any

Schema = dict[str, Any]

TEXT, INTEGER, NUMBER, BOOLEAN, NULL = ({"type": name} for name in ("string", "integer", "number", "boolean", "null"))
ANY_OBJECT = {"type": "object", "additionalProperties": True}


def list_of(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def map_of(item: Schema) -> Schema:
    return {"type": "object", "additionalProperties": item}


def object_of(properties: dict[str, Schema], required: Iterable[str] = ()) -> Schema:
    return {"type": "object", "properties": properties} | ({"required": list(required)} if required else {})


def choice_of(values: Iterable[str]) -> Schema:
    return {"type": "string", "enum": list(values)}


def constant(value: str) -> Schema:
    return {"type": "string", "const": value}


def any_of(*schemas: Schema) -> Schema:
    return {"anyOf": list(schemas)}


def component(name: str, section: str = "schemas") -> Schema:
    return {"$ref": f"#/components/{section}/{name}"}

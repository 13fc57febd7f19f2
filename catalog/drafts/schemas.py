"""Finds a model's inputs in the OpenAPI documents of fal and Replicate, or in a bare JSON Schema."""

import json
from dataclasses import dataclass
from typing import Any

from catalog.parsing import CatalogError, Problem
from providers.adapters.fields import dig

MAX_DEPTH = 5


@dataclass(frozen=True)
class Input:
    name: str
    type: str
    values: list[Any]
    default: Any
    minimum: float | None
    maximum: float | None
    #: The most items of a list, or characters of a text.
    longest: int | None
    required: bool
    is_file: bool


@dataclass(frozen=True)
class InputSchema:
    adapter: str
    upstream_model: str
    description: str
    inputs: list[Input]
    #: The output's schema and the vendor's category, as text in which to look for what the model makes.
    output: str


def read_schema(document: dict[str, Any]) -> InputSchema:
    entry = _object(dig(document, "models", 0)) or document
    wrappers = (entry.get("openapi"), entry.get("openapi_schema"), dig(entry, "latest_version", "openapi_schema"))
    root = next(filter(None, map(_object, wrappers)), entry)
    paths = _object(root.get("paths"))
    body = ("requestBody", "content", "application/json", "schema")
    endpoint = next((path for path in paths if dig(paths, path, "post", *body)), "")

    if (schema := dig(root, "components", "schemas", "Input")) and endpoint in ("", "/predictions"):
        adapter, output = "replicate", dig(root, "components", "schemas", "Output")
        upstream, description = _replicate_model(entry), entry.get("description")
    elif endpoint:
        adapter, schema, upstream = "fal", dig(paths, endpoint, "post", *body), endpoint.strip("/")
        result = next((paths[path] for path in paths if path.endswith("/{request_id}")), None)
        output = dig(result, "get", "responses", "200", *body[1:])
        description = dig(entry, "metadata", "description")
    else:
        adapter = "replicate" if "x-order" in json.dumps(root) else "fal"
        schema, upstream, description, output = root, "", "", None

    inputs = _inputs(_flatten(schema, root), root)
    if not inputs:
        message = (
            "No inputs were found. Paste fal's OpenAPI document, Replicate's model or version, or an input schema."
        )
        raise CatalogError([Problem("", message)])
    category = dig(entry, "metadata", "category") or dig(root, "info", "x-fal-metadata", "category") or ""
    made = " ".join([*_object(_flatten(output, root).get("properties")), str(category).rpartition("-to-")[2]])
    return InputSchema(adapter, upstream, description if isinstance(description, str) else "", inputs, made)


def _replicate_model(entry: dict[str, Any]) -> str:
    if not (entry.get("owner") and entry.get("name")):
        return str(entry.get("id") or "")
    name, version = f"{entry['owner']}/{entry['name']}", dig(entry, "latest_version", "id")
    # Only official models run without a version.
    return f"{name}:{version}" if version not in (None, "hidden") and not entry.get("is_official") else name


def _inputs(schema: dict[str, Any], root: dict[str, Any]) -> list[Input]:
    fields = {name: _flatten(field, root) for name, field in _object(schema.get("properties")).items()}
    order, required = _list(schema.get("x-fal-order-properties")), _list(schema.get("required"))

    def position(name: str) -> float:
        given = order.index(name) if name in order else _number(fields[name].get("x-order"))
        return len(fields) if given is None else given

    return [_input(name, fields[name], name in required, root) for name in sorted(fields, key=position)]


def _input(name: str, field: dict[str, Any], required: bool, root: dict[str, Any]) -> Input:
    kinds = [kind for kind in _list(field.get("type")) if kind != "null"]
    formats = (field.get("format"), _flatten(field.get("items"), root).get("format"))
    longest = _number(field.get("maxItems", field.get("maxLength")))
    return Input(
        name=name,
        type=str(kinds[0] if kinds else field.get("type", "")),
        values=[value for value in _list(field.get("enum")) if isinstance(value, str | int | float)],
        default=field.get("default"),
        minimum=_number(field.get("minimum")),
        maximum=_number(field.get("maximum")),
        longest=None if longest is None else int(longest),
        required=required,
        is_file="uri" in formats or name.endswith(("_url", "_urls")),
    )


def _flatten(schema: Any, root: dict[str, Any], depth: int = 0) -> dict[str, Any]:
    """Follow `$ref`, merge `allOf`, and of a union take the list of values, or else its first real member."""
    schema = _object(schema)
    if depth > MAX_DEPTH:
        return schema
    merged = {}
    if isinstance(reference := schema.get("$ref"), str):
        merged = _flatten(dig(root, *reference.split("/")[1:]), root, depth + 1)
    for part in _list(schema.get("allOf"))[:2]:
        merged |= _flatten(part, root, depth + 1)
    members = [_flatten(member, root, depth + 1) for member in _list(schema.get("anyOf", schema.get("oneOf")))[:4]]
    members = [member for member in members if member.get("type") != "null"]
    if members:
        merged |= next((member for member in members if "enum" in member), members[0])
    return merged | schema


def _object(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _number(value: Any) -> float | None:
    return value if type(value) in (int, float) else None

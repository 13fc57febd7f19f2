"""Reads an image or video request, JSON or multipart, flat or nested, into one flat set of fields."""

import base64
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict

from catalog.notation import as_boolean, fold
from core.errors import ApiError
from core.parsers import parse_json_object

#: `provider[only][]`, as the SDK flattens an object into a form.
BRACKETED = re.compile(r"([^\[\]]+)((?:\[[^\[\]]+\]){0,4}?)(\[\d*\])?")
OBJECT_FIELDS = ("input", "extra_body", "provider")
BARE_BASE64 = re.compile(r"[A-Za-z0-9+/\s]{64}")


def flat_fields(data: Mapping[str, Any]) -> dict[str, Any]:
    """The members of `input` and `extra_body` count as top-level fields, and null as absent."""
    fields = _unflattened(data) if isinstance(data, QueryDict) else dict(data)
    provider = dict(_object(fields, "provider"))
    for name in ("input", "extra_body"):
        nested = {key: value for key, value in _object(fields, name).items() if value is not None}
        provider |= _object(nested, "provider")
        fields |= nested
    return {name: value for name, value in (fields | {"provider": provider}).items() if value is not None}


def take_flag(name: str, *places: dict[str, Any]) -> bool:
    """Take a boolean out of each place where it may be, in either spelling. It is on if any of them says so."""
    sent = [place.pop(key) for place in places for key in list(place) if fold(key) == fold(name)]
    values = [as_boolean(value) for value in sent if value is not None]
    if None in values:
        raise ApiError("invalid_parameter", f"{name} must be true or false.", param=name, allowed=[True, False])
    return any(values)


def add_files(fields: dict[str, Any], name: str, files: Any) -> None:
    """Put a dialect's files under their native name, where they must not replace any that the caller sent."""
    if not files:
        return
    if fields.get(name):
        raise ApiError("invalid_parameter", f"{name} is given twice: under that name and another.", param=name)
    fields[name] = files


def file_urls(value: Any, param: str) -> list[str]:
    """Files, in any of the forms that OpenAI and its imitators take, as URLs."""
    match value:
        case None | "":
            return []
        case list():
            return [url for item in value for url in file_urls(item, param)]
        case UploadedFile():
            return [f"data:;base64,{base64.b64encode(value.read()).decode()}"]
        case str():
            return [f"data:;base64,{value}" if BARE_BASE64.match(value) else value]
        case {"image_url": nested} | {"url": nested} if nested:
            return file_urls(nested, param)
        case {"file_id": str(asset_id)}:
            return [f"asset:{asset_id}"]
    raise ApiError("invalid_parameter", f"{param} must be a file, a URL or an object with image_url.", param=param)


def _object(fields: dict[str, Any], name: str) -> Mapping[str, Any]:
    value = fields.pop(name, None)
    if not isinstance(value, dict | None):
        raise ApiError("invalid_request", f"{name} must be an object.", param=name)
    return value or {}


def _unflattened(form: QueryDict) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, values in form.lists():
        match = BRACKETED.fullmatch(name)
        *parents, last = (match[1], *re.findall(r"\[(.+?)\]", match[2])) if match else (name,)
        place: Any = fields
        for parent in parents:
            place = place.setdefault(parent, {})
            if not isinstance(place, dict):
                raise ApiError("invalid_request", f"{parent} is given both as a value and as an object.", param=parent)
        if (match and match[3]) or len(values) > 1 or last in place:
            earlier = place.get(last, [])
            place[last] = [*(earlier if isinstance(earlier, list) else [earlier]), *values]
        elif values[0] != "":
            place[last] = _object_in_text(values[0]) if last in OBJECT_FIELDS else values[0]
    return fields


def _object_in_text(value: Any) -> Any:
    with suppress(ApiError):
        return parse_json_object(value) if isinstance(value, str) else value
    return value

"""Builds a vendor's fields from a request, applying the quirks that the route's `config` holds as data."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from providers.adapters.values import GenerationRequest


@dataclass(frozen=True)
class Field:
    """Where a published parameter goes (dots nest), and how its value is written there."""

    path: str
    convert: Callable[[Any], Any] = lambda value: value


def vendor_fields(request: GenerationRequest, protocol: Mapping[str, Field]) -> dict[str, Any]:
    """Translate the request's parameters by the protocol's table and the route's config.

    Besides the published names, the table and the config may name `pixels` (`"1280x720"`), `width` and `height`.
    A parameter that neither of them names is not sent. Extra parameters are sent under their stored names.

    Route config:
      rename   {"seed": "options.seed"}       send a parameter, or send it elsewhere
      values   {"duration": {"8": "8s"}}      the vendor's spelling of a value; null leaves the field out
      omit     ["responseFormat"]             never send these
      fixed    {"options": {"draft": false}}  always send these, unless a parameter fills the same field
    """
    config = request.config
    parameters = {**request.params, **request.extra}
    if request.pixels:
        width, height = request.pixels
        parameters |= {"pixels": f"{width}x{height}", "width": width, "height": height}

    body = deepcopy(dict(config.get("fixed", {})))
    for name, value in parameters.items():
        field = Field(name) if name in request.extra else protocol.get(name)
        path = config.get("rename", {}).get(name) or (field and field.path)
        if not path or name in config.get("omit", ()):
            continue
        spellings = config.get("values", {}).get(name, {})
        spelled = str(value).lower() if isinstance(value, bool) else str(value)
        if spelled in spellings:
            value = spellings[spelled]
        elif field:
            value = field.convert(value)
        if value is not None:
            put(body, path, value)
    return body


def put(body: dict[str, Any], path: str, value: Any) -> None:
    *parents, name = path.split(".")
    for parent in parents:
        body = body.setdefault(parent, {})
    body[name] = value


def dig(document: Any, *path: str | int) -> Any:
    """Follow keys and indexes into a vendor's reply; None wherever it has another shape."""
    for step in path:
        if isinstance(document, str):
            return None
        try:
            document = document[step]
        except (LookupError, TypeError):
            return None
    return document


def dig_list(document: Any, *path: str | int) -> list[Any]:
    """Like `dig`, for a list; empty wherever the reply has anything else."""
    found = dig(document, *path)
    return found if isinstance(found, list) else []

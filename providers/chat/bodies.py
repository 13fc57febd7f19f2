"""Fits a caller's request to one route."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from providers.adapters.fields import put
from providers.chat.shapes import Document, text_of

INSTRUCTING_ROLES = ("system", "developer")


def chat_body(request: Mapping[str, Any], upstream_model: str, config: Mapping[str, Any], *, stream: bool) -> Document:
    """Route config `"developer_role": true` says that the vendor knows that role."""
    fields = {name: value for name, value in request.items() if name not in ("stream", "stream_options")}
    if stream:
        fields |= {"stream": True, "stream_options": {**(request.get("stream_options") or {}), "include_usage": True}}
    if not config.get("developer_role"):
        fields["messages"] = _without_developer_role(request["messages"])
    return vendor_body(fields, upstream_model, config)


def vendor_body(fields: Mapping[str, Any], upstream_model: str, config: Mapping[str, Any]) -> Document:
    """Pass every field on, by the route's `fixed`, `rename`, `values` and `omit` (see `providers.adapters.fields`)."""
    body = deepcopy(dict(config["fixed"])) if "fixed" in config else {}
    renamed, spellings, omitted = config.get("rename", {}), config.get("values", {}), config.get("omit", ())
    moved = {}
    for name, value in {**fields, "model": upstream_model}.items():
        if name in spellings:
            value = spellings[name].get(str(value).lower() if isinstance(value, bool) else str(value), value)
        if value is None or name in omitted:
            continue
        if name in renamed:
            moved[renamed[name]] = value
        else:
            body[name] = value
    for path, value in moved.items():
        parent, nested, _ = path.partition(".")
        if nested:
            # The caller may have sent this object too, and a fallback needs it unchanged.
            body[parent] = deepcopy(body[parent]) if isinstance(body.get(parent), dict) else {}
        put(body, path, value)
    return body


def _without_developer_role(messages: list[Document]) -> list[Document]:
    """Merge all instructions into one leading system message: some vendors take no second or later one."""
    if all(message["role"] != "developer" for message in messages):
        return messages
    instructions = [text_of(message.get("content")) for message in messages if message["role"] in INSTRUCTING_ROLES]
    others = [message for message in messages if message["role"] not in INSTRUCTING_ROLES]
    return [{"role": "system", "content": "\n\n".join(filter(None, instructions))}, *others]

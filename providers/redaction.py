"""Removes keys and inline media from what a vendor said, before it is stored, logged or shown."""

import re
from typing import Any

from core.parsers import storable

INLINE_MEDIA = re.compile(r"[A-Za-z0-9+/_-]{1000,}={0,2}")
LONGEST_MESSAGE = 1000
# Some vendors quote the end of a key in their errors.
KEY_TAIL = 6


def redact(value: Any, api_key: str) -> Any:
    """Return a copy of a JSON value without the key and without base64 payloads."""
    if isinstance(value, dict):
        return {redact(name, api_key): redact(item, api_key) for name, item in value.items()}
    if isinstance(value, list):
        return [redact(item, api_key) for item in value]
    if not isinstance(value, str):
        return value
    text = storable(INLINE_MEDIA.sub("[omitted]", value))
    if api_key:
        text = text.replace(api_key, "[key]")
    return text.replace(api_key[-KEY_TAIL:], "[key]") if len(api_key) >= 3 * KEY_TAIL else text


def redact_message(message: object, api_key: str) -> str:
    return redact(str(message), api_key)[:LONGEST_MESSAGE]

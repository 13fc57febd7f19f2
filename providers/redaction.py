"""Removes keys and inline media from what a vendor said, before it is stored, logged or shown."""

import re
from typing import Any

from core.parsers import storable

INLINE_MEDIA = re.compile(r"[A-Za-z0-9+/_-]{1000,}={0,2}")
LONGEST_MESSAGE = 1000
# Some vendors quote the end of a key in their errors.
KEY_TAIL = 6
#: Gesso's own keys, webhook secrets, JWTs, and a password in a URL.
OWN_SECRETS = re.compile(
    r"gsk_(live|test)_\w{20,}|whsec_[\w+/=]+|eyJ[\w-]+\.eyJ[\w-]+\.[\w-]+|(?<=://)[^/\s:@]*:[^/\s@]+(?=@)"
)

_provider_keys: frozenset[str] = frozenset()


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


def keep_out_of_logs(api_key: str) -> None:
    global _provider_keys
    # A very short key would match ordinary words.
    if len(api_key) > KEY_TAIL:
        _provider_keys |= {api_key}


def without_secrets(line: str) -> str:
    """The last defence for a log line, whose traceback may quote anything."""
    for api_key in _provider_keys:
        line = line.replace(api_key, "[key]")
    return OWN_SECRETS.sub("[secret]", line)

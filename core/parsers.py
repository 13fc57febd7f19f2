"""Reads request bodies, refusing what is too large or could not be stored."""

import json
import math
import re
from collections.abc import Mapping
from typing import IO, Any, cast

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from rest_framework import parsers
from rest_framework.request import Request

from core.errors import ApiError

UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class JsonParser(parsers.BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        refuse_large_body(parser_context["request"].META)
        raw = stream.read()
        _refuse_many_values(raw)
        return parse_json_object(raw) if raw else {}


class MultiPartParser(parsers.MultiPartParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        refuse_large_body(parser_context["request"].META)
        parsed = super().parse(stream, media_type, parser_context)
        check_storable(dict(parsed.data.lists()))
        return parsed


def body_of(request: Request) -> dict[str, Any]:
    """The parsed body. These parsers refuse any that is not an object or a form."""
    return cast(dict[str, Any], request.data)


class FormParser(parsers.FormParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        refuse_large_body(parser_context["request"].META)
        form = super().parse(stream, media_type, parser_context)
        check_storable(dict(form.lists()))
        return form


def refuse_large_body(meta: Mapping[str, Any]) -> None:
    if int(meta.get("CONTENT_LENGTH") or 0) > settings.GESSO_MAX_BODY_BYTES:
        raise RequestDataTooBig


def _refuse_many_values(raw: bytes) -> None:
    """Parsing `[],[],...` takes over twenty times its size in memory, so its punctuation is counted first."""
    most = settings.GESSO_MAX_JSON_VALUES
    if len(raw) > most and sum(map(raw.count, b",[{")) > most:
        raise ApiError("too_large", f"A JSON body may hold at most {most:,} commas and opening brackets.")


def parse_json_object(raw: bytes | str) -> dict[str, Any]:
    try:
        document = json.loads(raw, parse_float=_finite, parse_constant=_finite)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise ApiError("invalid_request", f"The body is not valid JSON: {error}.") from None
    if not isinstance(document, dict):
        raise ApiError("invalid_request", "The body must be a JSON object.")
    check_storable(document)
    return document


def check_storable(value: Any, depth: int = 1) -> None:
    """Refuse deep nesting, and the characters that PostgreSQL and UTF-8 cannot hold."""
    if isinstance(value, str):
        if "\x00" in value or (not value.isascii() and UNSTORABLE.search(value)):
            raise ApiError("invalid_request", "Text may not hold a NUL character or a lone surrogate.")
    elif isinstance(value, dict | list):
        if depth > settings.GESSO_MAX_JSON_DEPTH:
            raise _too_deep()
        for item in (*value, *value.values()) if isinstance(value, dict) else value:
            check_storable(item, depth + 1)


def storable(text: str) -> str:
    """Make text from outside, such as a vendor's message, safe to store."""
    return UNSTORABLE.sub("\ufffd", text)


def _finite(literal: str) -> float:
    number = float(literal)
    if not math.isfinite(number):
        raise ValueError(f"{literal[:20]} is not a finite number")
    return number


def _too_deep() -> ApiError:
    return ApiError("invalid_request", f"JSON may be nested at most {settings.GESSO_MAX_JSON_DEPTH} levels deep.")

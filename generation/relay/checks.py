"""What is checked of a chat or speech request before anything is held. Other fields go to the vendor unread."""

from collections.abc import Mapping
from typing import Any, NoReturn

from django.conf import settings

from catalog.resolving import Resolved, resolve
from catalog.specs import ModelSpec
from core.errors import ApiError
from providers.chat.shapes import Document
from providers.chat.upstream import AUDIO_TYPES
from providers.chat.usage import MOST_TOKENS

#: Gesso reads these itself.
OWN_FIELDS = ("model", "provider")
MOST_BY_COUNT = {"max_tokens": MOST_TOKENS, "max_completion_tokens": MOST_TOKENS, "n": 128}


def chat_fields(model: ModelSpec, request: Mapping[str, Any]) -> Document:
    fields = _vendors_fields(request)
    _check_messages(fields.get("messages"))
    if declared := model.capabilities.extra:
        fields |= resolve(model, {name: fields[name] for name in declared if name in fields}).extra
    for name, most in MOST_BY_COUNT.items():
        count = fields.get(name, 1)
        if type(count) is not int or not 1 <= count <= most:
            message = f"{name} must be a whole number from 1 to {most:,}."
            raise ApiError("invalid_parameter", message, param=name, allowed={"min": 1, "max": most})
    if not isinstance(fields.get("stream_options", {}), dict):
        _refuse("stream_options", "must be an object")
    return fields


def most_output_tokens(fields: Mapping[str, Any], *, default: int) -> int:
    return (max(fields.get("max_completion_tokens", 0), fields.get("max_tokens", 0)) or default) * fields.get("n", 1)


def wants_stream(request: Mapping[str, Any], *, default: bool = False) -> bool:
    stream = request.get("stream")
    if not isinstance(stream, bool | None):
        _refuse("stream", "must be true or false")
    return default if stream is None else stream


def speech_fields(model: ModelSpec, request: Mapping[str, Any]) -> tuple[Document, Resolved]:
    fields = _vendors_fields(request)
    text = fields.get("input")
    if not isinstance(text, str) or not text.strip():
        _refuse("input", "must be the text to speak")
    if len(text) > settings.GESSO_MAX_PROMPT_CHARS:
        message = f"input may have at most {settings.GESSO_MAX_PROMPT_CHARS:,} characters."
        raise ApiError("too_large", message, param="input")
    declared = list(model.capabilities.extra)
    if model.capabilities.supports("responseFormat"):
        declared.append("response_format")
    elif fields.get("response_format", "mp3") not in (formats := list(AUDIO_TYPES)):
        message = f"response_format must be one of {', '.join(formats)}."
        raise ApiError("invalid_parameter", message, param="response_format", allowed=formats)
    try:
        resolved = resolve(model, {name: fields[name] for name in declared if name in fields}, prompt=text)
    except ApiError as error:
        error.param = {"prompt": "input", "responseFormat": "response_format"}.get(error.param or "", error.param)
        raise
    if "responseFormat" in resolved.params:
        fields["response_format"] = resolved.params["responseFormat"]
    return fields | dict(resolved.extra), resolved


def _vendors_fields(request: Mapping[str, Any]) -> Document:
    return {name: value for name, value in request.items() if value is not None and name not in OWN_FIELDS}


def _check_messages(messages: Any) -> None:
    if not isinstance(messages, list) or not messages:
        _refuse("messages", "must be a list of at least one message")
    for position, message in enumerate(messages):
        if not isinstance(message, dict) or not isinstance(message.get("role"), str) or not message["role"]:
            _refuse("messages", f"must hold objects with a role, and item {position} is not one")
        content = message.get("content")
        if not isinstance(content, str | None) and not (
            isinstance(content, list) and all(isinstance(part, dict) for part in content)
        ):
            _refuse("messages", f"must have text or a list of parts as content, and item {position} has neither")


def _refuse(param: str, problem: str) -> NoReturn:
    raise ApiError("invalid_request", f"{param} {problem}.", param=param)

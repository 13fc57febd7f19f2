"""A speech call, priced by the characters of its text."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any
from uuid import UUID

from accounts.callers import Caller
from catalog.prices import Price
from catalog.specs import ModelType
from generation.models import Call
from generation.relay.attempts import DEFAULT_OPTIONS, Attempts, Options, model_named
from generation.relay.checks import speech_fields
from providers.chat.upstream import Audio


@dataclass(frozen=True)
class Speech:
    call_id: UUID
    audio: Audio
    warnings: tuple[str, ...]


def speak(caller: Caller, request: Mapping[str, Any], options: Options = DEFAULT_OPTIONS) -> Speech:
    """Answer an OpenAI speech request. The audio is read whole first, so that a broken one is never charged."""
    model = model_named(request.get("model"), ModelType.SPEECH)
    fields, resolved = speech_fields(model, request)
    characters = len(fields["input"])

    def cost(price: Price) -> Decimal:
        return price.for_characters(characters, resolved)

    attempts = Attempts(caller, model, request.get("provider"), cost, options, resolved)
    try:
        audio = attempts.run(lambda upstream: upstream.speak(fields))
        attempts.settle(Call.Status.SUCCEEDED, cost, characters=characters)
    finally:
        attempts.settle(Call.Status.FAILED)
    return Speech(attempts.call_id, audio, attempts.warnings)

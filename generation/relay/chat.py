"""A chat call: its checks, its hold, and the answer given whole."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.conf import settings

from accounts.callers import Caller
from catalog.specs import ModelType
from core.errors import ApiError
from generation.models import Call
from generation.relay.attachments import with_own_images_inline
from generation.relay.attempts import DEFAULT_OPTIONS, Attempts, Options, model_named
from generation.relay.checks import chat_fields, most_output_tokens
from providers.chat.shapes import Document, text_of
from providers.chat.usage import Meter, estimate_prompt


@dataclass(frozen=True)
class Completion:
    call_id: UUID
    #: OpenAI's `chat.completion`, under the catalog's model id and always with `usage`.
    body: Document
    warnings: tuple[str, ...]

    @property
    def text(self) -> str:
        message = self.body["choices"][0].get("message")
        return text_of(message.get("content")) if isinstance(message, dict) else ""


class Chat:
    """One checked request with its credits held."""

    def __init__(self, caller: Caller, request: Mapping[str, Any], options: Options) -> None:
        model = model_named(request.get("model"), ModelType.TEXT)
        self.fields = chat_fields(model, request)
        self.fields["messages"] = with_own_images_inline(caller, self.fields["messages"])
        prompt = estimate_prompt(self.fields)
        output = most_output_tokens(self.fields, default=settings.GESSO_CHAT_HOLD_TOKENS)
        self.meter = Meter(prompt)
        self.attempts = Attempts(
            caller, model, request.get("provider"), lambda price: price.for_tokens(prompt, output), options
        )

    def charge(self, status: str, error: ApiError | None = None) -> None:
        """Settle on what the meter has seen."""
        read, written = self.meter.input_tokens, self.meter.output_tokens
        self.attempts.settle(
            status, lambda price: price.for_tokens(read, written), error=error, input_tokens=read, output_tokens=written
        )


def complete(caller: Caller, request: Mapping[str, Any], options: Options = DEFAULT_OPTIONS) -> Completion:
    """Answer an OpenAI chat request, which may carry a `provider` object. Its `stream` is ignored."""
    chat = Chat(caller, request, options)
    attempts = chat.attempts
    try:
        body = attempts.run(lambda upstream: upstream.complete(chat.fields))
        chat.meter.read(body)
        chat.charge(Call.Status.SUCCEEDED)
    finally:
        attempts.settle(Call.Status.FAILED)
    body |= {"model": attempts.model.model_id, "usage": chat.meter.usage()}
    return Completion(attempts.call_id, body, attempts.warnings)

"""Text from a prompt: OpenAI's chat, with its text repeated at the top level."""

from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import UUID

from django.http import HttpResponseBase, JsonResponse, QueryDict
from rest_framework.request import Request

from accounts.callers import caller_of
from catalog.notation import as_number
from core.errors import ApiError
from core.hang_ups import client_has_left
from gateway.llmage import schemas
from gateway.llmage.base import LlmageView, fields_of, take_model
from gateway.openai.base import labelled, required_text
from gateway.openai.fields import take_flag
from generation.idempotency import idempotent
from generation.relay.chat import complete
from generation.relay.streaming import stream
from providers.chat.shapes import Document, objects_in, text_of

FORM_NUMBERS = (
    *("temperature", "top_p", "top_k", "presence_penalty", "frequency_penalty"),
    *("max_tokens", "max_completion_tokens", "seed", "n"),
)


class TextView(LlmageView):
    @schemas.TEXT
    @idempotent()
    def post(self, request: Request) -> HttpResponseBase:
        """Answer a prompt, whole or as a stream. Fields that Gesso does not know go to the provider."""
        caller, fields = caller_of(request), fields_of(request)
        if isinstance(request.data, QueryDict):
            fields = _typed(fields)
        streamed, model, messages = take_flag("stream", fields), take_model(fields), _take_messages(fields)
        chat = {**fields, "model": model, "messages": messages}
        if streamed:
            chat["stream_options"] = {"include_usage": True}
            answer = stream(caller, chat, client_has_left=partial(client_has_left, request.META))
            return labelled(answer.response(partial(_chunk, answer.call_id)), answer.call_id, answer.warnings)
        whole = complete(caller, chat)
        body = whole.body | _texts(whole.body, "message") | {"finish": "1", "llmusageid": str(whole.call_id)}
        return labelled(JsonResponse(body), whole.call_id, whole.warnings)


def _take_messages(fields: dict[str, Any]) -> Any:
    """`messages`, if there are any, are the chat before the prompt."""
    earlier = fields.pop("messages", [])
    if not isinstance(earlier, list):
        raise ApiError("invalid_request", "messages must be a list.", param="messages")
    system = [{"role": "system", "content": required_text(fields, "sys_prompt")}] if "sys_prompt" in fields else []
    if earlier and "prompt" not in fields:
        return [*system, *earlier]
    return [*system, *earlier, {"role": "user", "content": required_text(fields, "prompt")}]


def _typed(form: Mapping[str, Any]) -> dict[str, Any]:
    """A form holds only text, and a vendor wants numbers."""
    fields = dict(form)
    for name, value in form.items():
        if not isinstance(value, str) and name != "provider":
            raise ApiError("invalid_request", f"{name[:100]} must be one text, and no file.", param=name[:100])
        if name in FORM_NUMBERS and (number := as_number(value)) is not None:
            fields[name] = number
    return fields


def _chunk(call_id: UUID, chunk: Document) -> Document:
    """Only the closing chunk, which has the usage, counts as finished."""
    added = {"finish": "1"} if chunk.get("usage") else {**_texts(chunk, "delta"), "finish": "0"}
    return {**chunk, **added, "llmusageid": str(call_id)}


def _texts(reply: Document, member: str) -> Document:
    said = next((choice.get(member) for choice in objects_in(reply.get("choices"))), None)
    said = said if isinstance(said, dict) else {}
    return {"reasoning_content": said.get("reasoning_content"), "content": text_of(said.get("content"))}

"""Makes a chat or speech call through an adapter. Like an adapter, it raises ProviderError and never retries."""

import json
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, Protocol

from providers.adapters.base import Adapter
from providers.chat import sse
from providers.chat.bodies import chat_body, vendor_body
from providers.chat.shapes import Document, chunks_of, objects_in
from providers.failures import Fault, ProviderError
from providers.http import Reply

AUDIO_TYPES = {
    "mp3": "audio/mpeg",
    "opus": "audio/ogg",
    "aac": "audio/aac",
    "flac": "audio/flac",
    "wav": "audio/wav",
    "pcm": "audio/pcm",
}
#: A shorter key is a placeholder, and could be an ordinary word of an answer.
SHORTEST_REAL_KEY = 12

# A log probability may arrive as -Infinity, which is not JSON.
_decode = json.JSONDecoder(parse_constant=lambda name: None, strict=False).decode


@dataclass(frozen=True)
class Audio:
    mime_type: str
    data: bytes = field(repr=False)


class Upstream(Protocol):
    """What serves a call: a vendor, or the sandbox."""

    def complete(self, request: Mapping[str, Any]) -> Document: ...

    def stream(self, request: Mapping[str, Any]) -> Iterator[Document | None]:
        """Yield chunks as they arrive. None, if it comes, says that the answer is complete and only tidying is left."""

    def speak(self, request: Mapping[str, Any]) -> Audio: ...


@dataclass(frozen=True)
class Vendor:
    adapter: Adapter
    upstream_model: str
    config: Mapping[str, Any]
    #: Seconds for a whole reply; for a stream, the longest silence.
    timeout: float
    #: Seconds for a whole stream.
    deadline: float

    def complete(self, request: Mapping[str, Any]) -> Document:
        body = chat_body(request, self.upstream_model, self.config, stream=False)
        return self._completion(self._post(self.adapter.chat_path, body).content)

    def stream(self, request: Mapping[str, Any]) -> Iterator[Document | None]:
        """A stream that stops before its end is an error, even if it closes cleanly."""
        body = chat_body(request, self.upstream_model, self.config, stream=True)
        with closing(self._post(self.adapter.chat_path, body)) as reply:
            reply.allow(max(self.deadline, self.timeout))
            yield from self._chunks(reply)

    def speak(self, request: Mapping[str, Any]) -> Audio:
        reply = self._post(self.adapter.speech_path, vendor_body(request, self.upstream_model, self.config))
        mime_type = reply.headers.get("Content-Type", "").partition(";")[0].strip().lower()
        if mime_type.endswith(("json", "html")) or reply.content.startswith(b'{"'):
            self._raise_if_error(reply.json())
            raise ProviderError(Fault.EMPTY, "The provider's reply holds no audio.")
        if not reply.content:
            raise ProviderError(Fault.EMPTY, "The provider's reply is empty.")
        if not mime_type.startswith(("audio/", "text/event-stream")):
            mime_type = AUDIO_TYPES.get(request.get("response_format") or "mp3", "application/octet-stream")
        return Audio(mime_type, reply.content)

    def _post(self, path: str | None, body: Document) -> Reply:
        if path is None:
            raise ProviderError(Fault.PROVIDER, f"The {self.adapter.name} adapter has no such endpoint.")
        reply = self.adapter.send("POST", path, json=body, timeout=self.timeout)
        if not reply.ok:
            with closing(reply):
                raise self.adapter.failure(reply)
        return reply

    def _completion(self, content: bytes) -> Document:
        document = self._object(content.decode("utf-8-sig", "replace"))
        if document is None:
            raise ProviderError(Fault.UNKNOWN, "The provider's reply is not a chat completion.")
        self._raise_if_error(document)
        document["choices"] = objects_in(document.get("choices"))
        if not document["choices"]:
            raise ProviderError(Fault.EMPTY, "The provider's reply holds no answer.")
        return document

    def _chunks(self, reply: Reply) -> Iterator[Document | None]:
        pieces, parser = reply.chunks(), sse.Parser()
        before_first_event: list[bytes] | None = []
        begun, unfinished = False, set()
        while True:
            piece = next(pieces, None)
            for event in parser.finish() if piece is None else parser.feed(piece):
                before_first_event = None
                if event.data.strip() == "[DONE]":
                    if not begun:
                        raise ProviderError(Fault.EMPTY, "The provider's stream holds no answer.")
                    yield None
                    # Only a reply that was read to its end leaves its connection open for the next call.
                    next(pieces, None)
                    return
                for chunk in self._read_event(event):
                    for choice in objects_in(chunk.get("choices")):
                        begun, index = True, str(choice.get("index"))
                        if choice.get("finish_reason"):
                            unfinished.discard(index)
                        elif choice.get("delta"):
                            unfinished.add(index)
                    yield chunk
            if piece is None:
                break
            if before_first_event is not None:
                before_first_event.append(piece)
        if before_first_event:
            # The vendor ignored `stream`, or put an error in a 200.
            yield from chunks_of(self._completion(b"".join(before_first_event)))
        elif unfinished or not begun:
            raise ProviderError(Fault.UNKNOWN, "The provider's stream ended before the answer did.")

    def _read_event(self, event: sse.Event) -> Iterator[Document]:
        whole = self._object(event.data)
        if event.name == "error" and not (whole and whole.get("error")):
            whole = {"error": whole or {"message": event.data}}
        # Some vendors leave out the blank line between events.
        for document in filter(None, map(self._object, event.data.split("\n"))) if whole is None else [whole]:
            self._raise_if_error(document)
            if "choices" in document or document.get("usage"):
                yield document

    def _object(self, text: str) -> Document | None:
        key = self.adapter.account.api_key
        try:
            document = _decode(text.replace(key, "[key]") if len(key) >= SHORTEST_REAL_KEY else text)
        except (ValueError, RecursionError):
            return None
        return document if isinstance(document, dict) else None

    def _raise_if_error(self, document: Document) -> None:
        if error := document.get("error"):
            details = error if isinstance(error, dict) else {"message": error}
            unclassified = ProviderError(Fault.PROVIDER, str(details.get("message") or "The provider failed."))
            raise self.adapter.classify(_ErrorInSuccess(details)) or unclassified


class _ErrorInSuccess(Reply):
    """An error that came inside a 200, in the form that `Adapter.classify` reads."""

    def __init__(self, error: Document) -> None:
        self.status = 400 if error.get("type") == "invalid_request_error" else 200
        self.headers = {}  # type: ignore[assignment]
        self._content = json.dumps({"error": error}).encode()

"""A chat answer passed on as it arrives."""

import time
from collections.abc import Callable, Generator, Iterator, Mapping
from itertools import chain
from typing import Any

from django.conf import settings
from django.http import StreamingHttpResponse

from accounts.callers import Caller
from core.database import release_connection
from core.error_responses import as_api_error
from core.errors import ApiError
from core.hang_ups import hung_up
from generation.models import Call
from generation.relay.attempts import DEFAULT_OPTIONS, Options
from generation.relay.chat import Chat
from generation.relay.feed import Feed
from providers.chat import sse
from providers.chat.shapes import Document, objects_in
from providers.failures import ProviderError

Transform = Callable[[Document], Document | None]

#: For this many seconds a failure can still be an HTTP error. Then the status must go out, for heartbeats to follow.
STATUS_WAIT = 10
#: The second header keeps nginx from buffering.
STREAM_HEADERS = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}


def stream(
    caller: Caller,
    request: Mapping[str, Any],
    options: Options = DEFAULT_OPTIONS,
    *,
    client_has_left: Callable[[], bool] = lambda: False,
) -> "ChatStream":
    """Start answering an OpenAI chat request, and return once the first chunk is there.

    The closing usage chunk is sent if the request has `stream_options.include_usage`. Return the result's
    `response()` from the view, or `close()` it.
    """
    answer = ChatStream(Chat(caller, request, options), client_has_left)
    try:
        answer.await_first_chunk()
    except BaseException:
        answer.close()
        raise
    return answer


class ChatStream:
    """The bytes of an event stream. Closing it at any moment closes the upstream and settles on what was made."""

    def __init__(self, chat: Chat, client_has_left: Callable[[], bool]) -> None:
        self.call_id, self.warnings = chat.attempts.call_id, chat.attempts.warnings
        self._chat, self._client_has_left = chat, client_has_left
        self._transform: Transform | None = None
        self._batches = self._relay()
        self._first: list[Document] = []
        self._last: Document | None = None
        self._introduced: set[str] = set()

    def await_first_chunk(self) -> None:
        give_up_at = time.monotonic() + STATUS_WAIT
        self._first = next((batch for batch in self._batches if batch or time.monotonic() >= give_up_at), [])

    def response(self, transform: Transform | None = None) -> StreamingHttpResponse:
        """`transform` sees each chunk, the usage chunk too, and returns what to send instead, or None."""
        self._transform = transform
        return StreamingHttpResponse(self, content_type="text/event-stream; charset=utf-8", headers=STREAM_HEADERS)

    def __iter__(self) -> Iterator[bytes]:
        try:
            for batch in chain([self._first], self._batches):
                chunks = filter(None, map(self._transform, batch)) if self._transform else batch
                yield b"".join(map(sse.event, chunks)) or sse.HEARTBEAT
        except Exception as error:
            self.close()
            yield sse.event(as_api_error(error).body())
        yield sse.DONE

    def close(self) -> None:
        self._batches.close()
        self._cut_short(Call.Status.CANCELLED)

    def _relay(self) -> Generator[list[Document], None, None]:
        """Yield batches of chunks, and an empty one whenever the upstream has been silent for a while."""
        chat = self._chat
        while True:
            release_connection()
            feed = Feed(chat.attempts.upstream.stream(chat.fields))
            try:
                for batch in feed.batches(settings.GESSO_HEARTBEAT_INTERVAL):
                    # An SDK that timed out before the first chunk asks again, so that chunk must not be charged.
                    if (not batch or self._last is None) and self._client_has_left():
                        raise hung_up()
                    yield [chunk for chunk in batch if self._admit(chunk)]
                chat.charge(Call.Status.SUCCEEDED)
                break
            except ProviderError as error:
                if self._last is None:
                    chat.attempts.fall_back(error)
                    continue
                refusal = chat.attempts.record_failure(error)
                self._cut_short(Call.Status.FAILED, refusal)
                raise refusal from None
            finally:
                feed.close()
        release_connection()
        if self._last and (chat.fields.get("stream_options") or {}).get("include_usage"):
            head: Document = {
                name: self._last[name] for name in ("id", "object", "created", "model") if name in self._last
            }
            yield [{**head, "choices": [], "usage": chat.meter.usage()}]

    def _admit(self, chunk: Document) -> bool:
        """Meter a chunk and put it in OpenAI's form. Usage is kept back, to be sent once as it was billed."""
        self._chat.meter.read(chunk)
        choices = chunk["choices"] = objects_in(chunk.get("choices"))
        if not choices and (chunk.get("usage") or self._last is None):
            return False
        if self._last is None:
            self._chat.attempts.note_answer()
        self._last = chunk
        chunk["model"] = self._chat.attempts.model.model_id
        if "usage" in chunk:
            chunk["usage"] = None
        for choice in choices:
            if not isinstance(choice.get("delta"), dict):
                choice["delta"] = {}
            # The SDK builds a message without a role if no delta names one.
            if (index := str(choice.setdefault("index", 0))) not in self._introduced:
                self._introduced.add(index)
                choice["delta"]["role"] = choice["delta"].get("role") or "assistant"
        return True

    def _cut_short(self, status: str, error: ApiError | None = None) -> None:
        if self._chat.meter.output_tokens:
            self._chat.charge(status, error)
        else:
            self._chat.attempts.settle(status, error=error)

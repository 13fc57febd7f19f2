"""The decorator that gives a view `Idempotency-Key`."""

import logging
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, TypeVar, cast

from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.errors import ApiError
from core.hang_ups import CLIENT_CLOSED_REQUEST
from core.parsers import body_of
from generation.idempotency.claims import Claim
from generation.idempotency.identity import key_of, retry_count_of
from generation.idempotency.repeats import claim_or_join, forget_earlier_twins
from generation.media import storage
from generation.models import IdempotencyRecord, Job
from providers.chat import sse

logger = logging.getLogger(__name__)

Handler = TypeVar("Handler", bound=Callable[..., HttpResponseBase])
Rebuild = Callable[[Any, Request, Job], HttpResponseBase]

IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    str,
    OpenApiParameter.HEADER,
    description="For 24 hours, a repeat with this key gets the first reply, free. Another payload is a 422.",
)
TOO_MANY_REQUESTS = 429
CUT_OFF = ApiError("outcome_unknown", "The first request's client hung up here, so this is all that was made.")


def idempotent(*, rebuild: Rebuild | None = None, sdk_retries: bool = False) -> Callable[[Handler], Handler]:
    """Decorate a DRF view's POST handler, whose reply may be of any kind, a stream included. Put it above `@action`.

    `rebuild(view, request, job)` answers for the job that the first request made. It is used if that request died
    or its client left, and in place of keeping a reply that holds media.

    With `sdk_retries`, an OpenAI SDK's own retry joins its first attempt, though neither has a key.
    """

    def decorate(handler: Handler) -> Handler:
        @wraps(handler)
        def handle(view: APIView, request: Request, *args: Any, **kwargs: Any) -> HttpResponseBase:
            key = key_of(request)
            if not key and not (sdk_retries and _sdk_may_repeat(request)):
                return handler(view, request, *args, **kwargs)
            claim = claim_or_join(request, key)
            if not isinstance(claim, Claim):
                return _replay(claim, view, request, rebuild)
            try:
                with claim.spending():
                    response = handler(view, request, *args, **kwargs)
            except Exception as error:
                response = view.handle_exception(error)
            if isinstance(response, Response):
                view.finalize_response(request, response).render()
            try:
                _record(claim, request, response, rebuildable=rebuild is not None)
            except Exception:
                # The lease lapses, and a repeat is then answered as after a crash.
                logger.exception("Could not keep a reply for its repeats")
            return response

        return cast(Handler, extend_schema(parameters=[IDEMPOTENCY_KEY])(handle))

    return decorate


def _sdk_may_repeat(request: Request) -> bool:
    """The SDK repeats a chat stream only before its first byte, and one that ends so early costs nothing."""
    if retry_count_of(request) is None:
        return False
    body = body_of(request)
    return not ("messages" in body and body.get("stream") is True)


def _record(claim: Claim, request: Request, response: HttpResponseBase, *, rebuildable: bool) -> None:
    status = response.status_code
    if isinstance(response, StreamingHttpResponse):
        response.streaming_content = _RecordedStream(claim, response)
    elif status == CLIENT_CLOSED_REQUEST:
        if claim.cost_nothing():
            claim.give_back()
        else:
            claim.end()
    elif status == TOO_MANY_REQUESTS and not claim.record.job_id:
        # The client is asked to come again, so the same answer must not be waiting for it.
        claim.give_back()
        if not claim.record.key:
            forget_earlier_twins(request)
    elif status >= 400 and claim.give_back(spent=False):
        return
    else:
        claim.keep(status, _headers_of(response), cast(HttpResponse, response).content, rebuildable=rebuildable)


def _replay(record: IdempotencyRecord, view: APIView, request: Request, rebuild: Rebuild | None) -> HttpResponseBase:
    response: HttpResponseBase
    if record.status:
        body = storage.read(record.body_name) if record.body_name else bytes(record.body)
        response = HttpResponse(body, status=record.status, headers=record.headers)
    elif record.job_id and rebuild:
        response = rebuild(view, request, Job.objects.get(pk=record.job_id))
    elif record.job_id:
        raise ApiError("conflict", f"The first request was cut off after it had started job {record.job_id}.")
    else:
        message = "The first request was cut off while a provider worked on it, and its answer is lost."
        raise ApiError("outcome_unknown", f"{message} Send a new request to ask again.")
    response["Idempotent-Replayed"] = "true"
    return response


def _headers_of(response: HttpResponseBase) -> dict[str, str]:
    return {name: value for name, value in response.items() if name not in ("Allow", "Content-Length", "Vary")}


class _RecordedStream:
    """Passes an event stream on, and keeps it when it is closed. A repeat gets all of it at once."""

    def __init__(self, claim: Claim, response: StreamingHttpResponse) -> None:
        self._claim, self._status, self._headers = claim, response.status_code, _headers_of(response)
        self._source = cast(Iterator[bytes], response.streaming_content)
        self._pieces: list[bytes] = []
        self._whole = self._closed = False

    def __iter__(self) -> Iterator[bytes]:
        for piece in self._source:
            if piece != sse.HEARTBEAT:
                self._pieces.append(piece)
            yield piece
        self._whole = True
        self.close()

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        body = b"".join(self._pieces)
        if self._whole or body.endswith(sse.DONE):
            self._claim.keep(self._status, self._headers, body)
        elif self._claim.record.job_id:
            self._claim.end()
        elif body or not self._claim.cost_nothing():
            self._claim.keep(self._status, self._headers, body + sse.event(CUT_OFF.body()) + sse.DONE)
        else:
            self._claim.give_back()

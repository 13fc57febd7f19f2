"""Gives each request an id, a log line and a place in the metrics."""

import logging
import re
import secrets
import time
from collections.abc import Callable
from functools import cache

from django.http import HttpRequest, HttpResponseBase

from config import log_format
from generation import metrics

logger = logging.getLogger("gesso.requests")

USABLE_ID = re.compile(r"[\w.:-]{1,100}", re.ASCII)
METHODS = frozenset({"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"})
#: Asked for every few seconds, and of no interest while they succeed.
PROBES = frozenset({"/healthz", "/readyz", "/metrics"})


def observe_requests(respond: Callable[[HttpRequest], HttpResponseBase]) -> Callable[[HttpRequest], HttpResponseBase]:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        began, given_id = time.monotonic(), request.META.get("HTTP_X_REQUEST_ID", "")
        request_id = given_id if USABLE_ID.fullmatch(given_id) else secrets.token_hex(12)
        # Left set afterwards, so that a stream's later log lines have it too.
        log_format.request_id.set(request_id)
        response = respond(request)
        response["X-Request-Id"] = request_id

        # The route and never the path, which may be a link that grants access.
        route = _readable(request.resolver_match.route) if request.resolver_match else "other"
        method, seconds = request.method if request.method in METHODS else "other", time.monotonic() - began
        metrics.REQUESTS.add(route, str(method), str(response.status_code))
        metrics.REQUEST_SECONDS.observe(seconds, route)
        if route not in PROBES or response.status_code >= 400:
            fields = {"status": response.status_code, "ms": round(seconds * 1000, 1)}
            logger.info("%s %s", method, route, extra={"fields": fields})
        return response

    return middleware


@cache
def _readable(pattern: str) -> str:
    """`^jobs/(?P<jobId>[^/.]+)/?$` becomes `/jobs/{jobId}`."""
    named = re.sub(r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>", lambda match: f"{{{match[1] or match[2]}}}", pattern)
    return "/" + re.sub(r"/\?|[$^\\]", "", named)

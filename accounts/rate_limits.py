"""Request limits that hold across processes."""

import time
from typing import Any

from django.conf import settings
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from accounts.callers import Caller
from accounts.models import RateWindow
from core.sql.statements import database, fetch_one

MINUTE = 60

# One statement, the same on PostgreSQL and SQLite, so that concurrent requests cannot both take the last place.
COUNT_REQUEST = """
    INSERT INTO accounts_ratewindow AS w (scope, ends_at, count) VALUES (%(scope)s, %(ends_at)s, 1)
    ON CONFLICT (scope) DO UPDATE SET
        count = CASE WHEN w.ends_at <= %(now)s THEN 1 ELSE w.count + 1 END,
        ends_at = CASE WHEN w.ends_at <= %(now)s THEN %(ends_at)s ELSE w.ends_at END
    RETURNING count, ends_at
"""
# Every process sees the count at once. Only a crash of PostgreSQL can forget the counts of its last 0.6 s.
WITHOUT_WAITING_FOR_DISK = ", set_config('synchronous_commit', 'off', true)"


def count_request(scope: str, limit: int, window: float = MINUTE) -> None:
    """Count one request, and refuse it if it is beyond the limit. A window opens with its first request."""
    now = time.time()
    db = database()
    alone_on_postgresql = db.vendor == "postgresql" and not db.in_atomic_block
    sql = COUNT_REQUEST + WITHOUT_WAITING_FOR_DISK if alone_on_postgresql else COUNT_REQUEST
    count, ends_at, *_ = fetch_one(sql, {"scope": scope, "now": now, "ends_at": now + window})
    if count > limit:
        raise Throttled(wait=ends_at - now)


def address_of(request: Any) -> str:
    """The client's address, read from `X-Forwarded-For` only behind GESSO_PROXY_COUNT proxies."""
    return BaseThrottle().get_ident(request) or ""


def forget_ended_windows() -> None:
    RateWindow.objects.filter(ends_at__lt=time.time()).delete()


class CallerThrottle(BaseThrottle):
    """A key's own limit, else the server's default; a JWT counts against its user."""

    def allow_request(self, request: Request, view: Any) -> bool:
        caller = request.auth
        if isinstance(caller, Caller):
            limit = caller.requests_per_minute
            if limit is None:
                limit = settings.AI_RATE_LIMIT_PER_MINUTE
            if limit:
                count_request(f"key:{caller.key_id}" if caller.key_id else f"user:{caller.user_id}", limit)
        return True

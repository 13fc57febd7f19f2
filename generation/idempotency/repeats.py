"""Finds the earlier request that this one repeats, and waits for it."""

import time
from datetime import timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone
from rest_framework.request import Request

from accounts.callers import caller_of
from core.database import release_connection
from core.errors import ApiError
from core.hang_ups import client_has_left, hung_up
from generation.idempotency.claims import Claim, remove
from generation.idempotency.identity import fingerprint_of, retry_count_of
from generation.models import IdempotencyRecord

KEY_LIFETIME = timedelta(hours=24)
#: The SDK gives each attempt ten minutes, and its second retry must still find the first attempt.
RETRY_WINDOW = timedelta(minutes=25)
FIRST_PAUSE, LONGEST_PAUSE = 0.02, 0.25


def claim_or_join(request: Request, key: str | None) -> Claim | IdempotencyRecord:
    """A claim if this request is to do the work, else the record of the one that did, once that is over."""
    while True:
        found = _by_key(request, key) if key else _by_retry_count(request)
        if isinstance(found, Claim):
            return found
        if found and (ended := _awaited(request, found)):
            return ended


def forget_earlier_twins(request: Request) -> None:
    """An SDK's first attempt was turned away, so its retries must not mistake an older, equal request for it."""
    if retry_count_of(request) == 0:
        remove(_twins(_keyless_fingerprint(request)).filter(lease_until=None))


def _by_key(request: Request, key: str) -> Claim | IdempotencyRecord | None:
    caller, fingerprint, now = caller_of(request), fingerprint_of(request), timezone.now()
    scope = {"user_id": caller.user_id, "test": caller.test, "key": key}
    if claim := Claim.take(**scope, fingerprint=fingerprint, expires_at=now + KEY_LIFETIME):
        return claim
    records = IdempotencyRecord.objects.filter(**scope)
    remove(records.filter(Q(expires_at__lt=now) | _abandoned_unspent()))
    record = records.first()
    if record and record.fingerprint != fingerprint:
        message = "This Idempotency-Key was used for another request in the last 24 hours."
        raise ApiError("idempotency_mismatch", message, param="Idempotency-Key")
    return record


def _by_retry_count(request: Request) -> Claim | IdempotencyRecord | None:
    """A first attempt is always new work. A retry joins the newest equal request that no such retry has joined."""
    caller, fingerprint, count = caller_of(request), _keyless_fingerprint(request), retry_count_of(request) or 0
    twins = list(_twins(fingerprint).order_by("-expires_at")[:100]) if count else []
    for twin in twins:
        if IdempotencyRecord.objects.filter(pk=twin.pk, retry_count__lt=count).update(retry_count=count):
            return twin
    if twins:
        return twins[0]
    return Claim.take(
        user_id=caller.user_id,
        test=caller.test,
        fingerprint=fingerprint,
        retry_count=count,
        expires_at=timezone.now() + RETRY_WINDOW,
    )


def _keyless_fingerprint(request: Request) -> str:
    caller = caller_of(request)
    return fingerprint_of(request, caller.user_id, caller.key_id, caller.test)


def _twins(fingerprint: str) -> QuerySet[IdempotencyRecord]:
    return IdempotencyRecord.objects.filter(key="", fingerprint=fingerprint, expires_at__gt=timezone.now())


def _awaited(request: Request, record: IdempotencyRecord) -> IdempotencyRecord | None:
    """The record once its request has ended or died. None if that spent nothing, which leaves the work to be done."""
    row, pause = IdempotencyRecord.objects.filter(pk=record.pk), FIRST_PAUSE
    current: IdempotencyRecord | None = record
    while current and current.lease_until and current.lease_until > timezone.now():
        if client_has_left(request.META):
            raise hung_up()
        release_connection()
        time.sleep(pause)
        pause = min(2 * pause, LONGEST_PAUSE)
        current = row.first()
    if current and current.status is None and not current.spent:
        row.filter(_abandoned_unspent()).delete()
        return None
    return current


def _abandoned_unspent() -> Q:
    return Q(spent=False, status=None) & (Q(lease_until=None) | Q(lease_until__lte=timezone.now()))

"""The circuit breaker and `Retry-After`, shared by all processes through the database."""

import time
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from providers.failures import Fault, ProviderError
from providers.models import ProviderHealth

DEFAULT_PAUSE = 2.0
LONGEST_PAUSE = 3600.0
MAX_AGE = 0.25


@dataclass(frozen=True)
class Standing:
    failures: int
    resting_until: datetime | None


_known: dict[int, Standing] | None = None
_read_at = 0.0


def resting() -> frozenset[int]:
    """Ids of the providers to try last: their breaker is open, or they asked for a pause."""
    now = timezone.now()
    return frozenset(
        provider_id
        for provider_id, standing in _standings().items()
        if standing.resting_until and standing.resting_until > now
    )


def record_success(provider_id: int) -> None:
    # A healthy provider costs no write.
    standing = _standings().get(provider_id)
    if standing and standing.failures:
        ProviderHealth.objects.filter(pk=provider_id).update(consecutive_failures=0, open_until=None)
        forget()


def record_failure(provider_id: int, error: ProviderError) -> None:
    """Note a failed call. `error.message` must already be redacted."""
    if error.fault is not Fault.RATE_LIMITED and not error.fault.counts_against_provider:
        return
    now = timezone.now()
    with transaction.atomic():
        health = lock(provider_id)
        if error.fault is Fault.RATE_LIMITED or error.retry_after:
            health.paused_until = now + timedelta(seconds=pause_for(error))
        if error.fault.counts_against_provider:
            health.consecutive_failures += 1
            # The count stays up until a success, so after the cooldown one more failure opens it again.
            if health.consecutive_failures >= settings.GESSO_BREAKER_FAILURES:
                health.open_until = now + timedelta(seconds=settings.GESSO_BREAKER_COOLDOWN)
        health.last_error, health.last_error_at = error.message, now
        health.save()
    forget()


def reset(provider_id: int) -> None:
    """Close the breaker and end a pause, for an operator who knows that the cause is gone."""
    ProviderHealth.objects.filter(pk=provider_id).update(consecutive_failures=0, open_until=None, paused_until=None)
    forget()


def pause_for(error: ProviderError) -> float:
    return DEFAULT_PAUSE if error.retry_after is None else min(max(error.retry_after, 0.1), LONGEST_PAUSE)


def lock(provider_id: int) -> ProviderHealth:
    return ProviderHealth.objects.select_for_update().get_or_create(provider_id=provider_id)[0]


def forget() -> None:
    """Make this process read the shared state again at its next use."""
    global _known
    _known = None


def _standings() -> dict[int, Standing]:
    global _known, _read_at
    standings, now = _known, time.monotonic()
    if standings is None or now - _read_at >= MAX_AGE:
        # Set first, so that the other threads go on with what is known, and do not all read it at once.
        _read_at = now
        rows = ProviderHealth.objects.values_list("pk", "consecutive_failures", "open_until", "paused_until")
        standings = {pk: Standing(failures, max(filter(None, ends), default=None)) for pk, failures, *ends in rows}
        _known = standings
    return standings

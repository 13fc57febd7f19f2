"""A provider's `maxConcurrency`, `requestsPerMinute` and `Retry-After`, held across all workers."""

import sys
from datetime import timedelta

from django.utils import timezone

from generation.models import Attempt, Job
from providers import health
from providers.specs import ProviderSpec

UNLIMITED = sys.maxsize
AT_PROVIDER = (Job.Step.PREPARING, Job.Step.SUBMITTING, Job.Step.POLLING)


def free_places(provider: ProviderSpec | None) -> int:
    """How many more jobs may start there. Call it in the transaction that starts them, which it makes exclusive."""
    if provider is None:
        return UNLIMITED
    if not (provider.max_concurrency or provider.requests_per_minute or provider.id in health.resting()):
        return UNLIMITED
    now, places = timezone.now(), [UNLIMITED]
    paused_until = health.lock(provider.id).paused_until
    if paused_until and paused_until > now:
        return 0
    if provider.max_concurrency:
        running = Job.objects.filter(step__in=AT_PROVIDER, due_at__isnull=False, provider_id=provider.id)
        places.append(provider.max_concurrency - running.count())
    if provider.requests_per_minute:
        recent = Attempt.objects.filter(provider_id=provider.id, started_at__gt=now - timedelta(minutes=1))
        places.append(provider.requests_per_minute - recent.count())
    return min(places)

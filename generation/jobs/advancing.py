"""Moving a locked job on to its next step, or its next provider."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from accounts import ledger
from accounts.models import LedgerEntry
from core.errors import ApiError
from generation.failures import note_failure
from generation.jobs import ending
from generation.jobs.recipes import PlannedRoute
from generation.jobs.vendors import provider_of
from generation.models import Job
from providers import health
from providers.failures import Fault, ProviderError

LONGEST_BACK_OFF = 30
PROGRESS_FIELDS = (
    *("status", "step", "progress", "due_at", "lease", "claims", "lapsed"),
    *("routes", "provider", "held", "task", "results", "origin_data"),
)


def schedule(job: Job, step: str, delay: float = 0) -> None:
    """Give up the lease, and save the job with its next step due after the delay, or at its deadline if sooner."""
    now = timezone.now()
    job.step, job.lease, job.claims, job.lapsed = step, None, 0, False
    job.status = Job.Status.QUEUED if step == Job.Step.WAITING else Job.Status.RUNNING
    job.due_at = now + timedelta(seconds=min(delay, (job.deadline - now).total_seconds()))
    job.save(update_fields=PROGRESS_FIELDS)


def attempt_failed(job: Job, error: ProviderError) -> None:
    """Fall back, wait or fail, as the kind of fault allows. `error` must already be redacted."""
    ending.close_attempts([job], error.fault, vendor_code=error.code, message=error.message)
    if job.cancel_requested:
        # The vendor's word for a task that Gesso has just stopped; not a reason to try elsewhere.
        ending.mark_cancelled(job)
        return
    if provider := provider_of(job):
        note_failure(provider, error, job_id=job.id)
    if error.fault.allows_fallback and switch_route(job, job.routes[1:]):
        return
    if error.fault is Fault.RATE_LIMITED:
        job.task = None
        back_off = min(2 ** min(job.attempt_count - 1, 5), LONGEST_BACK_OFF)
        schedule(job, Job.Step.WAITING, health.pause_for(error) if error.retry_after else back_off)
    else:
        ending.fail(job, error.fault.error_code, error.message)


def switch_route(job: Job, routes: Sequence[PlannedRoute]) -> bool:
    """Queue the job for the first of these routes that its owner can pay for. False if there is none."""
    for index, route in enumerate(routes):
        if _hold_covers(job, Decimal(route["price"])):
            job.routes, job.provider_id = list(routes[index:]), route["provider_id"]
            job.task, job.results, job.progress = None, [], 0
            schedule(job, Job.Step.WAITING)
            return True
    return False


def _hold_covers(job: Job, price: Decimal) -> bool:
    if price > job.held:
        try:
            ledger.hold(job.payer, price - job.held, attempt=LedgerEntry.objects.filter(job_id=job.id).count())
        except ApiError:
            return False
        job.held = price
    return True

"""The three ways a job ends. Each takes a job that the caller has locked, and moves the money with the state."""

import logging
from collections.abc import Sequence
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from accounts import ledger
from generation import metrics
from generation.jobs.recipes import price_of_delivery
from generation.media.assets import create_asset
from generation.media.storage import StoredFile
from generation.models import Attempt, Job
from generation.webhooks.events import queue_events

logger = logging.getLogger(__name__)


def succeed(job: Job, files: Sequence[StoredFile]) -> None:
    for position, file in enumerate(files):
        create_asset(file, user_id=job.user_id, test=job.test, job=job, position=position)
    asked = int(job.recipe["params"].get("n", 1))
    if len(files) < asked:
        job.warnings = [*job.warnings, f"Only {len(files)} of the {asked} results that were asked for came back."]
    job.charged = min(job.held, price_of_delivery(job.routes[0], len(files)))
    job.progress = 100
    close_attempt(job, "succeeded")
    _end(job, Job.Status.SUCCEEDED)


def fail(job: Job, code: str, message: str) -> None:
    job.error_code, job.error_message = code, message
    close_attempt(job, code, message=message)
    _end(job, Job.Status.FAILED)


def time_out(job: Job, reason: str) -> None:
    fail(job, "timed_out", f"The job passed its deadline: {reason}")


def mark_cancelled(job: Job) -> None:
    close_attempt(job, "cancelled")
    _end(job, Job.Status.CANCELLED)


def close_attempt(job: Job, outcome: str, **details: str) -> None:
    """Record how the job's current attempt ended, unless that is known already."""
    Attempt.objects.filter(job=job, number=job.attempt_count, outcome="").update(
        outcome=outcome, finished_at=timezone.now(), **details
    )


def _end(job: Job, status: str) -> None:
    held, job.held = job.held, Decimal(0)
    job.status, job.step, job.finished_at = status, Job.Step.DONE, timezone.now()
    job.due_at, job.lease, job.claims, job.results = None, None, 0, []
    job.save(
        update_fields=[
            *("status", "step", "progress", "due_at", "lease", "claims", "results", "finished_at"),
            *("held", "charged", "warnings", "error_code", "error_message", "origin_data"),
        ]
    )
    queue_events(job)
    ledger.settle(job.payer, held=held, charge=job.charged)
    transaction.on_commit(lambda: _report(job))


def _report(job: Job) -> None:
    metrics.JOBS_ENDED.add("test" if job.test else "live", job.status, job.error_code)
    fields = {"job_id": job.id, "model": job.model_id, "charged": job.charged, "error": job.error_code or None}
    logger.info("Job %s", job.status, extra={"fields": fields})

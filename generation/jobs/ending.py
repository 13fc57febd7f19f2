"""The three ways a job ends. Each takes jobs that the caller has locked, and moves the money with the state."""

import logging
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from accounts.batches import settle_all
from generation import metrics
from generation.jobs.recipes import price_of_delivery
from generation.media.storage import StoredFile
from generation.models import Asset, Attempt, Job
from generation.webhooks.events import queue_events

logger = logging.getLogger(__name__)

#: What may differ between jobs that end together.
OWN_FIELDS = ("progress", "charged", "warnings", "error_code", "error_message", "origin_data")


def succeed(deliveries: Mapping[Job, Sequence[StoredFile]]) -> None:
    """Many jobs take no more statements than one, if they are alike."""
    Asset.objects.bulk_create(
        Asset(user_id=job.user_id, test=job.test, job_id=job.pk, position=position, **vars(file))
        for job, files in deliveries.items()
        for position, file in enumerate(files)
    )
    for job, files in deliveries.items():
        asked = int(job.recipe["params"].get("n", 1))
        if len(files) < asked:
            job.warnings = [*job.warnings, f"Only {len(files)} of the {asked} results that were asked for came back."]
        job.charged = min(job.held, price_of_delivery(job.routes[0], len(files)))
        job.progress = 100
    close_attempts(deliveries, "succeeded")
    _end(deliveries, Job.Status.SUCCEEDED)


def fail(job: Job, code: str, message: str) -> None:
    job.error_code, job.error_message = code, message
    close_attempts([job], code, message=message)
    _end([job], Job.Status.FAILED)


def time_out(job: Job, reason: str) -> None:
    fail(job, "timed_out", f"The job passed its deadline: {reason}")


def mark_cancelled(job: Job) -> None:
    close_attempts([job], "cancelled")
    _end([job], Job.Status.CANCELLED)


def close_attempts(jobs: Collection[Job], outcome: str, **details: str) -> None:
    """Record how each job's current attempt ended, unless that is known already."""
    Attempt.objects.filter(job_id__in=[job.pk for job in jobs], outcome="").update(
        outcome=outcome, finished_at=timezone.now(), **details
    )


def _end(jobs: Collection[Job], status: str) -> None:
    settlements = [(job.payer, job.held, job.charged) for job in jobs]
    _save(jobs, status=status, step=Job.Step.DONE, finished_at=timezone.now(), held=Decimal(0))
    queue_events(jobs)
    settle_all(settlements)
    transaction.on_commit(lambda: _report(jobs))


def _save(jobs: Collection[Job], **end: object) -> None:
    """One statement for each group of alike jobs. `bulk_update` would spend more time on its CASEs than it saves."""
    end |= {"due_at": None, "lease": None, "claims": 0, "lapsed": False, "results": []}
    alike = defaultdict(list)
    for job in jobs:
        vars(job).update(end)
        alike[repr([getattr(job, name) for name in OWN_FIELDS])].append(job)
    for group in alike.values():
        own = {name: getattr(group[0], name) for name in OWN_FIELDS}
        Job.objects.filter(pk__in=[job.pk for job in group]).update(**end, **own)


def _report(jobs: Collection[Job]) -> None:
    for job in jobs:
        metrics.JOBS_ENDED.add("test" if job.test else "live", job.status, job.error_code)
        fields = {"job_id": job.id, "model": job.model_id, "charged": job.charged, "error": job.error_code or None}
        logger.info("Job %s", job.status, extra={"fields": fields})

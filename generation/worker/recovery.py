"""Jobs that no lane will claim: their worker vanished in a step that cannot be repeated, or they waited too long."""

import logging
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from generation.jobs import ending
from generation.models import Job
from generation.worker.lanes import DATABASE_TROUBLE

logger = logging.getLogger(__name__)

#: It runs on the dispatcher's thread, so a large number is worked off over several beats.
BATCH = 200
#: The share of a lease that the worker of a paid call gets to come back in, once the lapse has been noticed.
GRACE = 1 / 3


def recover_abandoned_jobs() -> None:
    now = timezone.now()
    stranded = Q(step__in=(Job.Step.PREPARING, Job.Step.SUBMITTING)) | Q(step=Job.Step.WAITING, deadline__lte=now)
    abandoned = Job.objects.filter(stranded, due_at__lte=now).order_by("due_at")
    for job_id in abandoned.values_list("pk", flat=True)[:BATCH]:
        try:
            with transaction.atomic():
                if job := abandoned.select_for_update(skip_locked=True).filter(pk=job_id).first():
                    _recover(job)
        except DATABASE_TROUBLE:
            raise
        except Exception:
            logger.exception("Could not recover the job", extra={"fields": {"job_id": job_id}})


def _recover(job: Job) -> None:
    if job.step == Job.Step.WAITING:
        ending.time_out(job, "No provider had accepted it.")
    elif job.step == Job.Step.PREPARING:
        # Nothing was paid for. Its count of claims stays, in case it is what stopped the worker.
        ending.close_attempts([job], "interrupted")
        job.step, job.status, job.lease = Job.Step.WAITING, Job.Status.QUEUED, None
        job.save(update_fields=["step", "status", "lease"])
    elif not job.lapsed:
        # After an outage of the database every lease has run out, though its worker may have the result in hand.
        job.lapsed, job.due_at = True, timezone.now() + timedelta(seconds=settings.GESSO_JOB_LEASE * GRACE)
        job.save(update_fields=["lapsed", "due_at"])
    else:
        message = "The worker stopped during the call to the provider, which may have started the work."
        ending.fail(job, "outcome_unknown", message)

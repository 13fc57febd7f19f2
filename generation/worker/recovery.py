"""Jobs whose worker vanished in a step that cannot simply be claimed again."""

from django.db import transaction
from django.utils import timezone

from generation.jobs import ending
from generation.models import Job


def recover_abandoned_jobs() -> None:
    abandoned = Job.objects.filter(step__in=(Job.Step.PREPARING, Job.Step.SUBMITTING), due_at__lte=timezone.now())
    for job_id in abandoned.values_list("pk", flat=True):
        with transaction.atomic():
            if job := abandoned.select_for_update(skip_locked=True).filter(pk=job_id).first():
                _recover(job)


def _recover(job: Job) -> None:
    if job.step == Job.Step.SUBMITTING:
        message = "The worker stopped during the call to the provider, which may have started the work."
        ending.fail(job, "outcome_unknown", message)
    else:
        # Nothing was paid for. Its count of claims stays, in case it is what stopped the worker.
        ending.close_attempt(job, "interrupted")
        job.step, job.status, job.lease = Job.Step.WAITING, Job.Status.QUEUED, None
        job.save(update_fields=["step", "status", "lease"])

"""Cancelling refunds a job that no provider is working on, or whose provider agrees to stop."""

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection, transaction
from django.utils import timezone

from accounts.callers import Caller
from core.database import release_connection
from core.errors import ApiError
from generation.jobs import ending
from generation.jobs.vendors import adapter_of, provider_of
from generation.models import Cluster, Job
from providers.adapters.values import Task
from providers.failures import ProviderError

UNPAID_STEPS = (Job.Step.WAITING, Job.Step.PREPARING)


def cancel_job(caller: Caller, job: Job) -> Job:
    caller.require_may_change(made_in_test=job.test)
    with transaction.atomic():
        job = _locked(job)
        # The sandbox always agrees to stop, so it need not have named its task yet.
        if job.step in UNPAID_STEPS or (job.test and job.step == Job.Step.SUBMITTING):
            ending.mark_cancelled(job)
        elif job.step == Job.Step.POLLING:
            # Tells a worker that sees the stopped task before we are back not to fall back.
            job.cancel_requested = True
            job.save(update_fields=["cancel_requested"])
    if job.step == Job.Step.POLLING:
        job = _ask_provider_to_stop(job)
    if job.status == Job.Status.CANCELLED:
        return job
    if job.finished:
        raise ApiError("conflict", f"The job has already {job.status}.")
    raise ApiError("conflict", "The provider is working on this job and will not stop, so it goes on.")


def give_up_if_no_worker(job: Job) -> None:
    """For a request that waits for its result: cancel a job that nothing is there to start, and say so."""
    waited = (timezone.now() - job.created_at).total_seconds()
    if job.step != Job.Step.WAITING or waited < settings.GESSO_WAIT_FOR_WORKER:
        return
    try:
        with transaction.atomic():
            if Cluster.objects.working().exists() or (job := _locked(job)).step != Job.Step.WAITING:
                return
            ending.mark_cancelled(job)
    except (InterfaceError, OperationalError):
        # The job outlives an outage of the database, so its caller goes on waiting.
        connection.close()
        return
    raise ApiError("no_provider", "No worker is running (start `gesso worker`). The job was cancelled and refunded.")


def _ask_provider_to_stop(job: Job) -> Job:
    adapter, attempt = adapter_of(provider_of(job)), job.attempt_count
    release_connection()
    try:
        stopped = adapter.cancel(Task(**job.task))
    except ProviderError:
        stopped = False
    with transaction.atomic():
        job = _locked(job)
        # Meanwhile the job may have fallen back, to a provider that has agreed to nothing.
        same_task = job.step == Job.Step.POLLING and job.attempt_count == attempt
        if stopped and (same_task or job.step in UNPAID_STEPS):
            ending.mark_cancelled(job)
        elif not job.finished:
            job.cancel_requested = False
            job.save(update_fields=["cancel_requested"])
    return job


def _locked(job: Job) -> Job:
    return Job.objects.select_for_update().get(pk=job.pk)

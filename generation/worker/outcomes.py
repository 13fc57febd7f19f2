"""Writes what a call found into its job, which the caller has locked."""

from dataclasses import asdict

from django.utils import timezone

from core.parsers import storable
from generation.jobs import advancing, ending
from generation.media.storage import StoredFile
from generation.models import Attempt, Job
from generation.worker.calls import Delivered, Unanswered
from providers import health
from providers.adapters.values import Failed, Running
from providers.failures import Fault, ProviderError

LONGEST_DOWNLOAD_PAUSE = 5.0

Outcome = Running | Delivered | Failed | Unanswered


def apply(job: Job, outcome: Outcome) -> None:
    match outcome:
        case Running():
            _still_running(job, outcome)
        case Unanswered():
            _poll_again(job, outcome.trouble, max(job.poll_interval, outcome.retry_after or 0))
        case Failed():
            advancing.attempt_failed(job, outcome.error)
        case Delivered():
            _delivered(job, outcome)


def shown_progress(job: Job, running: Running) -> int:
    """Progress never goes back, and only a stored result is 100."""
    return min(99, max(job.progress, running.progress or 0))


def _still_running(job: Job, running: Running) -> None:
    if job.task is None:
        Attempt.objects.filter(job=job, number=job.attempt_count).update(task_id=storable(str(running.task.id)))
    job.task, job.progress = asdict(running.task), shown_progress(job, running)
    if job.step == Job.Step.SUBMITTING:
        advancing.schedule(job, Job.Step.POLLING, job.poll_interval)
    else:
        _poll_again(job, "The provider was still working on it.", job.poll_interval)


def _poll_again(job: Job, reason: str, delay: float) -> None:
    # Checked after a poll and never before, so that a result which came while no worker ran is still collected.
    if timezone.now() >= job.deadline:
        ending.time_out(job, reason)
    else:
        advancing.schedule(job, Job.Step.POLLING, delay)


def _delivered(job: Job, delivered: Delivered) -> None:
    job.results = delivered.results
    if delivered.raw is not None:
        job.origin_data = delivered.raw
    files = [StoredFile(**result["file"]) for result in job.results if "file" in result]
    more_to_fetch = any("url" in result for result in job.results)
    if more_to_fetch and job.step != Job.Step.STORING:
        advancing.schedule(job, Job.Step.STORING)
    elif more_to_fetch and timezone.now() < job.deadline:
        advancing.schedule(job, Job.Step.STORING, min(job.poll_interval, LONGEST_DOWNLOAD_PAUSE))
    elif files:
        if job.provider_id:
            health.record_success(job.provider_id)
        ending.succeed(job, files)
    elif more_to_fetch:
        ending.time_out(job, delivered.trouble)
    else:
        why = job.results[0]["unusable"] if job.results else "The provider reported success but gave no result."
        advancing.attempt_failed(job, ProviderError(Fault.EMPTY, why))

"""Writes what calls found into their jobs."""

from collections.abc import Mapping
from dataclasses import asdict

from django.utils import timezone

from core.parsers import storable
from generation.jobs import advancing, ending
from generation.media.storage import StoredFile, discard
from generation.models import Asset, Attempt, Job
from generation.worker.calls import Delivered, Result, Unanswered
from providers import health
from providers.adapters.values import Failed, Running
from providers.failures import Fault, ProviderError

LONGEST_DOWNLOAD_PAUSE = 5.0

GoodNews = Running | Delivered
Outcome = GoodNews | Failed | Unanswered


def apply(found: Mapping[Job, Outcome]) -> None:
    """The caller has locked the jobs. Those that succeed do so together."""
    deliveries = {}
    for job, outcome in found.items():
        match outcome:
            case Running():
                _still_running(job, outcome)
            case Unanswered():
                _poll_again(job, outcome.trouble, max(job.poll_interval, outcome.retry_after or 0))
            case Failed():
                advancing.attempt_failed(job, outcome.error)
            case Delivered() if files := _take_delivery(job, outcome):
                deliveries[job] = files
    if deliveries:
        for provider_id in sorted({job.provider_id for job in deliveries if job.provider_id}):
            health.record_success(provider_id)
        ending.succeed(deliveries)


def came_too_late(job: Job, outcome: Outcome) -> None:
    """The job has been cancelled or taken over, or an earlier write that reported trouble went through after all."""
    if isinstance(outcome, Running):
        # For the operator who looks into the unknown outcome.
        unknown = Attempt.objects.filter(job=job, outcome="outcome_unknown", task_id="")
        unknown.update(task_id=storable(str(outcome.task.id)))
    elif isinstance(outcome, Delivered):
        # In this order, because files move from the results to the outputs.
        wanted = {file.name for file in _files_in(Job.objects.values_list("results", flat=True).get(pk=job.pk))}
        wanted.update(Asset.objects.filter(job=job).values_list("name", flat=True))
        for file in _files_in(outcome.results):
            if file.name not in wanted:
                discard(file)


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


def _take_delivery(job: Job, delivered: Delivered) -> list[StoredFile]:
    """The files to succeed with. If there are none, the job has moved on in some other way."""
    job.results = delivered.results
    if delivered.raw is not None:
        job.origin_data = delivered.raw
    more_to_fetch = any("url" in result for result in job.results)
    if more_to_fetch and job.step != Job.Step.STORING:
        advancing.schedule(job, Job.Step.STORING)
    elif more_to_fetch and timezone.now() < job.deadline:
        advancing.schedule(job, Job.Step.STORING, min(job.poll_interval, LONGEST_DOWNLOAD_PAUSE))
    elif files := _files_in(job.results):
        return files
    elif more_to_fetch:
        ending.time_out(job, delivered.trouble)
    else:
        why = job.results[0]["unusable"] if job.results else "The provider reported success but gave no result."
        advancing.attempt_failed(job, ProviderError(Fault.EMPTY, why))
    return []


def _files_in(results: list[Result]) -> list[StoredFile]:
    return [StoredFile(**result["file"]) for result in results if "file" in result]

"""What the lanes of a job's steps share, and the two simple ones: polling and downloading."""

import logging
import time
from collections import defaultdict
from concurrent.futures import Future
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from generation.jobs import ending
from generation.jobs.vendors import adapter_for
from generation.media.storage import StoredFile, discard
from generation.models import Job
from generation.worker import calls, outcomes
from generation.worker.lanes import Lane, lease_end
from providers.adapters.values import Running

logger = logging.getLogger(__name__)

#: A job whose worker vanished this often runs apart from other such jobs, so that only the culprit is given up.
SUSPECT_CLAIMS = 2
FATAL_CLAIMS = 4


class JobLane(Lane[Job]):
    model = Job
    step: str

    def due(self) -> QuerySet[Job]:
        jobs = Job.objects.filter(step=self.step, due_at__lte=timezone.now())
        if any(job.claims >= SUSPECT_CLAIMS for job in self.in_flight.values()):
            jobs = jobs.filter(claims__lt=SUSPECT_CLAIMS)
        return jobs.order_by("due_at")

    def lock(self, jobs: QuerySet[Job]) -> list[Job]:
        """Lock as many of these as there is room for, with one suspect at most."""
        locked = [job for job in jobs.select_for_update(skip_locked=True)[: self.room] if job.pk not in self.in_flight]
        suspects = [job for job in locked if job.claims >= SUSPECT_CLAIMS]
        return [job for job in locked if job.claims < SUSPECT_CLAIMS] + suspects[:1]

    def take_lease(self, jobs: list[Job], **changes: Any) -> None:
        if jobs:
            Job.objects.filter(pk__in=[job.pk for job in jobs]).update(
                lease=self.lease, due_at=lease_end(), claims=F("claims") + 1, **changes
            )

    def claim_due(self, jobs: QuerySet[Job]) -> list[Job]:
        # Looking first spares an idle SQLite its write lock.
        if self.room <= 0 or not jobs.exists():
            return []
        with transaction.atomic():
            claimed = self.lock(jobs)
            self.take_lease(claimed)
        return [job for job in claimed if not self.gave_up_on(job)]

    def gave_up_on(self, job: Job) -> bool:
        if job.claims < FATAL_CLAIMS:
            return False
        with transaction.atomic():
            if ours := self.ours(job):
                code = "provider_error" if ours.step == Job.Step.WAITING else "outcome_unknown"
                ending.fail(ours, code, f"The job was given up: its worker stopped each of {FATAL_CLAIMS} times.")
        return True

    def ours(self, job: Job) -> Job | None:
        """The job, fresh and locked, unless it has been cancelled or another worker has taken it."""
        return Job.objects.select_for_update().filter(pk=job.pk, lease=self.lease).first()

    @transaction.atomic
    def record(self, row: Job, outcome: Any) -> None:
        if job := self.ours(row):
            outcomes.apply(job, outcome)
        elif isinstance(outcome, Running):
            logger.warning("The job is no longer ours", extra={"fields": {"job_id": row.pk, "task": outcome.task.id}})
        elif isinstance(outcome, calls.Delivered):
            self._discard_if_unwanted(row, outcome)

    def _discard_if_unwanted(self, job: Job, delivered: calls.Delivered) -> None:
        # In any other state the files may be in use: a commit can succeed and still report trouble.
        if Job.objects.filter(pk=job.pk, status=Job.Status.CANCELLED).exists():
            for result in delivered.results:
                if "file" in result:
                    discard(StoredFile(**result["file"]))


class DownloadLane(JobLane):
    step = Job.Step.STORING

    def claim(self) -> None:
        for job in self.claim_due(self.due()):
            self.run(job, calls.fetch_results, job, adapter_for(job))


class PollLane(JobLane):
    """Polls come by the thousand and mostly say "still running", so they are claimed and recorded in batches."""

    step = Job.Step.POLLING
    backlog = 8
    batch_interval = 0.05
    columns = ("kind", "provider", "task", "recipe", "progress", "claims", "due_at", "poll_interval", "deadline")
    _next_batch = 0.0

    def claim(self) -> None:
        if time.monotonic() < self._next_batch:
            return
        self._next_batch = time.monotonic() + self.batch_interval
        for job in self.claim_due(self.due().only(*self.columns)):
            self.run(job, calls.poll, job, adapter_for(job))

    def on_finish(self, row: Job, future: Future[Any]) -> None:
        self.finished.append((row, future))

    def record_finished(self) -> None:
        if time.monotonic() < self._next_batch:
            return
        now, batch = timezone.now(), [self.finished.popleft() for _ in range(len(self.finished))]
        routine = defaultdict(list)
        for job, future in batch:
            outcome = None if future.exception() else future.result()
            due_at = now + timedelta(seconds=job.poll_interval)
            if isinstance(outcome, Running) and asdict(outcome.task) == job.task and due_at < job.deadline:
                routine[due_at, outcomes.shown_progress(job, outcome)].append(job.pk)
                del self.in_flight[job.pk]
            else:
                self.finished.append((job, future))
        # If this write is lost, the leases run out and the jobs are only polled late.
        for (due_at, progress), job_ids in routine.items():
            ours = Job.objects.filter(pk__in=job_ids, lease=self.lease)
            ours.update(due_at=due_at, progress=progress, lease=None, claims=0)
        super().record_finished()

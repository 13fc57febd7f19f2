"""What the lanes of a job's steps share, and the two simple ones: polling and downloading."""

import time
from abc import abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from generation.jobs import ending
from generation.jobs.vendors import adapter_of, provider_with_id
from generation.models import Job
from generation.worker import calls, outcomes
from generation.worker.lanes import Lane, Report, lease_end
from generation.worker.queues import Queue, due_queues
from providers.adapters.values import Running, Task
from providers.specs import ProviderSpec

#: A job whose worker vanished this often runs apart from other such jobs, so that only the culprit is given up.
SUSPECT_CLAIMS = 2
FATAL_CLAIMS = 4


class JobLane(Lane[Job]):
    """Each provider has threads of its own in a lane, so a slow one holds up only its own jobs."""

    model = Job
    renewal = {"lapsed": False}
    step: str
    #: How many jobs may be claimed for each thread.
    backlog = 1

    @abstractmethod
    def claim_at(self, provider: ProviderSpec | None, queue: Queue, room: int) -> None:
        """Lease up to `room` of the provider's due jobs, and `start` a call for each."""

    def claim(self) -> None:
        load = Counter(job.provider_id for job in self.in_flight.values())
        for provider_id, queue in due_queues(self.step).items():
            if (room := self.threads * self.backlog - load[provider_id]) > 0:
                self.claim_at(provider_with_id(provider_id), queue, room)

    def due_jobs(self, provider: ProviderSpec | None) -> QuerySet[Job]:
        there = Q(provider_id=provider.id) if provider else Q(provider=None)
        jobs = Job.objects.filter(there, step=self.step, due_at__lte=timezone.now())
        if any(job.claims >= SUSPECT_CLAIMS for job in self.in_flight.values()):
            jobs = jobs.filter(claims__lt=SUSPECT_CLAIMS)
        return jobs.order_by("due_at").select_for_update(skip_locked=True)

    def claimable(self, jobs: Iterable[Job]) -> list[Job]:
        """These, with one suspect at most."""
        new = [job for job in jobs if job.pk not in self.in_flight]
        suspects = [job for job in new if job.claims >= SUSPECT_CLAIMS]
        return [job for job in new if job.claims < SUSPECT_CLAIMS] + suspects[:1]

    def take_lease(self, jobs: list[Job], **changes: Any) -> None:
        if jobs:
            Job.objects.filter(pk__in=[job.pk for job in jobs]).update(
                lease=self.lease, due_at=lease_end(), claims=F("claims") + 1, **changes
            )

    def start(self, job: Job, provider: ProviderSpec | None, call: Callable[..., Any], *arguments: Any) -> None:
        # No adapter code runs on this thread, where one job's error would strand the rest of its batch.
        self.run(job, lambda: call(job, adapter_of(provider), *arguments), pool=job.provider_id)

    def lease_and_start(self, jobs: QuerySet[Job], provider: ProviderSpec | None, call: Callable[..., Any]) -> None:
        with transaction.atomic():
            claimed = self.claimable(jobs)
            self.take_lease(claimed)
        for job in claimed:
            if job.claims < FATAL_CLAIMS:
                self.start(job, provider, call)
            else:
                self.give_up(job)

    @transaction.atomic
    def give_up(self, claimed: Job) -> None:
        for job in self.ours([claimed]):
            code = "provider_error" if job.step == Job.Step.WAITING else "outcome_unknown"
            ending.fail(job, code, f"The job was given up: its worker stopped each of {FATAL_CLAIMS} times.")

    def ours(self, jobs: Iterable[Job]) -> QuerySet[Job]:
        """The jobs, fresh and locked, without any that has been cancelled or that another worker has taken."""
        leased = Job.objects.filter(pk__in=[job.pk for job in jobs], lease=self.lease)
        return leased.defer("prompt", "ai_params", "routing", "business_params").select_for_update()

    def record(self, row: Job, outcome: Any) -> None:
        self._apply({row: outcome})

    def record_together(self, reports: list[Report[Job]]) -> list[Report[Job]]:
        # A failure locks its provider's health and its wallet, and a batch of them would do so in no fixed order.
        good = {report.row: report.outcome for report in reports if isinstance(report.outcome, outcomes.GoodNews)}
        if good:
            self._apply(good)
        return [report for report in reports if report.row not in good]

    @transaction.atomic
    def _apply(self, found: dict[Job, Any]) -> None:
        ours = {job: found[job] for job in self.ours(found)}
        outcomes.apply(ours)
        for job in found.keys() - ours.keys():
            outcomes.came_too_late(job, found[job])


class DownloadLane(JobLane):
    step = Job.Step.STORING

    def claim_at(self, provider: ProviderSpec | None, queue: Queue, room: int) -> None:
        self.lease_and_start(self.due_jobs(provider)[:room], provider, calls.fetch_results)


class PollLane(JobLane):
    """Polls come by the thousand and mostly say "still running", which is written without reading the job again."""

    step = Job.Step.POLLING
    backlog = 8
    batch_interval = 0.05
    columns = ("kind", "provider", "task", "recipe", "progress", "claims", "due_at", "poll_interval", "deadline")
    _next_batch = 0.0

    def claim(self) -> None:
        if time.monotonic() >= self._next_batch:
            self._next_batch = time.monotonic() + self.batch_interval
            super().claim()

    def claim_at(self, provider: ProviderSpec | None, queue: Queue, room: int) -> None:
        self.lease_and_start(self.due_jobs(provider).only(*self.columns)[:room], provider, calls.poll)

    def record_together(self, reports: list[Report[Job]]) -> list[Report[Job]]:
        now, routine, news = timezone.now(), defaultdict(list), []
        for report in reports:
            job, outcome = report.row, report.outcome
            due_at = now + timedelta(seconds=job.poll_interval)
            if isinstance(outcome, Running) and outcome.task == Task(**job.task) and due_at < job.deadline:
                routine[due_at, outcomes.shown_progress(job, outcome)].append(job.pk)
            else:
                news.append(report)
        for (due_at, progress), job_ids in routine.items():
            ours = Job.objects.filter(pk__in=job_ids, lease=self.lease)
            ours.update(due_at=due_at, progress=progress, lease=None, claims=0)
        return super().record_together(news)

"""The lane that makes paid calls. `submitting` is committed before each, so that none is ever made twice."""

import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from generation.jobs import advancing, ending
from generation.jobs.vendors import provider_of
from generation.models import Attempt, Job
from generation.worker import calls
from generation.worker.admission import free_places
from generation.worker.job_lanes import FATAL_CLAIMS, JobLane
from generation.worker.queues import Queue, Turns
from providers import health
from providers.adapters.values import GenerationRequest
from providers.specs import ProviderSpec

#: How long a provider without a free place is left out of the claims.
FULL_PAUSE = 0.2


class SubmitLane(JobLane):
    step = Job.Step.WAITING

    def __init__(self, threads: int, thread_start: Callable[[], None] | None = None) -> None:
        super().__init__(threads, thread_start)
        self._full_until: dict[int | None, float] = defaultdict(float)
        self._turns: dict[int | None, Turns] = defaultdict(Turns)

    def due_jobs(self, provider: ProviderSpec | None) -> QuerySet[Job]:
        return super().due_jobs(provider).filter(deadline__gt=timezone.now())

    def claim_at(self, provider: ProviderSpec | None, queue: Queue, room: int) -> None:
        provider_id = provider.id if provider else None
        if time.monotonic() < self._full_until[provider_id]:
            return
        if provider and (provider.unusable_because or provider.id in health.resting()):
            self._divert(provider, room)
        with transaction.atomic():
            places = 0 if provider and provider.unusable_because else free_places(provider)
            jobs = self.claimable(self._next_in_line(provider, queue, min(room, places)))
            fatal = [job for job in jobs if job.claims >= FATAL_CLAIMS]
            admitted = [job for job in jobs if job.claims < FATAL_CLAIMS]
            self.take_lease(fatal)
            self._begin_attempts(admitted)
            inputs = {job: job.inputs.in_bulk() for job in admitted if _has_files(job)}
        for job in admitted:
            if job in inputs:
                self.start(job, provider, calls.build_request, inputs[job])
            else:
                self.start(job, provider, calls.build_and_submit)
        for job in fatal:
            self.give_up(job)
        if places < sum(queue.values()):
            self._full_until[provider_id] = time.monotonic() + FULL_PAUSE

    def record(self, row: Job, outcome: Any) -> None:
        if not isinstance(outcome, GenerationRequest):
            super().record(row, outcome)
            return
        provider = provider_of(row)
        if Job.objects.filter(pk=row.pk, lease=self.lease).update(step=Job.Step.SUBMITTING):
            self.start(row, provider, calls.submit, outcome)

    def _next_in_line(self, provider: ProviderSpec | None, queue: Queue, places: int) -> list[Job]:
        """Lock that many. The others stay as they are, and so keep their place."""
        due = self.due_jobs(provider)
        if places >= sum(queue.values()):
            return list(due[:places])
        shares = self._turns[provider.id if provider else None].share(places, queue)
        return [job for user_id, share in shares.items() for job in due.filter(user_id=user_id)[:share]]

    def _begin_attempts(self, jobs: list[Job]) -> None:
        begun = {"status": Job.Status.RUNNING, "attempt_count": F("attempt_count") + 1}
        self.take_lease([job for job in jobs if _has_files(job)], step=Job.Step.PREPARING, **begun)
        self.take_lease([job for job in jobs if not _has_files(job)], step=Job.Step.SUBMITTING, **begun)
        Attempt.objects.bulk_create(
            Attempt(
                job_id=job.pk,
                number=job.attempt_count + 1,
                provider_id=job.provider_id,
                model_id=job.model_id,
                upstream_model=job.routes[0]["upstream_model"],
            )
            for job in jobs
        )

    def _divert(self, provider: ProviderSpec, most: int) -> None:
        """Move jobs off a provider that is out of use, or that rests while another of their routes does not."""
        resting, due = health.resting(), self.due_jobs(provider)
        with transaction.atomic():
            if provider.unusable_because:
                jobs = list(due[:most])
            else:
                jobs = [job for job in due.filter(routes__1__isnull=False)[:most] if _providers_of(job) - resting]
            self.take_lease(jobs)
        for job in jobs:
            self._reroute(job, provider, resting)

    @transaction.atomic
    def _reroute(self, claimed: Job, provider: ProviderSpec, resting: frozenset[int]) -> None:
        for job in self.ours([claimed]):
            if not provider.unusable_because:
                advancing.switch_route(job, sorted(job.routes, key=lambda route: route["provider_id"] in resting))
            elif not advancing.switch_route(job, job.routes[1:]):
                ending.fail(job, "provider_error", f"{provider.unusable_because}.")


def _has_files(job: Job) -> bool:
    return bool(job.recipe["files"]) and not job.test


def _providers_of(job: Job) -> set[int]:
    return {route["provider_id"] for route in job.routes}

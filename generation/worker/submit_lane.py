"""The lane that makes paid calls. `submitting` is committed before each, so that none is ever made twice."""

import time
from collections import defaultdict
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from generation.jobs import advancing, ending
from generation.jobs.vendors import adapter_for, provider_of
from generation.models import Attempt, Job
from generation.worker import calls
from generation.worker.admission import free_places
from generation.worker.job_lanes import FATAL_CLAIMS, JobLane
from providers import health
from providers.adapters.values import GenerationRequest

#: How long a provider without a free place is left out of the claims.
FULL_PAUSE = 0.2


class SubmitLane(JobLane):
    step = Job.Step.WAITING

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._full_until: dict[int | None, float] = {}

    def claim(self) -> None:
        now = time.monotonic()
        due = self.due().exclude(provider_id__in=[pk for pk, until in self._full_until.items() if until > now])
        if self.room <= 0 or not due.exists():
            return
        with transaction.atomic():
            jobs = self.lock(due)
            stuck = [job for job in jobs if _cannot_start(job)]
            admitted = self._admit([job for job in jobs if job not in stuck])
            self.take_lease(stuck)
            self._begin_attempts(admitted)
            inputs = {job.pk: job.inputs.in_bulk() for job in admitted if _has_files(job)}
            adapters = {job.pk: adapter_for(job) for job in admitted}
        for job in admitted:
            if job.pk in inputs:
                self.run(job, calls.build_request, job, adapters[job.pk], inputs[job.pk])
            else:
                self.run(job, calls.submit, job, adapters[job.pk], calls.build_request(job, adapters[job.pk], {}))
        for job in stuck:
            if not self.gave_up_on(job):
                self._reroute(job)

    def record(self, row: Job, outcome: Any) -> None:
        if not isinstance(outcome, GenerationRequest):
            super().record(row, outcome)
            return
        adapter = adapter_for(row)
        if Job.objects.filter(pk=row.pk, lease=self.lease).update(step=Job.Step.SUBMITTING):
            self.run(row, calls.submit, row, adapter, outcome)

    def _admit(self, jobs: list[Job]) -> list[Job]:
        """Those that their providers have room for. The others stay as they are, and so keep their place."""
        queues = defaultdict(list)
        for job in jobs:
            queues[job.provider_id].append(job)
        admitted = []
        for provider_id in sorted(queues, key=lambda pk: pk or 0):
            queue = queues[provider_id]
            places = max(0, free_places(provider_of(queue[0])))
            admitted += queue[:places]
            if places < len(queue):
                self._full_until[provider_id] = time.monotonic() + FULL_PAUSE
        return admitted

    def _begin_attempts(self, jobs: list[Job]) -> None:
        begun = {"status": Job.Status.RUNNING, "attempt_count": F("attempt_count") + 1}
        self.take_lease([job for job in jobs if _has_files(job)], step=Job.Step.PREPARING, **begun)
        self.take_lease([job for job in jobs if not _has_files(job)], step=Job.Step.SUBMITTING, **begun)
        Attempt.objects.bulk_create(
            Attempt(
                job=job,
                number=job.attempt_count + 1,
                provider_id=job.provider_id,
                model_id=job.model_id,
                upstream_model=job.routes[0]["upstream_model"],
            )
            for job in jobs
        )

    @transaction.atomic
    def _reroute(self, claimed: Job) -> None:
        if not (job := self.ours(claimed)):
            return
        provider = provider_of(job)
        if timezone.now() >= job.deadline:
            ending.time_out(job, "No provider had accepted it.")
        elif provider and provider.unusable_because:
            if not advancing.switch_route(job, job.routes[1:]):
                ending.fail(job, "provider_error", f"{provider.unusable_because}.")
        else:
            resting = health.resting()
            advancing.switch_route(job, sorted(job.routes, key=lambda route: route["provider_id"] in resting))


def _has_files(job: Job) -> bool:
    return bool(job.recipe["files"]) and not job.test


def _cannot_start(job: Job) -> bool:
    provider, resting = provider_of(job), health.resting()
    if job.claims >= FATAL_CLAIMS or timezone.now() >= job.deadline or (provider and provider.unusable_because):
        return True
    return job.provider_id in resting and any(route["provider_id"] not in resting for route in job.routes)

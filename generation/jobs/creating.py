"""Starting a job: its credits are held in the transaction that saves it."""

import logging
from functools import partial

from django.db import connection, transaction

from accounts import ledger
from accounts.callers import Caller
from core.errors import ApiError
from core.sql.steps import Step, apply, inserting
from generation.idempotency.claims import mark_spent_on_job
from generation.jobs.planning import JobPlan, Order, plan_job
from generation.jobs.signals import job_retried
from generation.media.assets import lock_assets
from generation.models import Job

__all__ = ["Order", "create_job", "plan_job", "retry_job", "start_job"]

logger = logging.getLogger(__name__)


def create_job(caller: Caller, order: Order, base_url: str) -> Job:
    return start_job(plan_job(caller, order, base_url))


def start_job(plan: JobPlan) -> Job:
    job = plan.job
    if plan.inputs:
        with transaction.atomic():
            lock_assets(plan.inputs, param="aiParams")
            links = [Job.inputs.through(job_id=job.pk, asset_id=asset.pk) for asset in set(plan.inputs)]
            _save_and_hold(job, inserting(*links))
    else:
        _save_and_hold(job)
    announce = partial(logger.info, "Job queued", extra={"fields": {"job_id": job.id}})
    # Outside a transaction, `on_commit` would take a connection from the pool only to find that out.
    if connection.in_atomic_block:
        transaction.on_commit(announce)
    else:
        announce()
    return job


def _save_and_hold(job: Job, *more: Step) -> None:
    steps = [inserting(job), *more, *mark_spent_on_job(job.pk)]
    if job.test:
        apply(steps, group=job.user_id)
    else:
        ledger.hold(job.payer, job.held, along_with=steps)
    job._state.adding = False


def retry_job(caller: Caller, original: Job, base_url: str) -> Job:
    """Ask again for what a failed or cancelled job asked, against today's catalog and in the caller's mode."""
    caller.require_may_change(made_in_test=original.test)
    if original.status not in (Job.Status.FAILED, Job.Status.CANCELLED):
        raise ApiError("conflict", f"Only a failed or cancelled job can be retried; this one is {original.status}.")
    order = Order(
        model=original.model_id,
        prompt=original.prompt,
        ai_params=original.ai_params,
        kind=original.kind,
        provider=original.routing,
        business_params=original.business_params,
        conversation_id=original.conversation_id,
    )
    plan = plan_job(caller, order, base_url)
    with transaction.atomic():
        job_retried.send(Job, job=start_job(plan), original=original)
    return plan.job

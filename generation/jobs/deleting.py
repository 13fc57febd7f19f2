"""Deleting a job removes its files and hides it. The row stays, because the ledger refers to it."""

from django.db import transaction

from accounts.callers import Caller
from core.errors import ApiError
from generation.media.assets import delete_asset
from generation.models import Job


@transaction.atomic
def delete_job(caller: Caller, job: Job) -> None:
    caller.require_may_change(made_in_test=job.test)
    if not job.finished:
        raise ApiError("conflict", f"Only a job that has ended can be deleted; this one is {job.status}.")
    # In the order in which a new job locks its inputs.
    for asset in job.outputs.order_by("pk"):
        delete_asset(asset)
    Job.objects.filter(pk=job.pk).update(hidden=True)

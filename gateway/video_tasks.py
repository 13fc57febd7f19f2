"""Video jobs, for the dialects that call them tasks."""

from typing import Any
from uuid import UUID

from accounts.callers import Caller
from core.errors import ApiError
from generation.media.assets import output_of
from generation.models import Job


def owned_task(caller: Caller, task_id: Any, *, param: str) -> Job:
    try:
        return Job.objects.get(pk=UUID(str(task_id)), user_id=caller.user_id, kind="video", hidden=False)
    except (ValueError, Job.DoesNotExist):
        raise ApiError("not_found", "No task of yours has that id.", param=param) from None


def video_of(job: Job, base_url: str) -> dict[str, Any]:
    """The output, with fresh links. Empty until there is one, and once it has been deleted."""
    asset = job.outputs.first() if job.status == Job.Status.SUCCEEDED else None
    return output_of(asset, base_url) if asset else {}


def failure_of(job: Job) -> dict[str, str] | None:
    if job.status == Job.Status.CANCELLED:
        return {"code": "cancelled", "message": "The task was cancelled."}
    return {"code": job.error_code, "message": job.error_message} if job.status == Job.Status.FAILED else None


def measures_of(job: Job) -> dict[str, Any]:
    """The resolution and the length in seconds, where the model has them."""
    size, seconds = job.ai_params.get("size"), job.ai_params.get("duration")
    return {**({"resolution": size.lower()} if size else {}), **({"duration": int(seconds)} if seconds else {})}

"""Video tasks. Each is a job, under the job's own id."""

import re
from typing import Any

from rest_framework.request import Request
from rest_framework.response import Response

from accounts.callers import caller_of
from catalog import registry
from catalog.capability import without_none
from catalog.notation import as_word
from catalog.references import usual_mode
from catalog.specs import ModelSpec
from core.errors import ApiError
from core.parsers import body_of
from gateway.llmage import schemas
from gateway.llmage.base import LlmageView, fields_of, take_model
from gateway.llmage.inputs import FRAME_ROLES
from gateway.openai.fields import add_files, file_urls
from gateway.openai.orders import openai_names, order_of
from gateway.video_tasks import failure_of, measures_of, owned_task, video_of
from generation.idempotency import idempotent
from generation.jobs.creating import create_job
from generation.media.links import base_url_of
from generation.models import Job
from providers.adapters.values import mode_of

IMAGE_FIELD = re.compile(r"image([1-9]\d{0,2})_file")
STATUSES = {"queued": "PENDING", "running": "RUNNING", "succeeded": "SUCCEEDED"}
PARAM_NAMES = {
    **dict.fromkeys(("modelId", "generationType"), "llmid"),
    **dict.fromkeys(("referenceImage", "referenceImages"), "image1_file"),
    "referenceAudio": "audio_file",
    "aspectRatio": "size",
}
#: A task's `action` and `type` by its mode. Every other mode starts from frames.
ACTIONS = {"text": ("t2v", "text2video"), "reference": ("r2v", "reference2video")}
FROM_FRAMES = ("i2v", "img2video")


class VideoView(LlmageView):
    def answer(self, request: Request, job: Job) -> Response:
        return Response({"taskid": str(job.pk), "status": "CREATED", "warnings": job.warnings})

    @schemas.VIDEO
    @idempotent(rebuild=answer)
    def post(self, request: Request) -> Response:
        """Start a video from text, frames or references. `/llmage/inputs` lists the fields that a model takes."""
        fields = fields_of(request)
        with openai_names(dict(fields), PARAM_NAMES):
            model = registry.current().model(take_model(fields, "llmid"))
            add_files(fields, "referenceImages", _take_images(fields, model))
            sounds = file_urls(fields.pop("audio_file", None), "audio_file")
            add_files(fields, "referenceAudio", sounds[0] if len(sounds) == 1 else sounds)
            order = order_of({**fields, "model": model.model_id}, "video")
            return self.answer(request, create_job(caller_of(request), order, base_url_of(request)))


class TasksView(LlmageView):
    @schemas.POST_TASK
    def post(self, request: Request) -> Response:
        """Read a task, whose `taskid` is in the body or the query."""
        task_id = body_of(request).get("taskid") or request.query_params.get("taskid")
        if not task_id:
            raise ApiError("invalid_request", "taskid is required, in the body or the query.", param="taskid")
        return Response(task_object(owned_task(caller_of(request), task_id, param="taskid"), base_url_of(request)))

    @schemas.GET_TASK
    def get(self, request: Request) -> Response:
        """Read a task."""
        return self.post(request)


def task_object(job: Job, base_url: str) -> dict[str, Any]:
    video = video_of(job, base_url)
    task = {
        "taskid": str(job.pk),
        "status": STATUSES.get(job.status, "FAILED"),
        "progress": job.progress,
        "usage": _usage(job) if job.status == Job.Status.SUCCEEDED else None,
        "image": video.get("coverUrl"),
        "video": video.get("url"),
        "error": failure_of(job),
    }
    return without_none(task)


def _usage(job: Job) -> dict[str, Any]:
    roles = [image["role"] for image in job.ai_params.get("referenceImages", ())]
    action, kind = ACTIONS.get(mode_of(roles), FROM_FRAMES)
    off_peak = job.ai_params.get("off_peak") is True
    usage = {"action": action, "type": kind, "model": job.model_id, "credits": job.charged, "off_peak": off_peak}
    return usage | measures_of(job)


def _take_images(fields: dict[str, Any], model: ModelSpec) -> list[dict[str, str]]:
    """Images 1 and 2 are the first and last frames, unless the mode or a third image makes them all references."""
    names = sorted((int(match[1]), name) for name in fields if (match := IMAGE_FIELD.fullmatch(name)))
    images = [(number, url) for number, name in names for url in file_urls(fields.pop(name), name)]
    mode = as_word(fields.get("img_mode") or fields.get("imgMode")) or usual_mode(model.capabilities)
    numbers = [number for number, _ in images]
    are_frames = mode != "reference_image" and numbers in ([1], [2], [1, 2])
    return [{"url": url, "role": FRAME_ROLES[number] if are_frames else "reference_image"} for number, url in images]

"""Video tasks in Ark's shape. Each is a job, under the job's own id."""

import re
from typing import Any

from rest_framework.request import Request
from rest_framework.response import Response

from accounts.callers import Caller, caller_of
from catalog.capability import without_none
from catalog.references import read_url
from core.errors import ApiError
from core.parsers import body_of
from gateway.assistant import orders, schemas
from gateway.assistant.access import AssistantView
from gateway.assistant.intents import Intent
from gateway.assistant.public_links import as_reference
from gateway.assistant.workplans import unwrapped
from gateway.openai.fields import add_files
from gateway.video_tasks import failure_of, measures_of, owned_task, video_of
from generation.idempotency import idempotent
from generation.media.links import base_url_of
from generation.models import Job

#: Ark also reads parameters from the end of the text, as in `--dur 10`. Left there, they would miss the price.
FLAGS = {
    "resolution": ("rs", "resolution"),
    "ratio": ("rt", "ratio"),
    "duration": ("dur", "duration"),
    "fps": ("fps", "framespersecond"),
    "watermark": ("wm", "watermark"),
    "seed": ("seed",),
    "camera_fixed": ("cf", "camerafixed"),
}
FIELD_BY_FLAG = {flag: field for field, flags in FLAGS.items() for flag in flags}
FLAG = re.compile(rf"--({'|'.join(FIELD_BY_FLAG)})[ \t]{{1,8}}([\w:.-]{{1,20}})", re.ASCII)


class TasksView(AssistantView):
    def answer(self, request: Request, job: Job) -> Response:
        return Response(task_object(job, base_url_of(request)))

    @schemas.CREATE_TASK
    @idempotent(rebuild=answer)
    def post(self, request: Request) -> Response:
        """Start a video, from Ark's `content` list or from a WorkPlan's `inputs`."""
        fields = unwrapped(body_of(request))
        fields.pop("stream", None)
        if "content" in fields:
            content = _content_fields(caller_of(request), fields.pop("content"))
            for name in ("referenceImages", "referenceAudio"):
                add_files(fields, name, content.pop(name))
            fields = content | fields
        return self.answer(request, orders.start(request, Intent.VIDEO, fields))


class TaskView(AssistantView):
    @schemas.SHOW_TASK
    def get(self, request: Request, task_id: str) -> Response:
        """Read a task. Once it has succeeded, `content.video_url` is the video."""
        return Response(task_object(owned_task(caller_of(request), task_id, param="task_id"), base_url_of(request)))


def task_object(job: Job, base_url: str) -> dict[str, Any]:
    video = video_of(job, base_url)
    task = {
        "id": str(job.pk),
        "task_id": str(job.pk),
        "model": job.model_id,
        "status": job.status,
        "progress": job.progress,
        "content": {"video_url": video["url"], "cover_url": video["coverUrl"]} if video else None,
        "usage": {"credits": job.charged} if job.status == Job.Status.SUCCEEDED else None,
        "error": failure_of(job),
        **measures_of(job),
        "ratio": job.ai_params.get("aspectRatio"),
        "seed": job.ai_params.get("seed"),
        "created_at": int(job.created_at.timestamp()),
        "updated_at": int((job.finished_at or job.created_at).timestamp()),
        "warnings": job.warnings,
    }
    return without_none(task)


def _content_fields(caller: Caller, content: Any) -> dict[str, Any]:
    texts, images, sound = [], [], None
    for position, item in enumerate(content if isinstance(content, list) else [content]):
        match item:
            case str(text) | {"text": str(text)}:
                texts.append(text)
            case {"image_url": _}:
                images.append({"url": as_reference(caller, read_url(item, "content")), "role": item.get("role")})
            case {"audio_url": _} if not sound:
                sound = read_url(item, "content")
            case _:
                message = f"content holds texts, image_url items and at most one audio_url, unlike item {position}."
                raise ApiError("invalid_request", message, param="content")
    text = "\n".join(texts)
    fields: dict[str, Any] = {FIELD_BY_FLAG[flag]: value for flag, value in FLAG.findall(text)}
    fields["prompt"] = FLAG.sub("", text).strip() if fields else text
    return fields | {"referenceImages": images, "referenceAudio": sound}

"""OpenAI's videos: each is a job, under the job's own id."""

from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.http import HttpResponseBase
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.callers import caller_of
from core.errors import ApiError
from core.parsers import JsonParser, MultiPartParser, body_of
from gateway.openai.base import OpenAiView
from gateway.openai.fields import add_files, file_urls, flat_fields
from gateway.openai.orders import openai_names, order_of
from gateway.openai.schemas import videos as described
from generation.idempotency import idempotent
from generation.jobs.creating import create_job
from generation.jobs.deleting import delete_job
from generation.media.links import base_url_of
from generation.media.serving import serve_asset
from generation.models import Job

STATUSES = {"queued": "queued", "running": "in_progress", "succeeded": "completed"}
PARAM_NAMES = {
    "duration": "seconds",
    "aspectRatio": "size",
    "referenceImage": "input_reference",
    "referenceImages": "input_reference",
}
SHORTEST_POLL_MS, LONGEST_POLL_MS = 500, 2000


class VideosView(OpenAiView):
    parser_classes = [JsonParser, MultiPartParser]

    def answer(self, request: Request, job: Job) -> Response:
        return Response(video_object(job))

    @described.CREATE
    @idempotent(rebuild=answer, sdk_retries=True)
    def post(self, request: Request) -> Response:
        """Start a video. `input_reference` is its first frame, unless `img_mode` says otherwise."""
        fields = flat_fields(body_of(request))
        with openai_names(dict(fields), PARAM_NAMES):
            add_files(fields, "referenceImages", _references(fields.pop("input_reference", None)))
            return self.answer(request, create_job(caller_of(request), order_of(fields, "video"), base_url_of(request)))

    @described.LIST
    def get(self, request: Request) -> Response:
        """The caller's videos, however they were started."""
        query = described.ListQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        limit, after = query.validated_data["limit"], query.validated_data.get("after")
        sign, beyond = ("", "gt") if query.validated_data["order"] == "asc" else ("-", "lt")
        videos = _videos_of(request).filter(hidden=False).order_by(f"{sign}created_at", f"{sign}id")
        if after:
            # A client that deletes as it pages names a video that is hidden by now.
            last = _one_of(_videos_of(request), after, param="after")
            same_time = Q(created_at=last.created_at, **{f"id__{beyond}": last.pk})
            videos = videos.filter(Q(**{f"created_at__{beyond}": last.created_at}) | same_time)
        found = list(videos.prefetch_related("outputs")[: limit + 1])
        data = [video_object(job) for job in found[:limit]]
        ends = {"first_id": data[0]["id"] if data else None, "last_id": data[-1]["id"] if data else None}
        return Response({"object": "list", "data": data, **ends, "has_more": len(found) > limit})


class VideoView(OpenAiView):
    @described.RETRIEVE
    def get(self, request: Request, video_id: str) -> Response:
        """Read a video's state."""
        job = _owned_video(request, video_id)
        pause = min(max(round(job.poll_interval * 1000), SHORTEST_POLL_MS), LONGEST_POLL_MS)
        return Response(video_object(job), headers={"openai-poll-after-ms": str(pause)})

    @described.DELETE
    def delete(self, request: Request, video_id: str) -> Response:
        """Delete a video that has ended, and its files."""
        job = _owned_video(request, video_id)
        delete_job(caller_of(request), job)
        return Response({"id": job.pk, "object": "video.deleted", "deleted": True})


class VideoContentView(OpenAiView):
    @described.CONTENT
    def get(self, request: Request, video_id: str) -> HttpResponseBase:
        """Download a completed video, or its cover."""
        job = _owned_video(request, video_id)
        query = described.ContentQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        if job.status != Job.Status.SUCCEEDED:
            raise ApiError("conflict", f"This video has no content: its status is {_status_of(job)}.")
        if (asset := job.outputs.first()) is None:
            raise ApiError("not_found", "This video's file has been deleted.")
        return serve_asset(request, asset, cover=query.validated_data["variant"] == "thumbnail")


def video_object(job: Job) -> dict[str, Any]:
    made = next(iter(job.outputs.all()), None) if job.status == Job.Status.SUCCEEDED else None
    pixels = (job.routes and job.routes[0]["pixels"]) or (made and (made.width, made.height))
    seconds = job.ai_params.get("duration") or (made and made.duration and round(made.duration))
    error = {"code": job.error_code or "cancelled", "message": job.error_message or "The video was cancelled."}
    return {
        "id": str(job.pk),
        "object": "video",
        "model": job.model_id,
        "status": _status_of(job),
        "progress": job.progress,
        "prompt": job.prompt,
        "seconds": str(seconds or "auto"),
        "size": "{}x{}".format(*pixels) if pixels else job.ai_params.get("size", "auto"),
        "created_at": int(job.created_at.timestamp()),
        "completed_at": int(job.finished_at.timestamp()) if job.finished_at else None,
        "expires_at": None,
        "remixed_from_video_id": None,
        "error": error if _status_of(job) == "failed" else None,
        "warnings": job.warnings,
    }


def _references(sent: Any) -> list[dict[str, Any]]:
    return [
        {"url": url, "role": item.get("role") if isinstance(item, dict) else None}
        for item in (sent if isinstance(sent, list) else [sent])
        for url in file_urls(item, "input_reference")
    ]


def _status_of(job: Job) -> str:
    return STATUSES.get(job.status, "failed")


def _videos_of(request: Request) -> QuerySet[Job]:
    return Job.objects.filter(user_id=caller_of(request).user_id, kind="video")


def _owned_video(request: Request, video_id: str) -> Job:
    return _one_of(_videos_of(request).filter(hidden=False), video_id)


def _one_of(videos: QuerySet[Job], video_id: str, param: str | None = None) -> Job:
    try:
        return videos.get(pk=UUID(video_id))
    except (ValueError, Job.DoesNotExist):
        raise ApiError("not_found", "No video of yours has that id.", param=param) from None

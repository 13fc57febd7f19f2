"""OpenAI's image call as a job that the request waits for. Any dialect with that shape can use it."""

import base64
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.http import HttpResponse, HttpResponseBase, JsonResponse
from django.utils import timezone
from rest_framework.request import Request

from accounts.callers import caller_of
from core.database import release_connection
from core.errors import ApiError
from core.hang_ups import client_has_left, hung_up
from gateway.openai.base import labelled
from gateway.openai.fields import add_files, file_urls, flat_fields, take_flag
from gateway.openai.orders import openai_names, order_of
from generation.jobs.cancelling import give_up_if_no_worker
from generation.jobs.creating import create_job
from generation.jobs.waiting import wait_for_end
from generation.media import storage
from generation.media.links import base_url_of, link_to
from generation.models import Asset, Job
from providers.chat import sse

IMAGE_FIELD = re.compile(r"images?(\d{0,3})")
BASE64_FORMATS = ("b64_json", "base64_json")
PARAM_NAMES = {"referenceImage": "image", "referenceImages": "image", "aspectRatio": "size"}
HANG_UP_CHECK_SECONDS = 2
#: The worker ends a job at its deadline. If it has not done so this much later, no worker is running.
WORKER_GRACE = timedelta(seconds=30)


@dataclass(frozen=True)
class ReplyForm:
    response_format: str | None
    with_base64: bool
    with_origin_data: bool
    stream: bool

    @classmethod
    def take_from(cls, fields: dict[str, Any]) -> "ReplyForm":
        """These fields shape Gesso's reply and never reach a vendor, which answers in whichever form it has."""
        response_format = fields.pop("response_format", None)
        if response_format not in (None, "url", *BASE64_FORMATS):
            message = "response_format must be url or b64_json."
            raise ApiError("invalid_parameter", message, param="response_format", allowed=["url", "b64_json"])
        fields.pop("partial_images", None)
        return cls(
            response_format,
            take_flag("enable_image_base64", fields, fields["provider"]),
            take_flag("enable_image_origin_data", fields, fields["provider"]),
            take_flag("stream", fields),
        )


def draw(request: Request, data: Mapping[str, Any], *, edit: bool = False) -> HttpResponseBase:
    """Answer an image request, flat or nested. If the client hangs up, the job goes on and is charged once."""
    return reply_for(request, data, start_drawing(request, data, edit=edit), edit=edit)


def start_drawing(request: Request, data: Mapping[str, Any], *, edit: bool = False) -> Job:
    fields = flat_fields(data)
    with openai_names(dict(fields), PARAM_NAMES):
        form = ReplyForm.take_from(fields)
        numbered = sorted((int(match[1] or 1), name) for name in fields if (match := IMAGE_FIELD.fullmatch(name)))
        images = [url for _, name in numbered for url in file_urls(fields.pop(name), name)]
        add_files(fields, "referenceImages", images)
        if edit and not images:
            raise ApiError("invalid_request", "An edit needs at least one image.", param="image")
        if masks := file_urls(fields.pop("mask", None), "mask"):
            fields["mask"] = masks[0] if len(masks) == 1 else masks
        order = order_of(fields, "image", keep_origin_data=form.with_origin_data)
        return create_job(caller_of(request), order, base_url_of(request))


def reply_for(request: Request, data: Mapping[str, Any], job: Job, *, edit: bool = False) -> HttpResponseBase:
    """Wait for the job that this request, or an earlier attempt at it, has started."""
    form, job = ReplyForm.take_from(flat_fields(data)), await_success(request, job)
    assets = list(job.outputs.all())
    if not assets:
        raise ApiError("not_found", f"The images of job {job.pk} have been deleted.")
    release_connection()
    created = int((job.finished_at or job.created_at).timestamp())
    if form.stream:
        return labelled(_events(assets, created, "image_edit" if edit else "image_generation"), job.pk, job.warnings)
    # An application written for a model that gives only base64 reads it without having asked for it.
    asked = form.response_format or job.ai_params.get("responseFormat")
    body = {"created": created, "model": job.model_id, "data": [{} for _ in assets], **_facts(assets[0])}
    for item, asset in zip(body["data"], assets, strict=True):
        if form.response_format not in BASE64_FORMATS:
            item["url"] = link_to(asset.pk, base_url_of(request), asset.mime_type)
        if form.with_base64 or asked in BASE64_FORMATS:
            item["b64_json"] = _base64_of(asset)
    if form.with_origin_data:
        body["origin_data"] = job.origin_data or {}
    return labelled(JsonResponse({**body, "job_id": job.pk, "warnings": job.warnings}), job.pk, ())


def await_success(request: Request, job: Job) -> Job:
    """The job once it has succeeded. Raises the error that it ended with."""
    headers = {"Gesso-Job-Id": str(job.pk)}
    while not (job := wait_for_end(job, HANG_UP_CHECK_SECONDS)).finished:
        if client_has_left(request.META):
            raise hung_up()
        give_up_if_no_worker(job)
        if timezone.now() > job.deadline + WORKER_GRACE:
            raise ApiError("timed_out", f"Job {job.pk} passed its deadline. Is a worker running?", headers=headers)
    if job.status == Job.Status.CANCELLED:
        raise ApiError("conflict", f"Job {job.pk} was cancelled.", headers=headers)
    if job.status == Job.Status.FAILED:
        raise ApiError(job.error_code, job.error_message, headers=headers)
    return job


def _events(assets: list[Asset], created: int, prefix: str) -> HttpResponse:
    name = f"{prefix}.completed"
    events = [
        f"event: {name}\n".encode()
        + sse.event({"type": name, "b64_json": _base64_of(asset), "created_at": created, **_facts(asset)})
        for asset in assets
    ]
    return HttpResponse(b"".join(events), content_type="text/event-stream")


def _facts(asset: Asset) -> dict[str, Any]:
    return {"size": f"{asset.width}x{asset.height}", "output_format": asset.mime_type.removeprefix("image/")}


def _base64_of(asset: Asset) -> str:
    return base64.b64encode(storage.read(asset.name)).decode()

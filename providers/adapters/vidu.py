"""Vidu's video tasks."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from providers.adapters.base import Adapter
from providers.adapters.fields import Field, dig, vendor_fields
from providers.adapters.shapes import video_tier, with_video_ratio
from providers.adapters.values import Failed, Finished, GenerationRequest, Output, Reference, Running, Task, percent
from providers.failures import Fault, ProviderError
from providers.http import Reply

FIELDS = {
    "size": Field("resolution", lambda size: video_tier(size).lower()),
    "aspectRatio": Field("aspect_ratio", lambda ratio: None if ratio == "adaptive" else ratio),
    "duration": Field("duration", int),
    "generateAudio": Field("audio"),
    "seed": Field("seed"),
    "watermark": Field("watermark"),
}
# The roles of the images choose the operation: two of them can be frames or references.
OPERATIONS = {
    "text": "/text2video",
    "first_frame": "/img2video",
    "first_last_frame": "/start-end2video",
    "reference": "/reference2video",
}
# Vidu refuses a field that the operation does not list.
ONLY_IN_MODES = {"aspect_ratio": ("text", "reference"), "style": ("text",)}
LARGEST_INLINE_IMAGE = 10 * 2**20
LARGEST_BODY = 20 * 2**20
# Only the answer to a submit has all of these.
USAGE_FIELDS = ("credits", "type", "model", "resolution", "duration", "off_peak")

FAULTS = {
    **dict.fromkeys(
        ("BadRequest", "FieldLacking", "FieldUnwanted", "FieldInvalid", "FieldItemCountOutOfRange"), Fault.CALLER
    ),
    **dict.fromkeys(("ImageDownloadFailure", "ImageFormatInvalid", "PageSizeOutOfRange"), Fault.REFERENCE),
    **dict.fromkeys(("TaskPromptPolicyViolation", "AuditSubmitIllegal", "CreationPolicyViolation"), Fault.BLOCKED),
    **dict.fromkeys(("QuotaExceeded", "TooManyRequests", "SystemThrottling", "OperationInProcess"), Fault.RATE_LIMITED),
}


class ViduAdapter(Adapter):
    name = "vidu"
    version_path = "/ent/v2"
    check_path = "/credits"

    def auth_headers(self) -> dict[str, str]:
        return {"Authorization": f"Token {self.account.api_key}"}

    def classify(self, reply: Reply) -> ProviderError | None:
        body = reply.json()
        if not body.get("reason") or not isinstance(body["reason"], str) or "code" not in body:
            return None
        return _error(
            body["reason"], body.get("message"), Fault.RATE_LIMITED if reply.status == 429 else Fault.PROVIDER
        )

    def submit_video(self, request: GenerationRequest) -> Running:
        images = _images(request)
        body = {
            name: value
            for name, value in vendor_fields(with_video_ratio(request), FIELDS).items()
            if request.mode in ONLY_IN_MODES.get(name, OPERATIONS)
        }
        body["model"] = request.upstream_model
        if request.prompt:
            body["prompt"] = request.prompt
        if images:
            body["images"] = _addresses(images)

        answer = self._ask("POST", OPERATIONS[request.mode], json=body, timeout=request.timeout)
        if not answer.get("task_id"):
            raise ProviderError(Fault.UNKNOWN, "Vidu's answer names no task.")
        usage = {name: answer[name] for name in USAGE_FIELDS if name in answer}
        return Running(Task(str(answer["task_id"]), {"watermark": bool(body.get("watermark")), "usage": usage}))

    def poll(self, task: Task) -> Running | Finished | Failed:
        answer = self._ask("GET", f"/tasks/{quote(task.id, safe='')}/creations")
        if answer.get("state") == "failed":
            return Failed(_error(str(answer.get("err_code") or ""), answer.get("err_msg"), Fault.PROVIDER))
        if answer.get("state") != "success":
            return Running(task, percent(answer.get("progress")))
        creations = answer["creations"] if isinstance(answer.get("creations"), list) else []
        outputs = [_output(creation, marked=bool(task.data.get("watermark"))) for creation in creations]
        return Finished(list(filter(None, outputs)), {**task.data.get("usage", {}), **answer})

    def cancel(self, task: Task) -> bool:
        reply = self.send("POST", f"/tasks/{quote(task.id, safe='')}/cancel", json={"id": task.id})
        # A refusal may come under HTTP 200, so only the documented empty answer is a yes.
        return reply.ok and b"".join(reply.content.split()) in (b"", b"{}")

    def _ask(self, method: str, path: str, **options: Any) -> dict[str, Any]:
        reply = self.send(method, path, **options)
        if not reply.ok or self.classify(reply):
            raise self.failure(reply)
        return reply.json()


def _images(request: GenerationRequest) -> list[Reference]:
    if request.audio:
        raise ProviderError(Fault.CALLER, "Vidu takes no reference audio.")
    if request.mode == "last_frame":
        raise ProviderError(Fault.CALLER, "Vidu takes a last frame only together with a first frame.")
    frames = request.with_role("first_frame") + request.with_role("last_frame")
    if frames and len(frames) != len(request.references):
        raise ProviderError(Fault.CALLER, "Vidu takes frames or reference images, but not both at once.")
    return frames or list(request.references)


def _addresses(images: list[Reference]) -> list[str]:
    if any(len(image.data) >= LARGEST_INLINE_IMAGE for image in images if not image.url):
        raise ProviderError(Fault.REFERENCE, "Vidu takes an image of 10 MB or more only by a public URL.")
    addresses = [image.url_or_data_url for image in images]
    if sum(map(len, addresses)) >= LARGEST_BODY:
        raise ProviderError(Fault.REFERENCE, "Together the images exceed Vidu's 20 MB; give them by public URLs.")
    return addresses


def _output(creation: Mapping[str, Any], *, marked: bool) -> Output | None:
    url = (marked and dig(creation, "watermarked_url")) or dig(creation, "url")
    return Output.from_url(url, dig(creation, "cover_url")) if url and isinstance(url, str) else None


def _error(reason: str, message: object, otherwise: Fault) -> ProviderError:
    text = ": ".join(str(part) for part in (reason, message) if part) or "Vidu gave no reason for the failure."
    return ProviderError(FAULTS.get(reason, otherwise), text, code=reason)

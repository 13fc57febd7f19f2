"""A self-hosted new-api relay. It speaks OpenAI's protocol, and has three styles of video task."""

import json
import re
from typing import Any

from providers.adapters import ark, ark_bodies, newapi_bodies, openai_bodies
from providers.adapters.fields import dig
from providers.adapters.openai import FAILED, SUCCEEDED, OpenAiAdapter
from providers.adapters.openai_style import Document, task_path, text_of
from providers.adapters.values import Failed, Finished, GenerationRequest, Output, Running, Task, percent
from providers.failures import Fault, ProviderError

#: Each style's tasks, from the relay's root.
TASK_PATHS = {
    "generic": "/v1/video/generations",
    "openai": "/v1/videos",
    "ark": ark.RELAY_PREFIX + ark.ArkAdapter.version_path + ark.TASKS,
}
#: The relay's own codes. Their statuses mislead: a 500 or a 503 is often permanent.
FAULTS = {
    "sensitive_words_detected": Fault.BLOCKED,
    "invalid_request": Fault.CALLER,
    "read_request_body_failed": Fault.CALLER,
    "insufficient_user_quota": Fault.PROVIDER,
    "pre_consume_token_quota_failed": Fault.PROVIDER,
    "model_price_error": Fault.PROVIDER,
    "get_channel_failed": Fault.PROVIDER,
}
#: Where the styles and releases put a result. Old ones put it in `fail_reason`.
RESULT_PATHS = (
    *(("result_url",), ("url",), ("metadata", "url"), ("meta_data", "url")),
    *(("content", "video_url"), ("fail_reason",), ("data", "content", "video_url")),
)


class NewApiAdapter(OpenAiAdapter):
    name = "newapi"
    takes_masks = True
    config_choices = {"channel": (*newapi_bodies.VIDEO_CHANNELS, "openai"), "task_style": tuple(TASK_PATHS)}

    @staticmethod
    def fault_of(error: Document) -> Fault | None:
        """The vendor's own code passes through the relay."""
        return FAULTS.get(text_of(error.get("code"))) or ark.ArkAdapter.fault_of(error) or OpenAiAdapter.fault_of(error)

    def error_object(self, document: Document) -> Document | None:
        if document.get("code") == "success":
            return None
        error = super().error_object(document)
        if error is None or self.fault_of(error):
            return error
        # The task routes hand on the vendor's error as JSON inside the message.
        return super().error_object(_json_within(error.get("message"))) or error

    def submit_image(self, request: GenerationRequest) -> Finished:
        if request.config.get("channel", "ark") != "ark" or request.mask:
            return super().submit_image(request)
        body = newapi_bodies.image_body(request)
        return self.read_images(self.call("POST", "/images/generations", json=body, timeout=request.timeout))

    def submit_video(self, request: GenerationRequest) -> Running:
        channel = request.config.get("channel", "ark")
        style = request.config.get("task_style", "openai" if channel == "openai" else "generic")
        path = request.config.get("task_path", TASK_PATHS[style])
        if style == "ark":
            payload = {"json": ark_bodies.video_body(request)}
        elif channel == "openai":
            payload = openai_bodies.video_payload(request)
        else:
            payload = {"json": newapi_bodies.video_body(request, channel)}
        document = self.call("POST", self._from_root(path), timeout=request.timeout, **payload)
        return self.started(_unwrapped(document), path=path)

    def poll(self, task: Task) -> Running | Finished | Failed:
        """One reader serves every style, because releases and channels mix their shapes."""
        document = self.call("GET", self._from_root(task_path(task.data["path"], task)))
        record = _unwrapped(document)
        status = text_of(record.get("status")).lower()
        if status in SUCCEEDED:
            return Finished(self._outputs(task, record), document)
        # Old releases show a task as running long after the vendor, whose last answer is `data`, has given it up.
        vendor_status = text_of(dig(record, "data", "status")).lower()
        if status in FAILED or vendor_status in ark.ABANDONED:
            return Failed(self._task_error(record, vendor_status or status))
        return Running(task, percent(record.get("progress")))

    def _outputs(self, task: Task, record: Document) -> list[Output]:
        for path in RESULT_PATHS:
            url = text_of(dig(record, *path))
            if url.startswith(("http://", "https://", "data:")):
                return [Output.from_url(url)]
            if url.startswith("/"):
                return [Output(url=self._from_root(url))]
        return [self.content_of(task)] if task.data["path"] == TASK_PATHS["openai"] else []

    def _task_error(self, record: Document, status: str) -> ProviderError:
        reason = text_of(record.get("fail_reason")) or text_of(record.get("error"))
        # The relay may reduce a failure to a fixed text, so the vendor's last answer comes first.
        sources = (record.get("data"), record, _json_within(reason))
        errors = (self.error_object(source) for source in sources if isinstance(source, dict))
        code = next((word for word in re.findall(r"[\w.]+", reason) if self.fault_of({"code": word})), "")
        fallback = {"code": code, "message": reason or f"The provider reports the task as {status}."}
        return self.error_from(next(filter(None, errors), fallback))

    def _from_root(self, path: str) -> str:
        return self.account.base_url.rstrip("/").removesuffix(self.version_path) + path


def _unwrapped(document: Document) -> Document:
    return document["data"] if "code" in document and isinstance(document.get("data"), dict) else document


def _json_within(message: object) -> dict[str, Any]:
    """The object in a text that may have a prefix, and the relay's request id after it."""
    match = re.search(r"\{.*\}", text_of(message), re.DOTALL)
    try:
        return json.loads(match[0]) if match else {}
    except (ValueError, RecursionError):
        return {}

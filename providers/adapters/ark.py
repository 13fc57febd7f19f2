"""Volcengine Ark and BytePlus ModelArk: synchronous images and polled video tasks."""

import re

from providers.adapters.ark_bodies import image_body, video_body
from providers.adapters.fields import dig
from providers.adapters.openai_style import Document, OpenAiStyleAdapter, task_path, text_of
from providers.adapters.values import Failed, Finished, GenerationRequest, Output, Running, Task
from providers.failures import Fault, ProviderError

TASKS = "/contents/generations/tasks"
#: Where a relay mounts Ark's API. Some put no version after it.
RELAY_PREFIX = "/doubao"
#: Statuses of a task that ended without a verdict on the request.
ABANDONED = ("cancelled", "expired")
#: Patterns for the start of a code, because Ark keeps adding suffixes.
FAULTS = {
    r"\w*(SensitiveContentDetected|RiskDetection)": Fault.BLOCKED,
    r"InvalidImageURL": Fault.REFERENCE,
    r"(Missing|Invalid)Parameter": Fault.CALLER,
    r"\w*RateLimitExceeded|ServerOverloaded|RequestBurstTooFast|QuotaExceeded": Fault.RATE_LIMITED,
    r"AuthenticationError|AccountOverdue|OperationDenied|AccessDenied|SetLimitExceeded": Fault.PROVIDER,
    r"InvalidEndpoint|ModelNotOpen|InternalServiceError": Fault.PROVIDER,
}
FILE_PARAMETER = re.compile(r"image(\[\d+\])?$|.*(image|audio)_url")


class ArkAdapter(OpenAiStyleAdapter):
    name = "ark"
    version_path = "/api/v3"
    check_path = f"{TASKS}?page_num=1&page_size=1"

    def url(self, path: str) -> str:
        base = self.account.base_url.rstrip("/")
        return base + path if base.endswith(RELAY_PREFIX) and path.startswith("/") else super().url(path)

    @staticmethod
    def fault_of(error: Document) -> Fault | None:
        code = text_of(error.get("code"))
        fault = next((fault for pattern, fault in FAULTS.items() if re.match(pattern, code)), None)
        # One code stands both for a full queue, which empties, and for a spent trial, which does not come back.
        if code.startswith("QuotaExceeded") and "free trial" in text_of(error.get("message")).lower():
            return Fault.PROVIDER
        if fault is Fault.CALLER and FILE_PARAMETER.match(text_of(error.get("param"))):
            return Fault.REFERENCE
        return fault

    def submit_image(self, request: GenerationRequest) -> Finished:
        body = image_body(request)
        return self.read_images(self.call("POST", "/images/generations", json=body, timeout=request.timeout))

    def submit_video(self, request: GenerationRequest) -> Running:
        return self.started(self.call("POST", TASKS, json=video_body(request), timeout=request.timeout))

    def poll(self, task: Task) -> Running | Finished | Failed:
        document = self.call("GET", task_path(TASKS, task))
        status = text_of(document.get("status")).lower()
        if status == "succeeded":
            url = text_of(dig(document, "content", "video_url"))
            return Finished([Output.from_url(url)] if url else [], document)
        if status == "failed":
            return Failed(self.error_from(self.error_object(document) or {}))
        if status in ABANDONED:
            return Failed(ProviderError(Fault.PROVIDER, f"The provider reports the task as {status}.", code=status))
        return Running(task)

    def cancel(self, task: Task) -> bool:
        # DELETE stops a queued task but erases a finished one, result and all, so look first.
        path = task_path(TASKS, task)
        status = text_of(self.call("GET", path).get("status")).lower()
        if status != "queued":
            return status == "cancelled"
        reply = self.send("DELETE", path)
        return not reply.json().get("error") and reply.ok

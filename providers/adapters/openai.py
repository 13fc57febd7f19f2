"""OpenAI, and every server that imitates its images, videos, chat and speech."""

from providers.adapters.openai_bodies import image_payload, video_payload
from providers.adapters.openai_style import Document, OpenAiStyleAdapter, task_path, text_of
from providers.adapters.values import Failed, Finished, GenerationRequest, Output, Running, Task, percent
from providers.failures import Fault

VIDEOS = "/videos"
#: Besides OpenAI's own word, those that compatible servers use.
SUCCEEDED = ("completed", "succeeded", "success")
FAILED = ("failed", "failure", "cancelled", "canceled", "expired")
FAULTS = {
    Fault.BLOCKED: ("moderation_blocked", "content_policy_violation", "content_filter"),
    Fault.REFERENCE: ("unsupported_file_mimetype", "invalid_image", "invalid_image_file", "invalid_image_format"),
    Fault.CALLER: ("invalid_value", "invalid_type", "unknown_parameter", "missing_required_parameter"),
    Fault.RATE_LIMITED: ("rate_limit_exceeded", "slow_down"),
    # An empty account answers 429 too, but waiting does not fill it.
    Fault.PROVIDER: (
        *("insufficient_quota", "credit_balance_exhausted", "billing_hard_limit_reached"),
        *("organization_spend_limit_exceeded", "project_spend_limit_exceeded", "organization_usage_limit_exceeded"),
        *("invalid_api_key", "model_not_found", "server_is_overloaded"),
    ),
}
FILE_PARAMETERS = ("image", "images", "mask", "input_reference")


class OpenAiAdapter(OpenAiStyleAdapter):
    name = "openai"
    takes_masks = True
    version_path = "/v1"
    speech_path = "/audio/speech"
    check_path = "/models"

    @staticmethod
    def fault_of(error: Document) -> Fault | None:
        words = (error.get("code"), error.get("type"))
        fault = next((fault for word in words for fault, codes in FAULTS.items() if word in codes), None)
        about_a_file = text_of(error.get("param")).partition("[")[0] in FILE_PARAMETERS
        wrong_frame_size = text_of(error.get("message")).startswith("Inpaint image must match")
        return Fault.REFERENCE if fault in (None, Fault.CALLER) and (about_a_file or wrong_frame_size) else fault

    def submit_image(self, request: GenerationRequest) -> Finished:
        path = "/images/edits" if request.references else "/images/generations"
        return self.read_images(self.call("POST", path, timeout=request.timeout, **image_payload(request)))

    def submit_video(self, request: GenerationRequest) -> Running:
        return self.started(self.call("POST", VIDEOS, timeout=request.timeout, **video_payload(request)))

    def poll(self, task: Task) -> Running | Finished | Failed:
        document = self.call("GET", task_path(VIDEOS, task))
        status = text_of(document.get("status")).lower()
        if status in SUCCEEDED:
            return Finished([self.content_of(task)], document)
        if status in FAILED:
            reason = text_of(document.get("error")) or f"The provider reports the task as {status}."
            return Failed(self.error_from(self.error_object(document) or {"message": reason}))
        return Running(task, percent(document.get("progress")))

    def content_of(self, task: Task) -> Output:
        return Output(url=self.url(f"{task_path(VIDEOS, task)}/content"))

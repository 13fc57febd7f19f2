"""AIHubMix: one address in front of many makers, whose fields, replies and errors show through."""

from typing import Any
from urllib.parse import quote

from providers.adapters.aihubmix import errors, images, videos
from providers.adapters.base import Adapter
from providers.adapters.values import Failed, Finished, GenerationRequest, Output, Running, Task, percent
from providers.failures import Fault, ProviderError
from providers.http import Reply


class AiHubMixAdapter(Adapter):
    name = "aihubmix"
    version_path = "/v1"
    chat_path = "/chat/completions"

    def classify(self, reply: Reply) -> ProviderError | None:
        error = reply.json().get("error")
        return self._error(error, reply.status) if isinstance(error, dict) and error else None

    def submit_image(self, request: GenerationRequest) -> Running | Finished:
        path = f"/models/{quote(request.upstream_model)}/predictions"
        return images.read_prediction(self._submit(path, request, json={"input": images.prediction_input(request)}))

    def submit_video(self, request: GenerationRequest) -> Running | Finished:
        video = self._submit("/videos", request, **videos.payload(request))
        if not video.get("id"):
            raise ProviderError(Fault.EMPTY, "The provider accepted the video but named no task.")
        return Running(Task(str(video["id"]), {"kind": "video"}), percent(video.get("progress")))

    def poll(self, task: Task) -> Running | Finished | Failed:
        if task.data.get("kind") == "image":
            # Not the reply's `polling_url`: that is on the maker's host, which must not see the key.
            return images.read_task(task, self.call("GET", f"/tasks/{quote(task.id, safe='')}"))
        path = f"/videos/{quote(task.id, safe='')}"
        video = self.call("GET", path)
        if video.get("status") == "completed":
            # The reply's `url` is this same address, perhaps under another of the vendor's hosts, or is missing.
            return Finished([Output(url=self.url(f"{path}/content"))], video)
        if video.get("status") in ("failed", "cancelled"):
            return Failed(self._error(video.get("error") or "The video failed."))
        return Running(task, percent(video.get("progress")))

    def check_connection(self) -> None:
        """Ask after a task that does not exist: only a good key is told so."""
        reply = self.send("GET", "/tasks/connection-check")
        if not (reply.json() and (reply.ok or reply.status in (400, 404))):
            raise self.failure(reply)

    def _submit(self, path: str, request: GenerationRequest, **payload: Any) -> dict[str, Any]:
        document = self.call("POST", path, timeout=request.timeout, **payload)
        if document.get("error"):
            raise self._error(document["error"])
        return document

    def _error(self, error: object, status: int | None = None) -> ProviderError:
        return errors.read_error(error, status, self.account.api_key)

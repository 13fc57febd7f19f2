"""OpenAI's images and videos."""

import base64
from collections import deque

from tests.simulators.base import Response, Simulator
from tests.simulators.openai_rules import (
    IMAGE_MODELS,
    VIDEO_SIZES,
    check_image_request,
    check_video_request,
    read,
    refusal,
    require,
)

ERRORS = {
    "invalid": (400, "invalid_request_error", "invalid_value", "Invalid value for 'size'.", "size"),
    "blocked": (400, "image_generation_user_error", "moderation_blocked", "Rejected by the safety system."),
    "bad_key": (401, "invalid_request_error", "invalid_api_key", "Incorrect API key provided."),
    "no_credit": (429, "insufficient_quota", "insufficient_quota", "You exceeded your current quota."),
    "rate_limited": (429, "requests", "rate_limit_exceeded", "Rate limit reached."),
    "server_error": (503, "service_unavailable_error", "server_is_overloaded", "The server is overloaded."),
}
VIDEO_ANSWERS = {
    "queued": {"status": "queued", "progress": 0},
    "running": {"status": "in_progress", "progress": 40},
    "new_word": {"status": "upscaling", "progress": None},
    "odd_progress": {"status": "in_progress", "progress": 0.37},
    "done": {"status": "completed", "progress": 100},
    "empty": {"status": "completed", "progress": 100},
    "failed": {"status": "failed", "error": {"code": "internal_error", "message": "The video failed."}},
    "blocked": {"status": "failed", "error": {"code": "moderation_blocked", "message": "Blocked by moderation."}},
}


class OpenAiSimulator(Simulator):
    adapter = "openai"
    examples = {
        "image": {"upstreamModel": "gpt-image-2.6-flare", "config": {}},
        "video": {"upstreamModel": "sora-2", "config": {}},
    }
    routes = (
        ("GET", "/v1/models", "list_models"),
        ("POST", "/v1/images/(generations|edits)", "create_images"),
        ("POST", "/v1/videos", "create_video"),
        ("GET", "/v1/videos/([^/]+)", "show_video"),
        ("GET", "/v1/videos/([^/]+)/content", "video_content"),
    )

    def authenticate(self, request):
        if request.headers.get("authorization") != f"Bearer {self.key}":
            raise refusal(*ERRORS["bad_key"])

    def list_models(self, request):
        models = [{"id": name, "object": "model"} for name in (*IMAGE_MODELS, *VIDEO_SIZES)]
        return Response({"object": "list", "data": models})

    def create_images(self, request, operation):
        require(operation == "edits" or not request.is_multipart, None, "The body is not JSON.")
        fields, files = read(request)
        form = check_image_request(fields, files, edit=operation == "edits")
        count = self.image_count(fields.get("n", 1)) if self._outcome(request) == "ok" else 0
        image = self.publish(self.image) if form == "url" else base64.b64encode(self.image).decode()
        return Response({"created": 1797000000, "data": [{form: image}] * count})

    def create_video(self, request):
        fields, files = read(request)
        check_video_request(fields, files)
        outcome = self._outcome(request)
        task = self.new_task("video_{}", **fields)
        if outcome == "empty":
            task.states = deque(["empty"])
        return self._video(task)

    def show_video(self, request, task_id):
        task = self._task(task_id)
        self.advance(request, task)
        return self._video(task)

    def video_content(self, request, task_id):
        """A video object names no result, so an empty one shows only here."""
        task = self._task(task_id)
        require(task.state in ("done", "empty"), None, "The video is not ready.", None)
        return self.download(request, self.video if task.state == "done" else b"")

    def _outcome(self, request):
        outcome = self.accept(request)
        if outcome in ERRORS:
            headers = {"Retry-After": str(self.retry_after)} if outcome == "rate_limited" else {}
            raise refusal(*ERRORS[outcome], headers=headers)
        return outcome

    def _video(self, task):
        return Response({"id": task.id, "object": "video", "error": None, **task.details, **VIDEO_ANSWERS[task.state]})

    def _task(self, task_id):
        if task_id not in self.tasks:
            raise refusal(404, "invalid_request_error", None, "Video not found.")
        return self.tasks[task_id]

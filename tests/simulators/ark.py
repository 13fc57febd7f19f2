"""Volcengine Ark."""

import base64
from collections import deque

from tests.simulators.ark_rules import check_image_request, check_video_request, refusal, require
from tests.simulators.base import Response, Simulator

TASKS = "/api/v3/contents/generations/tasks"
ERRORS = {
    "invalid": (400, "InvalidParameter", "One or more parameters specified in the request are not valid."),
    "blocked": (400, "InputTextSensitiveContentDetected", "The input text may contain sensitive information."),
    "bad_key": (401, "AuthenticationError", "The API key in the request is missing or invalid."),
    "no_credit": (403, "AccountOverdueError", "Your account has an overdue balance."),
    "rate_limited": (429, "RateLimitExceeded.EndpointRPMExceeded", "The endpoint's request limit has been exceeded."),
    "server_error": (500, "InternalServiceError", "The service encountered an unexpected internal error."),
}
TASK_ANSWERS = {
    "queued": {"status": "queued"},
    "running": {"status": "running"},
    "new_word": {"status": "upscaling"},
    "odd_progress": {"status": "running", "progress": "45%", "ratio": "240:427"},
    "done": {"status": "succeeded", "usage": {"completion_tokens": 108_900, "total_tokens": 108_900}},
    "empty": {"status": "succeeded", "content": {}},
    "failed": {"status": "failed", "error": {"code": "InternalServiceError", "message": "The task failed."}},
    "blocked": {
        "status": "failed",
        "error": {"code": "OutputVideoSensitiveContentDetected", "message": "The output video may be sensitive."},
    },
    "cancelled": {"status": "cancelled"},
}


def task_answer(simulator, task):
    """Ark's view of a task in its present state."""
    answer = {"id": task.id, "model": task.details["model"], "created_at": 1790000000, **TASK_ANSWERS[task.state]}
    if task.state == "done":
        answer["content"] = {"video_url": simulator.publish(simulator.video)}
    return answer


class ArkSimulator(Simulator):
    adapter = "ark"
    examples = {
        "image": {"upstreamModel": "doubao-seedream-4-5-251128", "config": {}},
        "video": {"upstreamModel": "doubao-seedance-1-5-pro-251215", "config": {}},
    }
    routes = (
        ("POST", "/api/v3/images/generations", "create_images"),
        ("POST", TASKS, "create_task"),
        ("GET", TASKS, "list_tasks"),
        ("GET", f"{TASKS}/([^/]+)", "show_task"),
        ("DELETE", f"{TASKS}/([^/]+)", "delete_task"),
    )

    def authenticate(self, request):
        if request.headers.get("authorization") != f"Bearer {self.key}":
            raise refusal(*ERRORS["bad_key"])

    def create_images(self, request):
        body = self._body(request)
        asked = check_image_request(body)
        count = self.image_count(asked) if self._outcome(request) == "ok" else 0
        data = [self._image(body.get("response_format")) for _ in range(count)]
        if 0 < count < asked:
            data.append({"error": {"code": "OutputImageSensitiveContentDetected", "message": "An image was withheld."}})
        return Response({"model": body["model"], "data": data, "usage": {"generated_images": count}})

    def create_task(self, request):
        body = self._body(request)
        check_video_request(body)
        outcome = self._outcome(request)
        task = self.new_task("cgt-20261201101500-{:05}", **body)
        if outcome == "empty":
            task.states = deque(["empty"])
        return Response({"id": task.id})

    def list_tasks(self, request):
        return Response({"total": len(self.tasks), "items": [task_answer(self, task) for task in self.tasks.values()]})

    def show_task(self, request, task_id):
        task = self._task(task_id)
        self.advance(request, task)
        return Response(task_answer(self, task))

    def delete_task(self, request, task_id):
        task = self._task(task_id)
        self.cancels.append(request)
        if task.state == "queued":
            task.state, task.states = "cancelled", deque(["cancelled"])
        elif TASK_ANSWERS[task.state]["status"] in ("succeeded", "failed"):
            del self.tasks[task_id]
        else:
            raise refusal(409, "InvalidAction.RunningTaskDeletion", "This task cannot be deleted.")
        return Response({})

    def _body(self, request):
        require(request.headers.get("content-type") == "application/json", "body", "is not JSON")
        require(len(request.body) <= 64 * 1024 * 1024, "body", "is too large")
        return request.json

    def _outcome(self, request):
        outcome = self.accept(request)
        if outcome in ERRORS:
            headers = {"Retry-After": str(self.retry_after)} if outcome == "rate_limited" else {}
            raise refusal(*ERRORS[outcome], headers=headers)
        return outcome

    def _image(self, response_format):
        if response_format == "b64_json":
            return {"b64_json": base64.b64encode(self.image).decode()}
        return {"url": self.publish(self.image)}

    def _task(self, task_id):
        if task_id not in self.tasks:
            raise refusal(404, "ResourceNotFound", "The specified task was not found.")
        return self.tasks[task_id]

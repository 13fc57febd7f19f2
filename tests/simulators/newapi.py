"""A new-api relay. It rebuilds a request as the relay does, and the vendor behind the model then checks that."""

import base64
import json
import re
from collections import deque

from tests.simulators import ark, ark_rules, openai, openai_rules
from tests.simulators.base import Refusal, Response, Simulator

ARK_TASKS = "/doubao(?:/api/v3)?/contents/generations/tasks"
ALIASES = {
    "Doubao-seedream-3-0-t2i": "doubao-seedream-3-0-t2i-250415",
    "Doubao-seedance-1-0-pro": "doubao-seedance-1-0-pro-250528",
}
IMAGE_FIELDS = {
    *("model", "prompt", "n", "size", "quality", "response_format", "style", "user", "background", "moderation"),
    *("output_format", "output_compression", "partial_images", "watermark", "image", "images", "mask"),
    *("input_fidelity", "stream"),
}
VIDEO_FIELDS = {
    **dict.fromkeys(("model", "prompt", "image", "input_reference", "size", "seconds", "mode"), str),
    "images": list,
    "duration": int,
    "metadata": dict,
}
ERRORS = {
    "invalid": (500, "invalid_request", "The request failed validation"),
    "blocked": (500, "sensitive_words_detected", "sensitive words detected"),
    "bad_key": (401, "", "无效的令牌"),
    "no_credit": (403, "insufficient_user_quota", "用户额度不足"),
    "rate_limited": (429, "", "您已达到请求数限制"),
    "server_error": (500, "get_channel_failed", "No channel could take the request"),
}
GENERIC_ANSWERS = {
    "queued": {"status": "QUEUED", "progress": "20%"},
    "running": {"status": "IN_PROGRESS", "progress": "50%"},
    "new_word": {"status": "UNKNOWN", "progress": ""},
    "odd_progress": {"status": "IN_PROGRESS", "progress": None},
    **{state: {"status": "SUCCESS", "progress": "100%"} for state in ("done", "empty")},
    **{state: {"status": "FAILURE", "fail_reason": "task failed"} for state in ("failed", "blocked")},
}


def refusal(status, code, message, headers=None):
    error = {"message": f"{message} (request id: 2026)", "type": "new_api_error", "code": code}
    return Refusal(Response({"error": error}, status, headers or {}))


def task_refusal(status, code, message):
    return Refusal(Response({"code": code, "message": message, "data": None}, status))


def require(condition, message):
    if not condition:
        raise task_refusal(400, "invalid_request", message)


def vendor_refusal(refused):
    return task_refusal(refused.response.status, "fail_to_fetch_task", json.dumps(refused.response.body))


class NewApiSimulator(Simulator):
    adapter = "newapi"
    examples = {
        "image": {"upstreamModel": "Doubao-seedream-3-0-t2i", "config": {}},
        "video": {"upstreamModel": "Doubao-seedance-1-0-pro", "config": {}},
    }
    routes = (
        ("GET", "/v1/models", "list_models"),
        ("POST", "/v1/images/(generations|edits)", "create_images"),
        ("POST", "/v1/(?:videos|video/generations)", "create_task"),
        ("POST", ARK_TASKS, "create_ark_task"),
        ("GET", "/v1/videos/([^/]+)", "show_video"),
        ("GET", "/v1/videos/([^/]+)/content", "video_content"),
        ("GET", "/v1/video/generations/([^/]+)", "show_generic_task"),
        ("GET", f"{ARK_TASKS}/([^/]+)", "show_ark_task"),
    )

    def __init__(self, key=None):
        super().__init__(key)
        #: What the vendor behind the relay got, for each request that it accepted.
        self.forwarded = []

    def authenticate(self, request):
        if request.headers.get("authorization") != f"Bearer {self.key}":
            raise refusal(*ERRORS["bad_key"])

    def not_found(self, request):
        return Response({"error": {"message": "Invalid URL", "type": "invalid_request_error", "code": ""}}, 404)

    def list_models(self, request):
        return Response({"object": "list", "data": [{"id": name, "object": "model"} for name in ALIASES]})

    def create_images(self, request, operation):
        fields, files = openai_rules.read(request)
        channel, model = self._channel(fields)
        if not fields.get("prompt"):
            raise refusal(500, "invalid_request", "prompt is required")
        sent = {name: value for name, value in fields.items() if name in IMAGE_FIELDS} | {"model": model}
        if channel == "ark" and not files:
            count = ark_rules.check_image_request({name: sent[name] for name in sent.keys() - {"n", "quality"}})
            form = sent.get("response_format", "url")
        else:
            count, form = sent.get("n", 1), openai_rules.check_image_request(sent, files, edit=operation == "edits")
        self.forwarded.append(sent)
        count = self.image_count(count) if self._outcome(request) == "ok" else 0
        image = self.publish(self.image) if form == "url" else base64.b64encode(self.image).decode()
        return Response({"created": 1790000000, "data": [{"url": "", "b64_json": "", form: image}] * count})

    def create_task(self, request):
        fields, files = openai_rules.read(request)
        channel, model = self._channel(fields)
        require(fields.get("prompt"), "prompt is required")
        require(channel == "openai" or not request.is_multipart, "this channel takes only JSON")
        for name, value in fields.items():
            require(type(value) is VIDEO_FIELDS.get(name), f"{name} would be dropped, or has the wrong type")
        task = self._start(request, REBUILDERS[channel], fields | {"model": model}, files)
        return Response({"id": task.id, "task_id": task.id, "object": "video", "status": "", "progress": 0})

    def create_ark_task(self, request):
        body = request.json | {"model": self._channel(request.json)[1]}
        return Response({"id": self._start(request, _as_it_is, body, []).id})

    def show_video(self, request, task_id):
        task = self._advanced(request, task_id)
        answer = {"id": task.id, "object": "video", "completed_at": 1790000005, **openai.VIDEO_ANSWERS[task.state]}
        return Response(answer | {"error": ark.TASK_ANSWERS[task.state].get("error")})

    def video_content(self, request, task_id):
        task = self._task(task_id)
        require(task.state in ("done", "empty"), "the task is not completed")
        return self.download(request, self.video if task.state == "done" else b"")

    def show_generic_task(self, request, task_id):
        task = self._advanced(request, task_id)
        record = {"task_id": task.id, "fail_reason": "", "data": ark.task_answer(self, task)}
        if task.state == "done":
            record["result_url"] = f"{self.url}/v1/videos/{task.id}/content"
        return Response({"code": "success", "message": "", "data": record | GENERIC_ANSWERS[task.state]})

    def show_ark_task(self, request, task_id):
        return Response(ark.task_answer(self, self._advanced(request, task_id)))

    def _channel(self, fields):
        if not fields.get("model"):
            raise refusal(400, "", "No model was named")
        model = ALIASES.get(fields["model"], fields["model"])
        prefixes = {"doubao-": "ark", "vidu": "vidu", "wan": "dashscope", "gpt-|dall-e-|sora-": "openai"}
        for prefix, channel in prefixes.items():
            if re.match(prefix, model):
                return channel, model
        raise refusal(503, "model_not_found", f"No channel serves the model {model}")

    def _start(self, request, rebuild, fields, files):
        try:
            self.forwarded.append(sent := rebuild(fields, files))
        except Refusal as refused:
            raise vendor_refusal(refused) from None
        outcome = self._outcome(request, vendor_decides=("invalid", "blocked"))
        task = self.new_task("task_{}", **sent)
        if outcome == "empty":
            task.states = deque(["empty"])
        return task

    def _outcome(self, request, vendor_decides=()):
        outcome = self.accept(request)
        if outcome in vendor_decides:
            raise vendor_refusal(ark_rules.refusal(*ark.ERRORS[outcome]))
        if outcome in ERRORS:
            headers = {"Retry-After": str(self.retry_after)} if outcome == "rate_limited" else {}
            raise refusal(*ERRORS[outcome], headers=headers)
        return outcome

    def _advanced(self, request, task_id):
        self.advance(request, task := self._task(task_id))
        return task

    def _task(self, task_id):
        if task_id not in self.tasks:
            raise task_refusal(400, "task_not_exist", "task_not_exist")
        return self.tasks[task_id]


def _as_it_is(body, files):
    ark_rules.check_video_request(body)
    return body


def _for_ark(fields, files):
    images = [{"type": "image_url", "image_url": {"url": url}} for url in fields.get("images", [])]
    body = {"model": fields["model"], "content": [{"type": "text", "text": fields["prompt"]}, *images]}
    return _as_it_is(body | fields.get("metadata", {}), files)


def _for_vidu(fields, files):
    images = fields.get("images", [])
    action = ("textGenerate", "generate", "firstTailGenerate", "referenceGenerate")[min(len(images), 3)]
    body = {"model": fields["model"], "resolution": fields.get("size", "1080p"), "action": action, "images": images}
    body |= fields.get("metadata", {})
    require(re.fullmatch(r"\d+p", body["resolution"]), "invalid resolution")
    return body


def _for_dashscope(fields, files):
    body = {name: fields[name] for name in ("model", "size") if name in fields} | fields.get("metadata", {})
    require("images" not in fields, "the image belongs in metadata.img_url")
    require("size" not in body or re.fullmatch(r"\d+P" if "img_url" in body else r"\d+\*\d+", body["size"]), "bad size")
    return body


def _for_openai(fields, files):
    openai_rules.check_video_request(fields, files)
    return fields


REBUILDERS = {"ark": _for_ark, "vidu": _for_vidu, "dashscope": _for_dashscope, "openai": _for_openai}

"""Alibaba DashScope's video and image services."""

from collections import deque
from dataclasses import dataclass

from tests.simulators.base import Refusal, Response, Simulator
from tests.simulators.model_schemas import BOOLEAN, FILE, TEXT, between, inline_image, inputs, one_of, problems

VIDEO, KEYFRAMES = "video-generation/video-synthesis", "image2video/video-synthesis"
IMAGE, IMAGE_TASK = "multimodal-generation/generation", "text2image/image-synthesis"
URL = TEXT | {"pattern": "^(https?|oss)://"}
SIZES = {
    "480P": ("832*480", "480*832", "624*624"),
    "720P": ("1280*720", "720*1280", "960*960", "1088*832", "832*1088"),
    "1080P": ("1920*1080", "1080*1920", "1440*1440", "1632*1248", "1248*1632"),
}
HD = ("720P", "1080P")
COMMON = {"watermark": BOOLEAN, "seed": between(0, 2**31 - 1)}
TEXTS = {"prompt": TEXT, "negative_prompt": TEXT}
FILES = {
    "t2v": {},
    "i2v": {"img_url": FILE},
    "kf2v": {"first_frame_url": FILE, "last_frame_url": FILE},
    "r2v": {"reference_urls": {"type": "array", "items": URL, "minItems": 1, "maxItems": 5}},
}
REQUIRED = {"t2v": ["prompt"], "i2v": ["img_url"], "kf2v": ["first_frame_url"], "r2v": ["prompt", "reference_urls"]}


@dataclass
class Service:
    """What one model takes on one service."""

    input: dict
    parameters: dict
    most_bytes: int = 10 * 2**20


def wan(model, tiers, seconds):
    version, mode = model.split("-")[:2]
    files = FILES[mode] | ({"audio_url": URL} if version != "wan2.2" and mode in ("t2v", "i2v") else {})
    parameters = COMMON | {"duration": {"type": "integer", "enum": list(seconds)}}
    if mode in ("t2v", "r2v"):
        parameters["size"] = one_of(*(size for tier in tiers for size in SIZES[tier]))
    else:
        parameters["resolution"] = one_of(*tiers)
    if mode != "r2v":
        parameters["prompt_extend"] = BOOLEAN
    if version == "wan2.6":
        parameters |= {"shot_type": one_of("single", "multi")} | ({"audio": BOOLEAN} if "flash" in model else {})
    most_bytes = (10 if version == "wan2.2" else 20) * 2**20
    service = Service(inputs(*REQUIRED[mode], **TEXTS, **files), inputs(**parameters), most_bytes)
    return {(model, KEYFRAMES if mode == "kf2v" else VIDEO): service}


def qwen(model, size, most_images):
    parameters = COMMON | {"n": between(1, most_images), "prompt_extend": BOOLEAN} | ({"size": size} if size else {})
    items = {"anyOf": [inputs("text", text=TEXT), inputs("image", image=FILE)]}
    message = inputs("role", "content", role=one_of("user"), content={"type": "array", "items": items})
    messages = inputs("messages", messages={"type": "array", "items": message, "minItems": 1, "maxItems": 1})
    services = {(model, IMAGE): Service(messages, inputs(**parameters, negative_prompt=TEXT))}
    if model in ("qwen-image", "qwen-image-plus"):
        services[model, IMAGE_TASK] = Service(inputs("prompt", **TEXTS), inputs(**parameters))
    return services


LISTED_SIZE = one_of("1664*928", "1472*1104", "1328*1328", "1104*1472", "928*1664")
FREE_SIZE = TEXT | {"pattern": r"^\d+\*\d+$"}
SERVICES = {}
for models, *limits in (
    (("wan2.6-t2v", "wan2.6-i2v", "wan2.6-i2v-flash"), HD, range(2, 16)),
    (("wan2.6-r2v", "wan2.6-r2v-flash"), HD, range(2, 11)),
    (("wan2.5-t2v-preview", "wan2.5-i2v-preview"), tuple(SIZES), (5, 10)),
    (("wan2.2-t2v-plus", "wan2.2-i2v-plus"), ("480P", "1080P"), (5,)),
    (("wan2.2-i2v-flash", "wan2.2-kf2v-flash"), tuple(SIZES), (5,)),
    (("qwen-image", "qwen-image-plus", "qwen-image-max"), LISTED_SIZE, 1),
    (("qwen-image-2.0", "qwen-image-2.0-pro", "qwen-image-edit-plus", "qwen-image-edit-max"), FREE_SIZE, 6),
    (("qwen-image-edit",), None, 1),
):
    for name in models:
        SERVICES |= (wan if name.startswith("wan") else qwen)(name, *limits)

SCRIPTED_ERRORS = {
    "invalid": (400, "InvalidParameter"),
    "blocked": (400, "DataInspectionFailed"),
    "bad_key": (401, "InvalidApiKey"),
    "no_credit": (400, "Arrearage"),
    "rate_limited": (429, "Throttling.RateQuota"),
    "server_error": (500, "InternalError"),
}
STATUSES = {
    "queued": "PENDING",
    "running": "RUNNING",
    "new_word": "SUSPENDED",
    "odd_progress": "RUNNING",
    "done": "SUCCEEDED",
    "empty": "SUCCEEDED",
    "failed": "FAILED",
    "blocked": "FAILED",
    "cancelled": "CANCELED",
}
TASK_CODES = {"failed": "InternalError.Algo", "blocked": "DataInspectionFailed"}


def error(status, code, message="The request was refused.", headers=None):
    return Response({"code": code, "message": message, "request_id": "7c1e"}, status, headers or {})


def require(condition, message, code="InvalidParameter", status=400):
    if not condition:
        raise Refusal(error(status, code, message))


def answer(output):
    return Response({"request_id": "7c1e", "output": output})


class DashScopeSimulator(Simulator):
    adapter = "dashscope"
    examples = {
        "image": {"upstreamModel": "qwen-image-2.0", "config": {}},
        "video": {"upstreamModel": "wan2.6-t2v", "config": {}},
    }
    routes = (
        ("POST", f"/api/v1/services/aigc/({VIDEO}|{KEYFRAMES}|{IMAGE}|{IMAGE_TASK})", "create"),
        ("GET", r"/api/v1/tasks/([^/]+)", "poll"),
        ("POST", r"/api/v1/tasks/([^/]+)/cancel", "cancel"),
    )

    def authenticate(self, request):
        require(request.headers.get("authorization") == f"Bearer {self.key}", "Invalid API-key.", "InvalidApiKey", 401)

    def create(self, request, service):
        wanted = None if service == IMAGE else "enable"
        require(request.headers.get("x-dashscope-async") == wanted, "Wrong call mode.", "AccessDenied", 403)
        require(request.headers.get("content-type") == "application/json", "The body must be JSON.")
        check_body(request.json, service)

        outcome = self.accept(request)
        if outcome in SCRIPTED_ERRORS:
            wait = {"Retry-After": str(self.retry_after)} if outcome == "rate_limited" else {}
            return error(*SCRIPTED_ERRORS[outcome], headers=wait)
        count = 0 if outcome == "empty" else self.image_count(request.json.get("parameters", {}).get("n", 1))
        if service == IMAGE:
            message = {"role": "assistant", "content": [{"image": self.publish(self.image)} for _ in range(count)]}
            return answer({"choices": [{"finish_reason": "stop", "message": message}]})
        task = self.new_task("0b9d6c1e-{}", service=service)
        if outcome == "empty":
            task.states = deque(["empty"])
        return answer({"task_id": task.id, "task_status": "PENDING"})

    def poll(self, request, task_id):
        if task_id not in self.tasks:
            return answer({"task_id": task_id, "task_status": "UNKNOWN"})
        task = self.tasks[task_id]
        state = self.advance(request, task)
        output = {"task_id": task_id, "task_status": STATUSES[state]}
        if state in TASK_CODES:
            output |= {"code": TASK_CODES[state], "message": "The task failed."}
        elif state == "done" and task.details["service"] == IMAGE_TASK:
            output["results"] = [{"url": self.publish(self.image)}]
            output["task_metrics"] = {"TOTAL": 1, "SUCCEEDED": 1, "FAILED": 0}
        elif state == "done":
            output["video_url"] = self.publish(self.video)
        return answer(output)

    def cancel(self, request, task_id):
        self.cancels.append(request)
        task = self.tasks.get(task_id)
        if not task or task.state != "queued":
            return error(400, "UnsupportedOperation", "Only a pending task can be cancelled.")
        task.states = deque(["cancelled"])
        return Response({"request_id": "7c1e"})


def check_body(body, service):
    model = body.get("model")
    require(any(model == known for known, _ in SERVICES), "Model not exist.", "ModelNotFound", 404)
    require((model, service) in SERVICES, "url error, please check url!")
    rules = SERVICES[model, service]
    schema = inputs("model", "input", model=TEXT, input=rules.input, parameters=rules.parameters)
    for _, field, message in problems(schema, body):
        raise Refusal(error(400, "InvalidParameter", f"{field}: {message}"))
    if service == IMAGE:
        check_message(model, body["input"]["messages"][0]["content"], body.get("parameters", {}).get("size"))
    for field in ("img_url", "first_frame_url", "last_frame_url"):
        if body["input"].get(field, "").startswith("data:"):
            check_frame(body["input"][field], rules.most_bytes)


def check_message(model, content, size):
    images = [item["image"] for item in content if "image" in item]
    require(len(content) - len(images) == 1, "The message must hold exactly one text.")
    least, most = (1, 3) if "edit" in model else (0, 3) if "2.0" in model else (0, 0)
    require(least <= len(images) <= most, f"{model} takes {least} to {most} images.")
    for address in (address for address in images if address.startswith("data:")):
        data, image_format, _ = inline_image(address)
        require(image_format in ("JPEG", "PNG", "BMP", "TIFF", "WEBP", "GIF"), image_format, "InvalidImageFormat")
        require(len(data) <= 10 * 2**20, "The image is too large.", "InvalidFile.Size")
    if size:
        width, height = map(int, size.split("*"))
        require(512**2 <= width * height <= 2048**2, "size: too few or too many pixels")
        require("edit" not in model or 512 <= min(width, height) <= max(width, height) <= 2048, "size: 512 to 2048")


def check_frame(address, most_bytes):
    data, image_format, sides = inline_image(address)
    has_alpha = image_format == "PNG" and data[25] in (4, 6)  # The colour type in the PNG header.
    require(image_format in ("JPEG", "PNG", "BMP", "WEBP") and not has_alpha, image_format, "InvalidImageFormat")
    require(240 <= min(sides) <= max(sides) <= 8000, "Sides must be 240 to 8000.", "InvalidImageResolution")
    require(len(data) <= most_bytes, "The image is too large.", "InvalidFile.Size")

"""fal's queue API. As at fal, bad input is accepted and refused only when the result is fetched."""

from collections import deque

from tests.simulators.base import Refusal, Response, Simulator
from tests.simulators.model_schemas import (
    BOOLEAN,
    FILE,
    INTEGER,
    TEXT,
    between,
    files,
    inline_image,
    inputs,
    one_of,
    problems,
)

PRESETS = one_of("landscape_4_3", "landscape_16_9", "square", "square_hd", "portrait_4_3", "portrait_16_9")
TEN_RATIOS = ("21:9", "16:9", "3:2", "4:3", "5:4", "1:1", "4:5", "3:4", "2:3", "9:16")
IMAGE = {"prompt": TEXT, "num_images": between(1, 4), "seed": INTEGER, "sync_mode": BOOLEAN}
FLUX = inputs(
    "prompt",
    **IMAGE,
    image_size={"anyOf": [PRESETS, inputs("width", "height", width=between(1, 14142), height=between(1, 14142))]},
    output_format=one_of("jpeg", "png"),
    enable_safety_checker=BOOLEAN,
    num_inference_steps=between(1, 50),
    guidance_scale=between(1, 20, "number"),
)
NANO_BANANA = IMAGE | {
    "aspect_ratio": one_of("auto", *TEN_RATIOS),
    "resolution": one_of("1K", "2K", "4K"),
    "output_format": one_of("jpeg", "png", "webp"),
}
VIDEO = {"prompt": TEXT, "generate_audio": BOOLEAN, "seed": INTEGER}
ENDPOINTS = {
    "fal-ai/flux/schnell": FLUX,
    "fal-ai/flux/dev": FLUX,
    "fal-ai/nano-banana-pro": inputs("prompt", **NANO_BANANA),
    "fal-ai/nano-banana-pro/edit": inputs("prompt", "image_urls", **NANO_BANANA, image_urls=files(14)),
    "fal-ai/veo3.1": inputs(
        "prompt",
        **VIDEO,
        duration=one_of("8s", "4s", "6s"),
        resolution=one_of("720p", "1080p", "4k"),
        aspect_ratio=one_of("16:9", "9:16"),
        negative_prompt=TEXT,
    ),
    "bytedance/seedance-2.0/image-to-video": inputs(
        "prompt",
        "image_url",
        **VIDEO,
        image_url=FILE,
        end_image_url=FILE,
        duration=one_of("auto", *map(str, range(4, 16))),
        resolution=one_of("720p", "480p", "1080p", "4k"),
        aspect_ratio=one_of("auto", "21:9", "16:9", "4:3", "1:1", "3:4", "9:16"),
    ),
}
ERROR_TYPES = {
    "enum": "one_of",
    "required": "missing",
    "minimum": "greater_than_equal",
    "maximum": "less_than_equal",
    "minItems": "sequence_too_short",
    "maxItems": "sequence_too_long",
    "additionalProperties": "extra_forbidden",
}
STATUSES = {"queued": "IN_QUEUE", "running": "IN_PROGRESS", "odd_progress": "IN_PROGRESS", "new_word": "WARMING_UP"}
# Only a submit names the path after the owner and the app.
REQUEST = r"/([^/]+/[^/]+)/requests/([^/]+)"


def reply(body, status=200, **headers):
    return Response(body, status, {"x-fal-request-id": "5d1c", **headers})


def model_error(status, error_type, message, field="prompt", echo=None):
    entry = {"loc": ["body", field], "type": error_type, "msg": message, "input": echo}
    return reply({"detail": [entry]}, status)


STORED_FAILURES = {
    "invalid": model_error(422, "one_of", "Input should be one of the listed values"),
    "blocked": model_error(422, "content_policy_violation", "The content was flagged"),
    "failed": model_error(400, "downstream_service_error", "The partner's service failed"),
    "cancelled": reply({"detail": "Request was cancelled"}, 400),
}


class FalSimulator(Simulator):
    adapter = "fal"
    examples = {
        "image": {"upstreamModel": "fal-ai/nano-banana-pro", "config": {"size_style": "tier"}},
        "video": {
            "upstreamModel": "fal-ai/veo3.1",
            "config": {"values": {"duration": {"4": "4s", "6": "6s", "8": "8s"}}},
        },
    }
    routes = (
        ("GET", f"{REQUEST}/status", "status"),
        ("GET", REQUEST, "result"),
        ("PUT", f"{REQUEST}/cancel", "cancel"),
        ("POST", "/(.+)", "submit"),
    )
    #: fal ignores a field that an endpoint lacks. Refusing it shows up a value that would be lost.
    allow_unknown_fields = False
    #: The positions of the images that the safety checker flags.
    flagged = ()

    def authenticate(self, request):
        if request.headers.get("authorization") != f"Key {self.key}":
            raise Refusal(reply({"detail": "Authentication is required"}, 401))

    def not_found(self, request):
        return reply({"detail": "Not Found"}, 404)

    def submit(self, request, endpoint):
        if endpoint not in ENDPOINTS:
            raise Refusal(self.not_found(request))
        if refusal := self.check(endpoint, request.json):
            self.refusals.append((request, refusal))
            return self.enqueue(endpoint, request, "invalid", failure=refusal)
        match outcome := self.accept(request):
            case "bad_key":
                return reply({"detail": "Authentication is required"}, 401)
            case "no_credit":
                return reply({"detail": "User is locked. Reason: Exhausted balance."}, 403)
            case "rate_limited":
                return reply({"detail": "Too many requests"}, 429, **{"Retry-After": str(self.retry_after)})
            case "server_error":
                return reply({"detail": "The runner went away", "error_type": "runner_disconnected"}, 503)
        return self.enqueue(endpoint, request, outcome)

    def check(self, endpoint, body):
        for keyword, field, message in problems(ENDPOINTS[endpoint], body, allow_unknown=self.allow_unknown_fields):
            return model_error(422, ERROR_TYPES.get(keyword, "type_error"), message, field, body.get(field))
        for field in ("image_url", "end_image_url", "image_urls"):
            for address in body.get(field, []) if field.endswith("s") else [body.get(field, "")]:
                try:
                    if address.startswith("data:"):
                        inline_image(address)
                except (OSError, ValueError):
                    return model_error(422, "image_load_error", "The image could not be read", field, address)
        return None

    def enqueue(self, endpoint, request, outcome, failure=None):
        app = "/".join(endpoint.split("/")[:2])
        task = self.new_task("5d1c-{}", app=app, endpoint=endpoint, body=request.json, failure=failure)
        if outcome != "ok":
            task.states = deque([outcome])
        url = f"{self.url}/{app}/requests/{task.id}"
        urls = {"response_url": url, "status_url": f"{url}/status", "cancel_url": f"{url}/cancel"}
        return reply({"status": "IN_QUEUE", "request_id": task.id, "queue_position": 0, **urls})

    def status(self, request, app, request_id):
        state = self.advance(request, self.task(app, request_id))
        if state in STATUSES:
            return reply({"status": STATUSES[state], "request_id": request_id, "logs": None}, 202)
        return reply({"status": "COMPLETED", "request_id": request_id, "logs": None, "metrics": {}})

    def result(self, request, app, request_id):
        task = self.task(app, request_id)
        if task.state in STATUSES:
            raise Refusal(reply({"detail": "Request is still in progress"}, 400))
        if task.state in STORED_FAILURES:
            return task.details["failure"] or STORED_FAILURES[task.state]
        if "num_images" not in ENDPOINTS[task.details["endpoint"]]["properties"]:
            return reply({"video": {"url": self.publish(self.video)} if task.state == "done" else None})
        count = self.image_count(task.details["body"].get("num_images", 1)) if task.state == "done" else 0
        images = [{"url": self.publish(self.image), "content_type": "image/jpeg"} for _ in range(count)]
        return reply({"images": images, "seed": 7, "has_nsfw_concepts": [n in self.flagged for n in range(count)]})

    def cancel(self, request, app, request_id):
        task = self.task(app, request_id)
        self.cancels.append(request)
        if task.state not in STATUSES:
            return reply({"status": "ALREADY_COMPLETED"}, 400)
        # A running request gets the same answer, and goes on.
        if task.state == "queued" and task.states[0] not in ("running", "odd_progress"):
            task.states = deque(["cancelled"])
        return reply({"status": "CANCELLATION_REQUESTED"}, 202)

    def task(self, app, request_id):
        task = self.tasks.get(request_id)
        if not task or task.details["app"] != app:
            raise Refusal(reply({"status": "NOT_FOUND", "detail": "Request not found"}, 404))
        return task

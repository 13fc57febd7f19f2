"""Vidu's video API."""

from collections import deque

from tests.simulators.base import Refusal, Response, Simulator
from tests.simulators.model_schemas import BOOLEAN, INTEGER, TEXT, files, inline_image, inputs, one_of, problems

TEXT_ONLY, FRAME, FRAMES, REFERENCES = "text2video", "img2video", "start-end2video", "reference2video"
ALL_TIERS, HD_TIERS = ("540p", "720p", "1080p"), ("720p", "1080p")


def clips(shortest, longest, tiers):
    return dict.fromkeys(range(shortest, longest + 1), tiers)


#: Model, then operation, then the resolutions of each duration.
MODELS = {
    "viduq3-pro": dict.fromkeys((TEXT_ONLY, FRAME, FRAMES), clips(1, 16, ALL_TIERS)),
    "viduq3-turbo": dict.fromkeys((TEXT_ONLY, FRAME, FRAMES), clips(1, 16, ALL_TIERS))
    | {REFERENCES: clips(3, 15, ALL_TIERS)},
    "viduq3-pro-fast": {FRAME: clips(1, 16, HD_TIERS)},
    "viduq3": {REFERENCES: clips(3, 16, ALL_TIERS)},
    "viduq3-mix": {REFERENCES: clips(3, 15, HD_TIERS)},
    "viduq2": dict.fromkeys((TEXT_ONLY, REFERENCES), clips(1, 10, ALL_TIERS)),
    "viduq2-pro": dict.fromkeys((FRAME, FRAMES), clips(1, 10, ALL_TIERS)),
    "viduq2-turbo": dict.fromkeys((FRAME, FRAMES), clips(1, 10, ALL_TIERS)),
    "viduq1": dict.fromkeys((TEXT_ONLY, FRAME, FRAMES, REFERENCES), clips(5, 5, ("1080p",))),
    "vidu2.0": {operation: {4: ("360p", *HD_TIERS), 8: ("720p",)} for operation in (FRAME, FRAMES)}
    | {REFERENCES: {4: ("360p", "720p")}},
}
BASIC_RATIOS = ("16:9", "9:16", "1:1")
COMMON = {
    **dict.fromkeys(("model", "resolution", "payload", "callback_url"), TEXT),
    **dict.fromkeys(("audio", "off_peak", "bgm", "watermark"), BOOLEAN),
    "prompt": TEXT | {"maxLength": 2000},
    "duration": INTEGER,
    "seed": INTEGER,
    "movement_amplitude": one_of("auto", "small", "medium", "large"),
}
OPERATIONS = {
    TEXT_ONLY: inputs(
        "model",
        "prompt",
        **COMMON | {"prompt": TEXT | {"maxLength": 5000}},
        aspect_ratio=one_of(*BASIC_RATIOS, "4:3", "3:4"),
        style=one_of("general", "anime"),
    ),
    FRAME: inputs("model", "images", **COMMON, images=files(1)),
    FRAMES: inputs("model", "images", **COMMON, images=files(2, least=2)),
    REFERENCES: inputs("model", "prompt", "images", **COMMON, images=files(7), aspect_ratio=one_of(*BASIC_RATIOS)),
}
REASONS = {
    "required": "FieldLacking",
    "additionalProperties": "FieldUnwanted",
    "minItems": "FieldItemCountOutOfRange",
    "maxItems": "FieldItemCountOutOfRange",
}
SCRIPTED_ERRORS = {
    "invalid": (400, "FieldInvalid"),
    "blocked": (400, "AuditSubmitIllegal"),
    "bad_key": (401, "Unauthorized"),
    "no_credit": (400, "CreditInsufficient"),
    "rate_limited": (429, "QuotaExceeded"),
    "server_error": (500, "InternalServiceFailure"),
}
RUNNING_STATES = {"queued": "queueing", "running": "processing", "new_word": "scheduled", "odd_progress": "processing"}
ERROR_CODES = {"failed": "InternalServiceFailure", "blocked": "CreationPolicyViolation", "cancelled": "UserCancelled"}


def error(status, reason, message="The request was refused.", headers=None):
    body = {"code": status, "reason": reason, "message": message, "metadata": {"trace_id": "5f0c"}}
    return Response(body, status, headers or {})


def require(condition, reason, message):
    if not condition:
        raise Refusal(error(400, reason, message))


class ViduSimulator(Simulator):
    adapter = "vidu"
    examples = {"video": {"upstreamModel": "viduq3-pro", "config": {}}}
    routes = (
        ("POST", f"/ent/v2/({'|'.join(OPERATIONS)})", "create"),
        ("GET", r"/ent/v2/tasks/(\d+)/creations", "poll"),
        ("POST", r"/ent/v2/tasks/(\d+)/cancel", "cancel"),
        ("GET", "/ent/v2/credits", "credits"),
    )
    #: Vidu's own page shows a refused cancel under 200.
    refused_cancel_status = 200

    def authenticate(self, request):
        if request.headers.get("authorization") != f"Token {self.key}":
            raise Refusal(error(401, "Unauthorized"))

    def not_found(self, request):
        return error(404, "NotFound")

    def credits(self, request):
        return Response({"remains": [{"type": "metered", "credit_remain": 1000}]})

    def create(self, request, operation):
        require(request.headers.get("content-type") == "application/json", "BadRequest", "The body must be JSON.")
        require(len(request.body) <= 20 * 2**20, "BadRequest", "The body is too large.")
        body = request.json
        for keyword, field, message in problems(OPERATIONS[operation], body):
            raise Refusal(error(400, REASONS.get(keyword, "FieldInvalid"), f"{field}: {message}"))
        check_model(body, operation)
        check_images(body.get("images", []), operation)

        outcome = self.accept(request)
        if outcome in SCRIPTED_ERRORS:
            wait = {"Retry-After": str(self.retry_after)} if outcome == "rate_limited" else {}
            return error(*SCRIPTED_ERRORS[outcome], headers=wait)
        task = self.new_task("9123456789{:08d}", watermark=body.get("watermark"))
        if outcome == "empty":
            task.states = deque(["empty"])
        return Response(body | {"task_id": task.id, "state": "created", "credits": 36})

    def poll(self, request, task_id):
        task = self.task(task_id)
        state = self.advance(request, task)
        answer = {"id": task.id, "err_code": "", "credits": "36", "payload": ""}
        if state in RUNNING_STATES:
            progress = {"progress": "45%"} if state == "odd_progress" else {}
            return Response(answer | {"state": RUNNING_STATES[state], "creations": []} | progress)
        if state in ERROR_CODES:
            return Response(answer | {"state": "failed", "err_code": ERROR_CODES[state]})
        return Response(answer | {"state": "success", "creations": [self.creation(task)] if state == "done" else []})

    def creation(self, task):
        task.details["creation"] = {
            "id": "912345678909999999",
            "url": self.publish(self.video),
            "cover_url": self.publish(self.image),
            "watermarked_url": self.publish(self.video) if task.details["watermark"] else "",
        }
        return task.details["creation"]

    def cancel(self, request, task_id):
        task = self.task(task_id)
        require(request.body and request.json == {"id": task_id}, "FieldLacking", "id")
        self.cancels.append(request)
        if task.state != "queued":
            return Response(error(400, "BadRequest", "The task is scheduled.").body, self.refused_cancel_status)
        task.states = deque(["cancelled"])
        return Response({})

    def task(self, task_id):
        if task_id not in self.tasks:
            raise Refusal(error(404, "TaskNotFound"))
        return self.tasks[task_id]


def check_model(body, operation):
    model = body["model"]
    durations = MODELS.get(model, {}).get(operation)
    require(durations, "FieldInvalid", f"model: {model} does not serve {operation}")
    tiers = durations.get(body.get("duration", 4 if model == "vidu2.0" else 5))
    require(tiers, "FieldInvalid", f"duration: one of {list(durations)}")
    require(body.get("resolution", tiers[0]) in tiers, "FieldInvalid", f"resolution: one of {tiers}")
    recent = model.startswith(("viduq2", "viduq3"))
    require(recent or body.get("aspect_ratio", "16:9") in BASIC_RATIOS, "FieldInvalid", "aspect_ratio")
    has_sound = model.startswith("viduq3") or (recent and operation == FRAME)
    require(has_sound or not body.get("audio"), "FieldInvalid", f"audio: {model} has none in {operation}")


def check_images(addresses, operation):
    shapes = []
    for address in (address for address in addresses if address.startswith("data:")):
        try:
            content, image_format, (width, height) = inline_image(address)
        except (OSError, ValueError):
            raise Refusal(error(400, "ImageFormatInvalid")) from None
        require(image_format in ("PNG", "JPEG", "WEBP"), "ImageFormatInvalid", image_format)
        require(len(content) < 10 * 2**20 and 1 / 4 <= width / height <= 4, "PageSizeOutOfRange", "bytes or shape")
        require(operation != REFERENCES or min(width, height) >= 128, "PageSizeOutOfRange", "under 128x128")
        shapes.append(width / height)
    if operation == FRAMES and len(shapes) == 2:
        require(0.8 <= shapes[0] / shapes[1] <= 1.25, "PageSizeOutOfRange", "The frames differ in shape.")

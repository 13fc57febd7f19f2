"""Replicate's predictions API."""

from collections import deque

from tests.simulators.base import Refusal, Response, Simulator
from tests.simulators.model_schemas import BOOLEAN, FILE, INTEGER, TEXT, between, files, inputs, one_of, problems

USUAL_RATIOS = ("1:1", "16:9", "9:16", "3:2", "2:3", "4:3", "3:4", "4:5", "5:4")
FLUX = {
    "prompt": TEXT,
    "seed": INTEGER,
    "output_format": one_of("webp", "jpg", "png"),
    "output_quality": between(0, 100),
}
OPEN_FLUX = FLUX | {
    "aspect_ratio": one_of(*USUAL_RATIOS, "21:9", "9:21"),
    "num_outputs": between(1, 4),
    "megapixels": one_of("1", "0.25"),
}
FLUX_2 = inputs(
    "prompt",
    **FLUX,
    aspect_ratio=one_of(*USUAL_RATIOS, "match_input_image"),
    resolution=one_of("match_input_image", "0.5 MP", "1 MP", "2 MP", "4 MP"),
    input_images=files(8),
    safety_tolerance=between(1, 5),
)
MODELS = {
    "black-forest-labs/flux-schnell": inputs("prompt", **OPEN_FLUX),
    "black-forest-labs/flux-dev": inputs("prompt", **OPEN_FLUX, image=FILE, guidance=between(0, 10, "number")),
    "black-forest-labs/flux-1.1-pro": inputs(
        "prompt",
        **FLUX,
        aspect_ratio=one_of(*USUAL_RATIOS, "custom"),
        width=between(256, 1440),
        height=between(256, 1440),
        safety_tolerance=between(1, 6),
        image_prompt=FILE,
    ),
    "black-forest-labs/flux-kontext-pro": inputs(
        "prompt",
        prompt=TEXT,
        seed=INTEGER,
        input_image=FILE,
        aspect_ratio=one_of(*USUAL_RATIOS, "match_input_image", "21:9", "9:21", "2:1", "1:2"),
        output_format=one_of("jpg", "png"),
        safety_tolerance=between(0, 6),
    ),
    "black-forest-labs/flux-2-pro": FLUX_2,
    "black-forest-labs/flux-2-flex": FLUX_2,
    "google/nano-banana": inputs(
        "prompt",
        prompt=TEXT,
        image_input=files(14),
        aspect_ratio=one_of(*USUAL_RATIOS, "match_input_image", "21:9"),
        output_format=one_of("jpg", "png"),
    ),
    "minimax/video-01": inputs(
        "prompt", prompt=TEXT, first_frame_image=FILE, subject_reference=FILE, prompt_optimizer=BOOLEAN
    ),
    # Made up, with the inputs that most video models here share.
    "acme/film": inputs(
        "prompt",
        prompt=TEXT,
        seed=INTEGER,
        duration=between(2, 12),
        resolution=one_of("480p", "720p", "1080p"),
        aspect_ratio=one_of("16:9", "9:16", "1:1"),
        generate_audio=BOOLEAN,
        image=FILE,
        last_frame_image=FILE,
        reference_images=files(4),
    ),
}
VIDEO_MODELS = ("minimax/video-01", "acme/film")
VERSION = "5c7d" * 16
#: What a version or a deployment runs.
PINNED_MODEL = "black-forest-labs/flux-schnell"
FIELD_ERRORS = {"maximum": "number_lte", "minimum": "number_gte", "type": "invalid_type"}
RUNNING_STATES = {"queued": "starting", "running": "processing", "odd_progress": "processing", "new_word": "warming"}
ERRORS = {
    "failed": "The model ran out of memory (E1001)",
    "blocked": "The input or output was flagged as sensitive. (E005)",
}


def problem(status, title, detail="The request was refused.", **more):
    body = {"title": title, "detail": detail, "status": status, **more}
    return Response(body, status, {"Content-Type": "application/problem+json"})


def invalid_input(keyword, field, message):
    entry = {"type": FIELD_ERRORS.get(keyword, keyword), "field": f"input.{field}" if field else "input"}
    detail = f"- {entry['field']}: {message}"
    return problem(422, "Input validation failed", detail, invalid_fields=[entry | {"description": message}])


class ReplicateSimulator(Simulator):
    adapter = "replicate"
    examples = {
        "image": {
            "upstreamModel": "black-forest-labs/flux-schnell",
            "config": {"rename": {"size": "megapixels"}, "values": {"size": {"1K": "1"}}},
        },
        "video": {"upstreamModel": "acme/film", "config": {}},
    }
    routes = (
        ("POST", "/v1/models/([^/]+/[^/]+)/predictions", "run_official_model"),
        ("POST", "/v1/deployments/acme/painter/predictions", "run_deployment"),
        ("POST", "/v1/predictions", "run_version"),
        ("GET", "/v1/predictions/([^/]+)", "poll"),
        ("POST", "/v1/predictions/([^/]+)/cancel", "cancel"),
        ("POST", "/v1/files", "upload"),
        ("GET", "/v1/account", "account"),
    )

    def __init__(self, key=None):
        super().__init__(key)
        #: The bytes behind each address that an upload was given.
        self.uploads = {}

    def authenticate(self, request):
        if request.headers.get("authorization") != f"Bearer {self.key}":
            raise Refusal(problem(401, "Unauthenticated"))

    def not_found(self, request):
        return Response({"detail": "Not found."}, 404)

    def account(self, request):
        return Response({"type": "organization", "username": "acme"})

    def upload(self, request):
        parts = request.parts if request.is_multipart else []
        content = next((content for name, content_type, content in parts if name == "content" and content_type), None)
        if content is None:
            raise Refusal(Response({"detail": "Missing content"}, 400))
        url = f"{self.url}/v1/files/upload-{len(self.uploads)}"
        self.uploads[url] = content
        return Response({"id": url.rpartition("/")[2], "urls": {"get": url}}, 201)

    def run_official_model(self, request, model):
        if model not in MODELS:
            raise Refusal(self.not_found(request))
        return self.run(request, model)

    def run_deployment(self, request):
        return self.run(request, PINNED_MODEL)

    def run_version(self, request):
        version = request.json.get("version")
        if version not in (*MODELS, VERSION, f"{PINNED_MODEL}:{VERSION}"):
            raise Refusal(problem(422, "Invalid version or not permitted"))
        return self.run(request, version if version in MODELS else PINNED_MODEL, version=TEXT)

    def run(self, request, model, **more_fields):
        envelope = inputs("input", input={"type": "object"}, webhook=TEXT, webhook_events_filter={}, **more_fields)
        for found in problems(envelope, request.json) or problems(MODELS[model], request.json["input"]):
            raise Refusal(invalid_input(*found))
        match outcome := self.accept(request):
            case "invalid":
                return invalid_input("enum", "aspect_ratio", "must be one of the listed values")
            case "bad_key":
                return problem(401, "Unauthenticated")
            case "no_credit":
                return problem(402, "Insufficient credit")
            case "rate_limited":
                return Response(
                    {"detail": "Request was throttled.", "status": 429, "retry_after": self.retry_after}, 429
                )
            case "server_error":
                return problem(500, "Internal server error")
        task = self.new_task("p7k{}", model=model, input=request.json["input"])
        if outcome != "ok":
            task.states = deque([outcome])
        return Response(self.prediction(task), 201)

    def poll(self, request, prediction_id):
        task = self.task(request, prediction_id)
        self.advance(request, task)
        return Response(self.prediction(task))

    def cancel(self, request, prediction_id):
        task = self.task(request, prediction_id)
        self.cancels.append(request)
        if task.state in RUNNING_STATES:
            task.details["metrics"] = {} if task.state == "queued" else {"predict_time": 1.5}
            task.state, task.states = "canceled", deque(["canceled"])
        return Response(self.prediction(task))

    def prediction(self, task):
        url = f"{self.url}/v1/predictions/{task.id}"
        statuses = RUNNING_STATES | dict.fromkeys(ERRORS, "failed") | {"done": "succeeded", "empty": "succeeded"}
        return {
            "id": task.id,
            "status": statuses.get(task.state, task.state),
            "output": self.output(task) if task.state == "done" else None,
            "error": ERRORS.get(task.state),
            "logs": " 45%|####5     | 9/20" if task.state == "odd_progress" else "",
            "data_removed": False,
            "urls": {"get": url, "cancel": f"{url}/cancel"},
            **task.details,
        }

    def output(self, task):
        model = task.details["model"]
        if "num_outputs" not in MODELS[model]["properties"]:
            return self.publish(self.video if model in VIDEO_MODELS else self.image)
        return [self.publish(self.image) for _ in range(self.image_count(task.details["input"].get("num_outputs", 1)))]

    def task(self, request, prediction_id):
        if prediction_id not in self.tasks:
            raise Refusal(self.not_found(request))
        return self.tasks[prediction_id]

"""Google's Gemini API. Retired models are served too, as resellers serve them."""

import base64
from collections import deque

from tests.simulators.base import Refusal, Response, Simulator
from tests.simulators.model_schemas import BOOLEAN, TEXT, between, inputs, one_of, problems

RATIOS = ("1:1", "2:3", "3:2", "3:4", "4:3", "4:5", "5:4", "9:16", "16:9", "21:9")
ALL_RATIOS = (*RATIOS, "1:4", "4:1", "1:8", "8:1")
TIERS = ("1K", "2K", "4K")
#: Sizes, ratios and the most references.
IMAGE_MODELS = {
    "gemini-nano-banana-2.1": (TIERS, ALL_RATIOS, 14),
    "gemini-3.1-flash-image": (("512", *TIERS), ALL_RATIOS, 14),
    "gemini-3.1-flash-image-preview": (("512", *TIERS), ALL_RATIOS, 14),
    "gemini-3.1-flash-lite-image": (("1K",), RATIOS, 14),
    "gemini-3-pro-image": (TIERS, RATIOS, 14),
    "gemini-3-pro-image-preview": (TIERS, RATIOS, 14),
    "gemini-2.5-flash-image": ((), RATIOS, 14),
}
IMAGEN_SIZES = {
    "imagen-4.0-generate-001": ("1K", "2K"),
    "imagen-4.0-ultra-generate-001": ("1K", "2K"),
    "imagen-4.0-fast-generate-001": (),
}
VEO_RESOLUTIONS = {
    "veo-3.0-generate-preview": ("720p", "1080p"),
    "veo-3.0-generate-001": ("720p", "1080p"),
    "veo-3.1-generate-preview": ("720p", "1080p", "4k"),
    "veo-3.1-fast-generate-preview": ("720p", "1080p", "4k"),
    "veo-3.1-lite-generate-preview": ("720p", "1080p"),
}
OMNI_MODELS = ("gemini-omni-1.1-flash", "gemini-omni-1.2-flash")

BASE64 = TEXT | {"pattern": r"^[A-Za-z0-9+/]+=*$"}
MIME_TYPE = one_of("image/png", "image/jpeg", "image/webp", "image/heic", "image/heif")
VIDEO_RATIO = one_of("16:9", "9:16")
PROMPT = TEXT | {"minLength": 1}


def list_of(items, most):
    return {"type": "array", "items": items, "minItems": 1, "maxItems": most}


def sized(name, sizes):
    return {name: one_of(*sizes)} if sizes else {}


def content_schema(sizes, ratios, references):
    image = inputs("inlineData", inlineData=inputs("mimeType", "data", mimeType=MIME_TYPE, data=BASE64))
    parts = list_of({"anyOf": [inputs("text", text=PROMPT), image]}, references + 1)
    settings = inputs(
        responseModalities=one_of(["IMAGE"], ["TEXT", "IMAGE"]),
        imageConfig=inputs(aspectRatio=one_of(*ratios), **sized("imageSize", sizes)),
        thinkingConfig=inputs(thinkingLevel=TEXT, includeThoughts=BOOLEAN),
    )
    contents = list_of(inputs("parts", role=one_of("user"), parts=parts), 1)
    return inputs("contents", contents=contents, generationConfig=settings)


def imagen_schema(sizes):
    parameters = inputs(
        sampleCount=between(1, 4),
        aspectRatio=one_of("1:1", "3:4", "4:3", "9:16", "16:9"),
        includeRaiReason=BOOLEAN,
        personGeneration=TEXT,
        outputOptions=inputs(mimeType=one_of("image/png", "image/jpeg")),
        **sized("sampleImageSize", sizes),
    )
    return inputs("instances", instances=list_of(inputs("prompt", prompt=PROMPT), 1), parameters=parameters)


def veo_schema(model):
    image = inputs("bytesBase64Encoded", "mimeType", bytesBase64Encoded=BASE64, mimeType=MIME_TYPE)
    asset = inputs("image", "referenceType", image=image, referenceType=one_of("asset", "ASSET"))
    recent = {"lastFrame": image, "referenceImages": list_of(asset, 3)} if model.startswith("veo-3.1") else {}
    instance = inputs("prompt", prompt=PROMPT, image=image, **recent)
    instance |= {"dependencies": {"lastFrame": ["image"]}, "not": {"required": ["image", "referenceImages"]}}
    parameters = inputs(
        aspectRatio=VIDEO_RATIO,
        resolution=one_of(*VEO_RESOLUTIONS[model]),
        durationSeconds=one_of(4, 6, 8),
        negativePrompt=TEXT,
        sampleCount=one_of(1),
        personGeneration=one_of("allow_all", "allow_adult"),
    )
    return inputs("instances", instances=list_of(instance, 1), parameters=parameters)


def interaction_schema(model):
    if model in OMNI_MODELS:
        result = inputs(
            "type",
            type=one_of("video"),
            aspect_ratio=VIDEO_RATIO,
            resolution=one_of("360p", "720p", "1080p", "4k"),
            duration=one_of(*(f"{seconds}s" for seconds in range(3, 11))),
            delivery=one_of("inline", "uri"),
        )
    else:
        sizes, ratios, _ = IMAGE_MODELS[model]
        result = inputs("type", type=one_of("image"), aspect_ratio=one_of(*ratios), **sized("image_size", sizes))
    image = inputs("type", "mime_type", "data", type=one_of("image"), mime_type=MIME_TYPE, data=BASE64)
    items = list_of({"anyOf": [inputs("type", "text", type=one_of("text"), text=PROMPT), image]}, 15)
    tasks = one_of("text_to_video", "image_to_video", "reference_to_video", "edit", "extend", "upscale")
    return inputs(
        *("model", "input", "response_format", "background", "store"),
        model=TEXT,
        input={"anyOf": [PROMPT, items]},
        response_format=result,
        generation_config=inputs(video_config=inputs(task=tasks)),
        background=one_of(True),
        store=one_of(True),
    )


#: The HTTP status, the status of the `:method` endpoints, and the code of the Interactions API.
ERRORS = {
    "invalid": (400, "INVALID_ARGUMENT", "invalid_request"),
    "bad_key": (400, "INVALID_ARGUMENT", "authentication"),
    "no_credit": (402, "RESOURCE_EXHAUSTED", "payment_required"),
    "not_found": (404, "NOT_FOUND", "model_not_found"),
    "rate_limited": (429, "RESOURCE_EXHAUSTED", "rate_limit_exceeded"),
    "server_error": (503, "UNAVAILABLE", "service_unavailable"),
}
INTERACTION_STATUSES = {
    "queued": "queued",
    "running": "in_progress",
    "new_word": "requires_action",
    "odd_progress": "in_progress",
    "done": "completed",
    "empty": "completed",
    "failed": "failed",
    "blocked": "failed",
    "cancelled": "cancelled",
}
INTERACTION_ERRORS = {"failed": "service_unavailable", "blocked": "image_safety"}
VERSION = "/v1(?:beta)?"


class GeminiSimulator(Simulator):
    adapter = "gemini"
    examples = {
        "image": {"upstreamModel": "gemini-2.5-flash-image", "config": {}},
        "video": {"upstreamModel": "veo-3.1-generate-preview", "config": {}},
    }
    routes = (
        ("GET", f"{VERSION}/models", "list_models"),
        ("POST", f"{VERSION}/models/([^/]+):generateContent", "generate_content"),
        ("POST", f"{VERSION}/models/([^/]+):predict", "predict"),
        ("POST", f"{VERSION}/models/([^/]+):predictLongRunning", "start_operation"),
        ("GET", f"{VERSION}/(models/[^/]+/operations/[^/]+)", "poll_operation"),
        ("POST", f"{VERSION}/interactions", "start_interaction"),
        ("GET", f"{VERSION}/interactions/([^/]+)", "poll_interaction"),
        ("POST", f"{VERSION}/interactions/([^/]+)/cancel", "cancel_interaction"),
        ("GET", f"{VERSION}/files/[^/]+:download", "download_file"),
    )

    def error(self, request, kind, message="The request was refused."):
        http_status, status, code = ERRORS[kind]
        if "/interactions" in request.path:
            wait = {"Retry-After": str(self.retry_after)} if kind == "rate_limited" else {}
            http_status = 401 if kind == "bad_key" else http_status
            return Refusal(Response({"error": {"code": code, "message": message}}, http_status, wait))
        details = {
            "bad_key": [{"@type": "type.googleapis.com/google.rpc.ErrorInfo", "reason": "API_KEY_INVALID"}],
            "rate_limited": [
                {"@type": "type.googleapis.com/google.rpc.RetryInfo", "retryDelay": f"{self.retry_after}s"}
            ],
        }
        error = {"code": http_status, "status": status, "message": message, "details": details.get(kind, [])}
        return Refusal(Response({"error": error}, http_status))

    def require(self, request, condition, message, kind="invalid"):
        if not condition:
            raise self.error(request, kind, message)

    def authenticate(self, request):
        self.require(request, request.headers.get("x-goog-api-key") == self.key, "The key is not valid.", "bad_key")

    def not_found(self, request):
        return self.error(request, "not_found").response

    def check(self, request, model, models, schema_of):
        self.require(request, model in models, f"models/{model} is not found or lacks this method.", "not_found")
        self.require(request, request.headers.get("content-type") == "application/json", "The body must be JSON.")
        for _, field, message in problems(schema_of(model), request.json):
            raise self.error(request, "invalid", f"{field}: {message}")

    def accept(self, request):
        outcome = super().accept(request)
        if outcome in ERRORS:
            raise self.error(request, outcome)
        return outcome

    def start_task(self, request, id_format, **details):
        """Moderation and an empty result show only when the task ends."""
        outcome = self.accept(request)
        task = self.new_task(id_format, **details)
        if outcome != "ok":
            task.states = deque([outcome])
        return task

    def task(self, request, task_id):
        self.require(request, task_id in self.tasks, "No such task.", "not_found")
        return self.tasks[task_id]

    @property
    def encoded_image(self):
        return base64.b64encode(self.image).decode()

    def list_models(self, request):
        return Response({"models": [{"name": f"models/{model}"} for model in IMAGE_MODELS]})

    def generate_content(self, request, model):
        self.check(request, model, IMAGE_MODELS, lambda model: content_schema(*IMAGE_MODELS[model]))
        outcome = self.accept(request)
        if outcome == "blocked":
            return Response({"candidates": [{"index": 0, "finishReason": "IMAGE_SAFETY"}]})
        draft = {"thought": True, "inlineData": {"mimeType": "image/png", "data": base64.b64encode(b"draft").decode()}}
        final = {"inlineData": {"mimeType": "image/png", "data": self.encoded_image}, "thoughtSignature": "c2ln"}
        parts = (
            [draft, {"text": "Which kite do you mean?"}] if outcome == "empty" else [draft, {"text": "Done."}, final]
        )
        return Response({"candidates": [{"finishReason": "STOP", "content": {"role": "model", "parts": parts}}]})

    def predict(self, request, model):
        self.check(request, model, IMAGEN_SIZES, lambda model: imagen_schema(IMAGEN_SIZES[model]))
        outcome, parameters = self.accept(request), request.json.get("parameters", {})
        if outcome == "blocked" and parameters.get("includeRaiReason"):
            return Response({"predictions": [{"raiFilteredReason": "The image was filtered."}]})
        if outcome != "ok":
            return Response({})
        image = {"bytesBase64Encoded": self.encoded_image, "mimeType": "image/png"}
        return Response({"predictions": [image] * self.image_count(parameters.get("sampleCount", 4))})

    def start_operation(self, request, model):
        self.check(request, model, VEO_RESOLUTIONS, veo_schema)
        parameters, instance = request.json.get("parameters", {}), request.json["instances"][0]
        is_plain = parameters.get("resolution", "720p") == "720p" and "referenceImages" not in instance
        self.require(request, is_plain or parameters.get("durationSeconds", 8) == 8, "durationSeconds must be 8.")
        return Response({"name": self.start_task(request, f"models/{model}/operations/op{{}}").id})

    def poll_operation(self, request, name):
        state = self.advance(request, self.task(request, name))
        results = {
            "done": {"generatedSamples": [{"video": {"uri": f"{self.url}/v1beta/files/f1:download?alt=media"}}]},
            "blocked": {"raiMediaFilteredCount": 1, "raiMediaFilteredReasons": ["The video was filtered."]},
            "empty": {},
        }
        if state in results:
            return Response({"name": name, "done": True, "response": {"generateVideoResponse": results[state]}})
        if state == "failed":
            return Response({"name": name, "done": True, "error": {"code": 13, "message": "Internal error."}})
        return Response({"name": name} | ({} if state == "queued" else {"done": False}))

    def start_interaction(self, request):
        self.check(request, request.json.get("model"), (*OMNI_MODELS, *IMAGE_MODELS), interaction_schema)
        task = self.start_task(request, "i{}", **request.json["response_format"])
        return Response({"id": task.id, "status": "queued"})

    def poll_interaction(self, request, task_id):
        task = self.task(request, task_id)
        state = self.advance(request, task)
        interaction = {"id": task_id, "status": INTERACTION_STATUSES[state], "steps": []}
        if state in INTERACTION_ERRORS:
            interaction["errors"] = [{"code": INTERACTION_ERRORS[state], "message": "The interaction failed."}]
        if state == "done":
            result = {"type": task.details["type"]}
            if task.details.get("delivery") == "uri":
                result["uri"] = f"{self.url}/v1beta/files/f1:download"
            else:
                result["data"] = base64.b64encode(getattr(self, result["type"])).decode()
            draft = {"type": "thought", "content": [{"type": result["type"], "data": "ZHJhZnQ="}]}
            interaction["steps"] = [draft, {"type": "model_output", "content": [result]}]
        return Response(interaction)

    def cancel_interaction(self, request, task_id):
        task = self.task(request, task_id)
        self.cancels.append(request)
        if INTERACTION_STATUSES[task.state] in ("completed", "failed"):
            return self.error(request, "invalid", "The interaction has ended.").response
        task.states = deque(["cancelled"])
        return Response({"id": task_id, "status": "cancelled"})

    def download_file(self, request):
        self.require(request, request.query.get("alt") == "media", "A download needs alt=media.")
        return self.download(request, self.video)

"""AIHubMix's predictions and videos."""

import base64
import io

from PIL import Image

from tests.simulators.base import Refusal, Response, Simulator
from tests.simulators.model_schemas import BOOLEAN, FILE, INTEGER, TEXT, between, files, inputs, one_of, problems

PROMPT = TEXT | {"minLength": 1}
QWEN_SIZES = ("512*1024", "768*512", "768*1024", "1024*576", "576*1024", "1024*1024")


def images(most):
    return {"anyOf": [FILE, files(most)]}


def prediction(*required, **properties):
    return inputs("prompt", *required, **{"prompt": PROMPT} | properties)


def seedream(*tiers):
    return prediction(
        size=one_of(*tiers, "auto"),
        image=images(14),
        sequential_image_generation=one_of("auto", "disabled"),
        sequential_image_generation_options=inputs("max_images", max_images=between(1, 15)),
        watermark=BOOLEAN,
        response_format=one_of("url", "b64_json"),
        seed=INTEGER,
    )


GPT_IMAGE = prediction(
    size=one_of("1024x1024", "1536x1024", "1024x1536", "auto"),
    n=between(1, 10),
    image=images(16),
    quality=one_of("low", "medium", "high"),
    input_fidelity=one_of("low", "high"),
    moderation=one_of("auto", "low"),
    output_format=one_of("png", "jpeg", "webp"),
    background=one_of("transparent", "opaque", "auto"),
) | {"not": {"required": ["image", "moderation"]}}
DALL_E = prediction(
    prompt=PROMPT | {"maxLength": 4000},
    size=one_of("1024x1024", "1792x1024", "1024x1792"),
    n=one_of(1),
    quality=one_of("standard", "hd"),
)
FLUX = prediction(
    aspect_ratio=one_of("16:9", "1:1", "4:3"),
    width=INTEGER,
    height=INTEGER,
    safety_tolerance=between(0, 5),
    seed=INTEGER,
    input_image=FILE,
    **{f"input_image_{number}": FILE for number in range(2, 9)},
) | {"dependencies": {"width": ["height"], "height": ["width"]}, "not": {"required": ["width", "aspect_ratio"]}}
QWEN = {
    "size": one_of(*QWEN_SIZES, *(size.replace("*", "x") for size in QWEN_SIZES)),
    "n": between(1, 10),
    "image": images(3),
    "watermark": BOOLEAN,
    "seed": INTEGER,
}
IMAGEN = prediction(
    size=one_of("1K", "2K", "4K", "auto"),
    aspectRatio=one_of("1:1", "4:3", "3:4", "16:9", "9:16"),
    n=between(1, 10),
    sampleCount=between(1, 4),
    numberOfImages=between(1, 4),
)
IMAGE_MODELS = {
    "openai/dall-e-3": DALL_E,
    **{f"openai/gpt-image-{version}": GPT_IMAGE for version in ("1", "1-mini", "1.5")},
    "bfl/flux-2-pro": FLUX,
    "bfl/flux-2-flex": FLUX,
    "qianfan/qwen-image": prediction(**QWEN),
    "qianfan/qwen-image-edit": prediction("image", **QWEN),
    "doubao/doubao-seedream-4-0": seedream("1K", "2K", "4K"),
    "doubao/doubao-seedream-4-5": seedream("2K", "4K"),
    **{f"google/imagen-4.0-{grade}generate-001": IMAGEN for grade in ("", "fast-", "ultra-")},
}
CODES = {"prompt": "prompt_too_long", "size": "size_not_supported", "n": "n_not_within_range"}

WAN_480 = ("832x480", "480x832", "624x624")
WAN_720 = ("1280x720", "720x1280", "960x960", "1088x832", "832x1088")
WAN_1080 = ("1920x1080", "1080x1920", "1440x1440", "1632x1248", "1248x1632")
SORA_SIZES = ("720x1280", "1280x720")
VEO_SMALL = ("720p", "720P", "1280x720", "720x1280")
VEO_SIZES = (*VEO_SMALL, "1080p", "1080P", "4k", "1920x1080", "1080x1920")


def flat_video(sizes, seconds, *required, **frame):
    seconds = one_of(*map(str, seconds))
    return inputs(
        "model", "prompt", *required, model=TEXT, prompt=PROMPT, size=one_of(*sizes), seconds=seconds, **frame
    )


def wan(name, sizes, seconds):
    sizes = (*sizes, *(size.replace("x", "*") for size in sizes))
    frame = {"anyOf": [FILE, inputs("mime_type", "data", mime_type=TEXT, data=TEXT)]}
    return {
        name.format("t2v"): flat_video(sizes, seconds),
        name.format("i2v"): flat_video(sizes, seconds, "input_reference", input_reference=frame),
    }


SORA_FRAME = inputs("image_url", image_url=FILE)
ADDRESS = inputs("url", url=FILE)
IMAGE_ROLES = one_of("first_frame", "last_frame", "reference_image")
CONTENT_ITEMS = [
    inputs("type", "text", type=one_of("text"), text=TEXT),
    inputs("type", "image_url", type=one_of("image_url"), image_url=ADDRESS, role=IMAGE_ROLES),
    inputs("type", "audio_url", type=one_of("audio_url"), audio_url=ADDRESS, role=one_of("reference_audio")),
]
SEEDANCE = inputs(
    "model",
    "content",
    model=TEXT,
    prompt=TEXT,
    content={"type": "array", "minItems": 1, "items": {"anyOf": CONTENT_ITEMS}},
    ratio=one_of("16:9", "9:16", "1:1", "4:3", "3:4", "21:9", "adaptive"),
    resolution=one_of("480p", "720p", "1080p"),
    duration=between(2, 15),
    generate_audio=BOOLEAN,
    watermark=BOOLEAN,
    seed=INTEGER,
)
VIDEO_MODELS = {
    "sora-2": flat_video(SORA_SIZES, (4, 8, 12), input_reference=SORA_FRAME),
    "sora-2-pro": flat_video((*SORA_SIZES, "1024x1792", "1792x1024"), (4, 8, 12), input_reference=SORA_FRAME),
    "veo-3.0-generate-preview": flat_video(VEO_SIZES, (4, 6, 8)),
    "veo-3.1-generate-preview": flat_video(VEO_SIZES, (4, 6, 8), input_reference=FILE),
    "veo-3.1-fast-generate-preview": flat_video(VEO_SIZES, (4, 6, 8), input_reference=FILE),
    **wan("wan2.2-{}-plus", WAN_480 + WAN_1080, (5,)),
    **wan("wan2.5-{}-preview", WAN_480 + WAN_720 + WAN_1080, (5, 10)),
    **wan("wan2.6-{}", WAN_720 + WAN_1080, range(2, 16)),
}
SCRIPTED_ERRORS = {
    "invalid": (400, "The size is not supported.", "size_not_supported"),
    "blocked": (400, "Your request was rejected by the safety system.", None),
    "bad_key": (401, "Invalid token.", None),
    "no_credit": (403, "Your account balance is insufficient.", None),
    "rate_limited": (429, "Too many requests.", None),
    "server_error": (503, "No available channel for this model.", None),
}
FLUX_STATUSES = {
    "queued": "Pending",
    "running": "Generating",
    "new_word": "Upscaling",
    "odd_progress": "Reasoning",
    "done": "Ready",
    "empty": "Ready",
    "failed": "Error",
    "blocked": "Content Moderated",
}
VIDEO_STATUSES = {
    "queued": "queued",
    "running": "in_progress",
    "new_word": "rendering",
    "odd_progress": "in_progress",
    "done": "completed",
    "empty": "completed",
    "failed": "failed",
    "blocked": "failed",
}
VIDEO_ERRORS = {
    "failed": {"code": "internal_error", "message": "The video could not be made."},
    "blocked": {"code": "moderation_blocked", "message": "The request was blocked by our moderation system."},
}


def error(status, message, code=None, headers=None):
    body = {"message": f"{message} (tid: 2026120110150001)", "type": "Aihubmix_api_error"}
    return Response({"error": body | ({"code": code} if code else {})}, status, headers or {})


def require(condition, message, code=None, status=400):
    if not condition:
        raise Refusal(error(status, message, code))


def check(schema, document):
    for _, field, message in problems(schema, document):
        raise Refusal(
            error(400, f"{field}: {message}", CODES.get(field) if document.get("prompt") else "prompt_missing")
        )


class AiHubMixSimulator(Simulator):
    adapter = "aihubmix"
    examples = {
        "image": {"upstreamModel": "openai/gpt-image-1.5", "config": {}},
        "video": {"upstreamModel": "sora-2", "config": {}},
    }
    routes = (
        ("POST", r"/v1/models/([^/]+/[^/]+)/predictions", "predict"),
        ("GET", r"/v1/tasks/([^/]+)", "poll_image"),
        ("POST", "/v1/videos", "create_video"),
        ("GET", r"/v1/videos/([^/]+)", "poll_video"),
        ("GET", r"/v1/videos/([^/]+)/content", "content"),
    )

    def authenticate(self, request):
        require(request.headers.get("authorization") == f"Bearer {self.key}", "Invalid token.", status=401)

    def not_found(self, request):
        return error(404, "Invalid URL.")

    def accept(self, request):
        outcome = super().accept(request)
        if outcome in SCRIPTED_ERRORS:
            wait = {"Retry-After": str(self.retry_after)} if outcome == "rate_limited" else {}
            raise Refusal(error(*SCRIPTED_ERRORS[outcome], headers=wait))
        return outcome

    def predict(self, request, model):
        require(model in IMAGE_MODELS, f"Incorrect model ID, or no access to {model}.", status=503)
        require(request.headers.get("content-type") == "application/json", "The body must be JSON.")
        require(set(request.json) == {"input"}, "The body must hold only input.", "prompt_missing")
        fields, maker = request.json["input"], model.partition("/")[0]
        check(IMAGE_MODELS[model], fields)
        if maker == "doubao":
            check_set(fields)

        empty = self.accept(request) == "empty"
        if maker == "bfl" and not empty:
            task = self.new_task("api.us1.bfl.{}")
            return Response({"output": [{"taskId": task.id, "polling_url": f"https://bfl.invalid/get/{task.id}"}]})
        count = range(0 if empty else self.image_count(images_asked(maker, fields)))
        inline = [{"bytesBase64": base64.b64encode(self.image).decode()} for _ in count]
        if IMAGE_MODELS[model] is GPT_IMAGE:
            return Response({"output": {"b64_json": inline}})
        if maker == "google":
            return Response({"output": {"urls": [self.publish(self.image) for _ in count]}})
        if fields.get("response_format") == "b64_json":
            return Response({"output": inline})
        return Response(
            {"data" if maker == "qianfan" else "output": [{"url": self.publish(self.image)} for _ in count]}
        )

    def poll_image(self, request, task_id):
        if task_id not in self.tasks:
            return Response({"id": task_id, "status": "Task not found"})
        state = self.advance(request, self.tasks[task_id])
        result = {"sample": self.publish(self.image)} if state == "done" else None
        progress = 0.37 if state == "odd_progress" else None
        return Response({"id": task_id, "status": FLUX_STATUSES[state], "result": result, "progress": progress})

    def create_video(self, request):
        body, frame = read_video_body(request)
        model = str(body.get("model"))
        schema = SEEDANCE if model.startswith("doubao-seedance-") else VIDEO_MODELS.get(model)
        require(schema, f"Incorrect model ID, or no access to {model}.", status=503)
        if frame:
            stand_in = "https://upload.invalid/frame"
            body["input_reference"] = {"image_url": stand_in} if model.startswith("sora") else stand_in
            require(frame.format in ("JPEG", "PNG", "WEBP"), f"input_reference: {frame.format} is not supported.")
        if model.startswith("veo"):
            body["seconds"] = str(body.get("seconds", 8))
            is_plain = body.get("size", "720p") in VEO_SMALL and "input_reference" not in body
            require(is_plain or body["seconds"] == "8", "seconds must be 8 above 720p or with an image.")
        check(schema, body)
        if frame and model.startswith("sora"):
            matches = "{}x{}".format(*frame.size) == body.get("size", "720x1280")
            require(matches, "Inpaint image must match the requested width and height")

        if self.accept(request) == "empty":
            return Response({"object": "video", "model": model})
        return Response(self.video_object(self.new_task("eyJtb2RlbCI6{}==", model=model), "queued"))

    def poll_video(self, request, video_id):
        task = self.video_task(video_id)
        return Response(self.video_object(task, self.advance(request, task)))

    def content(self, request, video_id):
        state = self.video_task(video_id).state
        require(state in ("done", "empty"), "The video is not ready.")
        return self.download(request, self.video if state == "done" else b"")

    def video_task(self, video_id):
        require(video_id in self.tasks, "No such video.", status=404)
        return self.tasks[video_id]

    def video_object(self, task, state):
        video = {"id": task.id, "object": "video", "model": task.details["model"], "status": VIDEO_STATUSES[state]}
        video["error"] = VIDEO_ERRORS.get(state)
        if task.details["model"].startswith("sora"):
            return video | {"progress": {"queued": 0, "odd_progress": "45%", "done": 100}.get(state, 50)}
        return video | {"url": f"https://api.inferera.invalid/v1/videos/{task.id}/content" if state == "done" else None}


def read_video_body(request):
    if not request.is_multipart:
        require(request.headers.get("content-type") == "application/json", "The body must be JSON or multipart.")
        return dict(request.json), None
    uploads = [(name, content) for name, mime_type, content in request.parts if mime_type]
    require([name for name, _ in uploads] in ([], ["input_reference"]), "The only file is input_reference.")
    body = {name: content.decode() for name, mime_type, content in request.parts if not mime_type}
    return body, Image.open(io.BytesIO(uploads[0][1])) if uploads else None


def images_asked(maker, fields):
    if maker == "google":
        return fields.get("sampleCount", fields.get("numberOfImages", 4))
    if fields.get("sequential_image_generation") == "auto":
        return fields.get("sequential_image_generation_options", {}).get("max_images", 15)
    return fields.get("n", 1)


def check_set(fields):
    image = fields.get("image", [])
    references = 1 if isinstance(image, str) else len(image)
    require(references + images_asked("doubao", fields) <= 15, "At most 15 references and outputs together.")

"""What Ark accepts, model by model. Ark ignores a field that it does not know; these rules refuse it, to show it up."""

import base64
import binascii
import io
import re
from dataclasses import dataclass

from PIL import Image

from tests.simulators.base import Refusal, Response

MB = 1024 * 1024
ERROR_TYPES = {400: "BadRequest", 401: "Unauthorized", 403: "Forbidden", 404: "NotFound", 429: "TooManyRequests"}
IMAGE_FORMATS = ("jpeg", "png", "webp", "bmp", "tiff", "gif")
RATIOS = ("16:9", "4:3", "1:1", "3:4", "9:16", "21:9", "adaptive")


def refusal(status, code, message, param="", headers=None):
    error = {"code": code, "message": f"{message} Request id: 0217", "param": param}
    return Refusal(Response({"error": error | {"type": ERROR_TYPES.get(status, "")}}, status, headers or {}))


def require(condition, param, problem="is not valid"):
    if not condition:
        raise refusal(400, "InvalidParameter", f"The parameter `{param}` {problem}.", param)


def one_of(*values):
    return lambda value: any(value == allowed and type(value) is type(allowed) for allowed in values)


def integer(least, most):
    return lambda value: type(value) is int and least <= value <= most


def text(value):
    return isinstance(value, str)


def only(name, check):
    return lambda value: isinstance(value, dict) and list(value) == [name] and check(value[name])


boolean = one_of(True, False)
GROUPS = {
    "sequential_image_generation": one_of("auto", "disabled"),
    "sequential_image_generation_options": only("max_images", integer(1, 15)),
}
STANDARD = {"optimize_prompt_options": only("mode", one_of("standard")), "stream": one_of(False)}
FAST = STANDARD | {"optimize_prompt_options": only("mode", one_of("standard", "fast"))}
FORMAT = {"output_format": one_of("jpeg", "png")}
SEARCH = {"tools": one_of([{"type": "web_search"}])}
GUIDED = {"seed": integer(-1, 2**31 - 1), "guidance_scale": lambda v: type(v) in (int, float) and 1 <= v <= 10}
SEEDED = {"seed": integer(-1, 2**32 - 1), "camera_fixed": boolean, "service_tier": one_of("default", "flex")}
SILENT = SEEDED | {"duration": integer(2, 12), "frames": one_of(*range(29, 290, 4)), "generate_audio": one_of(False)}
DRAFTING = SEEDED | {"duration": one_of(-1, *range(4, 13)), "draft": boolean}
LONG = {"duration": one_of(-1, *range(4, 16))}


@dataclass
class ImageModel:
    tiers: tuple
    least_pixels: int
    most_pixels: int
    references: int
    fields: dict


@dataclass
class VideoModel:
    modes: tuple
    fields: dict
    resolutions: tuple = ("480p", "720p", "1080p")
    adapts_to_text: bool = True


IMAGE_MODELS = {
    "seedream-3-0-t2i-250415": ImageModel((), 512 * 512, 2048 * 2048, 0, GUIDED),
    "seedream-4-0-250828": ImageModel(("1K", "2K", "4K"), 921_600, 16_777_216, 14, GROUPS | FAST),
    "seedream-4-5-251128": ImageModel(("2K", "4K"), 3_686_400, 16_777_216, 14, GROUPS | STANDARD),
    "seedream-5-0-260128": ImageModel(("2K", "3K"), 3_686_400, 10_404_496, 14, GROUPS | STANDARD | FORMAT | SEARCH),
    "seedream-5-0-pro-260628": ImageModel(("1K", "2K"), 921_600, 4_624_220, 10, STANDARD | FORMAT),
}
VIDEO_MODELS = {
    "seedance-1-0-pro-250528": VideoModel(("t2v", "i2v", "flf2v"), SILENT, adapts_to_text=False),
    "seedance-1-0-pro-fast-251015": VideoModel(("t2v", "i2v"), SILENT, adapts_to_text=False),
    "seedance-1-5-pro-251215": VideoModel(("t2v", "i2v", "flf2v"), DRAFTING),
    "seedance-2-0-260128": VideoModel(("t2v", "i2v", "flf2v", "r2v"), LONG),
    "seedance-2-0-fast-260128": VideoModel(("t2v", "i2v", "flf2v", "r2v"), LONG, ("480p", "720p")),
}


def check_image_request(body):
    """Return how many images the request may make."""
    model = _model(body, IMAGE_MODELS, "prompt")
    common = {"model": text, "prompt": text, "size": text, "image": bool, "watermark": boolean}
    _check_fields(body, common | {"response_format": one_of("url", "b64_json")} | model.fields)
    if (size := body.get("size")) not in (None, *model.tiers):
        require(re.fullmatch(r"[1-9]\d*x[1-9]\d*", size), "size")
        width, height = map(int, size.split("x"))
        require(model.least_pixels <= width * height <= model.most_pixels, "size", "has too few or too many pixels")
        require(1 / 16 <= width / height <= 16, "size", "is too narrow")
    images = body.get("image", [])
    images = images if isinstance(images, list) else [images]
    require(len(images) <= model.references, "image", "holds too many images")
    for image in images:
        if size := _inline_image_size(image, "image", 10 * MB):
            require(min(size) > 14 and size[0] * size[1] <= 36_000_000 and max(size) <= 16 * min(size), "image")
    if body.get("sequential_image_generation") != "auto":
        return 1
    count = body.get("sequential_image_generation_options", {}).get("max_images", 15 - len(images))
    require(count + len(images) <= 15, "sequential_image_generation_options", "and the references exceed 15")
    return count


def check_video_request(body):
    model = _model(body, VIDEO_MODELS, "content")
    common = {
        "model": text,
        "content": lambda items: isinstance(items, list) and all(isinstance(item, dict) for item in items),
        "resolution": one_of(*model.resolutions),
        "ratio": one_of(*RATIOS),
        "service_tier": one_of("default"),
        "execution_expires_after": integer(3600, 259_200),
        "safety_identifier": lambda value: text(value) and len(value) <= 64,
        "callback_url": text,
        **dict.fromkeys(("generate_audio", "watermark", "return_last_frame"), boolean),
    }
    _check_fields(body, common | model.fields)
    mode = _mode([role for item in body["content"] if (role := _checked_role(item))])
    require(mode in model.modes, "task_type", f"is {mode}, which this model does not support")
    require(model.adapts_to_text or mode != "t2v" or body.get("ratio") != "adaptive", "ratio")
    require(not body.get("draft") or body.get("resolution") == "480p", "draft", "needs 480p")


def _model(body, models, required):
    for name in ("model", required):
        if not body.get(name):
            raise refusal(400, "MissingParameter", f"The request is missing `{name}`.", name)
    if model := models.get(re.sub(r"^(doubao|dreamina)-", "", str(body["model"]))):
        return model
    raise refusal(404, "InvalidEndpointOrModel.NotFound", f"The model {body['model']} does not exist.")


def _check_fields(body, checks):
    for name, value in body.items():
        require(name in checks, name, "is not supported by this model")
        require(checks[name](value), name)


def _checked_role(item):
    kind = item.get("type")
    require(kind in ("text", "image_url", "audio_url", "video_url"), "content.type")
    if kind == "text":
        require(set(item) == {"type", "text"} and text(item["text"]) and item["text"], "content.text")
        return None
    require(set(item) <= {"type", kind, "role"} and only("url", text)(item.get(kind)), f"content.{kind}")
    url, role = item[kind]["url"], item.get("role", "first_frame")
    if kind == "image_url":
        require(role in ("first_frame", "last_frame", "reference_image"), "content.role")
        if size := _inline_image_size(url, "content.image_url", 30 * MB - 1):
            require(min(size) >= 300 and max(size) <= 6000 and max(size) <= 2.5 * min(size), "content.image_url")
    elif kind == "audio_url":
        require(role == "reference_audio", "content.role")
        require(re.match(r"https?://|data:audio/(wav|mp3);base64,", url) and len(url) <= 20 * MB, "content.audio_url")
    else:
        require(role == "reference_video" and re.match(r"https?://", url), "content.video_url")
    return role


def _mode(roles):
    frames = {(): "t2v", ("first_frame",): "i2v", ("first_frame", "last_frame"): "flf2v"}
    if mode := frames.get(tuple(sorted(roles))):
        return mode
    images, videos, sounds = (roles.count(f"reference_{kind}") for kind in ("image", "video", "audio"))
    require(images + videos + sounds == len(roles), "content", "has a lone last frame, or mixes frames and references")
    require(images + videos and images <= 9 and videos <= 3 and sounds <= 3, "content", "has the wrong references")
    return "r2v"


def _inline_image_size(url, param, most_bytes):
    """None for a link, which the simulator does not fetch."""
    if text(url) and re.match(r"(https?|asset)://", url):
        return None
    match = text(url) and re.fullmatch(rf"data:image/({'|'.join(IMAGE_FORMATS)});base64,(.+)", url)
    try:
        data = base64.b64decode(match[2], validate=True) if match else b""
        image = Image.open(io.BytesIO(data))
    except (binascii.Error, OSError):
        raise refusal(400, "InvalidImageURL.InvalidFormat", "The image cannot be read.", param) from None
    require(image.format.lower() == match[1] and len(data) <= most_bytes, param, "is mislabelled or too large")
    return image.size

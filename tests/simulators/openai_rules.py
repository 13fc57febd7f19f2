"""What OpenAI accepts, model by model, retired ones included: compatible vendors imitate them."""

import io
import json
import re
from dataclasses import dataclass

from PIL import Image

from tests.simulators.base import Refusal, Response

MB = 1024 * 1024
FILE_TYPES = ("image/png", "image/jpeg", "image/webp")
NUMBERS = ("n", "output_compression", "partial_images", "frame_count", "frame_duration_ms", "stream")


def refusal(status, type, code, message, param=None, headers=None):
    error = {"message": message, "type": type, "param": param, "code": code}
    return Refusal(Response({"error": error}, status, headers or {}))


def require(condition, param, message=None, code="invalid_value"):
    if not condition:
        raise refusal(400, "invalid_request_error", code, message or f"Invalid value for '{param}'.", param)


def one_of(*values):
    return lambda value: any(value == allowed and type(value) is type(allowed) for allowed in values)


def text(longest):
    return lambda value: isinstance(value, str) and 0 < len(value) <= longest


def custom_size(size):
    if not re.fullmatch(r"[1-9]\d*x[1-9]\d*", str(size)):
        return size == "auto"
    short, long = sorted(map(int, size.split("x")))
    return short % 16 == long % 16 == 0 and long <= min(3840, 3 * short) and 655_360 <= short * long <= 8_294_400


GPT = {
    "prompt": text(32_000),
    "n": one_of(*range(1, 11)),
    "size": one_of("auto", "1024x1024", "1536x1024", "1024x1536"),
    "quality": one_of("auto", "low", "medium", "high"),
    "background": one_of("auto", "opaque", "transparent"),
    "output_format": one_of("png", "jpeg", "webp"),
    "output_compression": one_of(*range(101)),
    "moderation": one_of("auto", "low"),
    "stream": one_of(False),
    "partial_images": one_of(0, 1, 2, 3),
    "safety_identifier": text(512),
    "user": text(512),
}
GPT_2 = GPT | {"size": custom_size}
GPT_2_5 = GPT_2 | {"quality": one_of("auto", "low", "medium", "high", "xhigh", "max")}
GPT_2_6 = GPT_2_5 | {"complexity": one_of("low", "medium", "high")}
DALL_E = {"response_format": one_of("url", "b64_json"), "n": one_of(1), "user": text(512)}


@dataclass
class ImageModel:
    fields: dict
    #: The further fields of an edit; None for a model that makes none.
    edit_fields: dict | None
    default_format: str = "b64_json"


IMAGE_MODELS = {
    "gpt-image-2.6-flare": ImageModel(GPT_2_6, {}),
    "gpt-image-2.6-sunburst": ImageModel(GPT_2_6, {}),
    "gpt-image-2.5-flare": ImageModel(GPT_2_5, {}),
    "gpt-image-2.5-sunburst": ImageModel(GPT_2_5, {}),
    "gpt-image-2": ImageModel(GPT_2, {}),
    "gpt-image-1.5": ImageModel(GPT, {"input_fidelity": one_of("high", "low")}),
    "gpt-image-1-mini": ImageModel(GPT, {"input_fidelity": one_of("low")}),
    "gpt-image-1": ImageModel(GPT, {"input_fidelity": one_of("high", "low")}),
    "dall-e-3": ImageModel(
        DALL_E
        | {
            "prompt": text(4000),
            "size": one_of("1024x1024", "1792x1024", "1024x1792"),
            "quality": one_of("standard", "hd"),
            "style": one_of("vivid", "natural"),
        },
        None,
        "url",
    ),
    "dall-e-2": ImageModel(DALL_E | {"prompt": text(1000), "size": one_of("1024x1024")}, None, "url"),
}
VIDEO_SIZES = {
    "sora-2": ("720x1280", "1280x720"),
    "sora-2-pro": ("720x1280", "1280x720", "1024x1792", "1792x1024"),
}


def read(request):
    """A request's fields, and its files as (name, content type, bytes)."""
    if not request.is_multipart:
        require(request.headers.get("content-type") == "application/json", None, "The body is not JSON.")
        return request.json, []
    fields = {name: data.decode() for name, content_type, data in request.parts if content_type is None}
    for name in set(NUMBERS) & set(fields):
        require(re.fullmatch(r"\d+|true|false", fields[name]), name, code="invalid_type")
        fields[name] = json.loads(fields[name])
    return fields, [part for part in request.parts if part[1]]


def check_image_request(fields, files, *, edit):
    """Return the form that the images are to be answered in."""
    model = _model(fields, IMAGE_MODELS)
    require(not edit or model.edit_fields is not None, "model", "This model makes no edits.")
    _check_fields(fields, model.fields | (model.edit_fields if edit else {}))
    output_format = fields.get("output_format", "png")
    require(fields.get("background") != "transparent" or output_format != "jpeg", "background")
    require("output_compression" not in fields or output_format != "png", "output_compression")
    if edit:
        _check_edited_files(files)
    return fields.get("response_format", model.default_format)


def check_video_request(fields, files):
    sizes = _model(fields, VIDEO_SIZES)
    _check_fields(fields, {"prompt": text(32_000), "seconds": one_of("4", "8", "12"), "size": one_of(*sizes)})
    require([file[0] for file in files] in ([], ["input_reference"]), "input_reference")
    for file in files:
        size = "{}x{}".format(*_opened(*file).size)
        require(size == fields.get("size", "720x1280"), None, "Inpaint image must match the requested size", None)


def _model(fields, models):
    for name in ("model", "prompt"):
        require(name in fields, name, f"Missing required parameter: '{name}'.", "missing_required_parameter")
    if fields["model"] not in models:
        raise refusal(404, "invalid_request_error", "model_not_found", f"The model {fields['model']} does not exist.")
    return models[fields["model"]]


def _check_fields(fields, checks):
    for name in fields.keys() - {"model"}:
        require(name in checks, name, f"Unknown parameter: '{name}'.", "unknown_parameter")
        require(checks[name](fields[name]), name)


def _check_edited_files(files):
    images, masks = [file for file in files if file[0] != "mask"], [file for file in files if file[0] == "mask"]
    names = [image[0] for image in images]
    require(names == ["image"] or (set(names) == {"image[]"} and len(names) <= 16), "image")
    first, *_ = [_opened(*image) for image in images]
    for file in masks:
        mask = _opened(*file)
        require(len(masks) == 1 and mask.format == "PNG" and len(file[2]) < 4 * MB, "mask")
        require(mask.size == first.size and mask.has_transparency_data, "mask")


def _opened(name, content_type, data):
    require(content_type in FILE_TYPES, name, f"Unsupported mimetype ('{content_type}').", "unsupported_file_mimetype")
    try:
        image = Image.open(io.BytesIO(data))
    except OSError:
        image = None
    require(image and image.get_format_mimetype() == content_type and len(data) < 50 * MB, name)
    return image

"""A model's form: the fields that `/llmage/video` takes for it, derived from its capabilities."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import product
from typing import Any

from rest_framework.request import Request
from rest_framework.response import Response

from catalog import registry
from catalog.capabilities import Capabilities
from catalog.capability import Capability, without_none
from catalog.notation import ValueType, as_pixels
from catalog.parameters import BY_NAME, ROLES
from catalog.references import usual_mode
from catalog.resolving import Resolved, resolve
from catalog.specs import ModelSpec, ModelType
from core.errors import ApiError
from gateway.llmage import schemas
from gateway.llmage.base import LlmageView, take_model
from gateway.openai.orders import openai_names

Field = dict[str, Any]

FRAME_ROLES = {1: "first_frame", 2: "last_frame"}
FRAME_LABELS = {1: "First frame", 2: "Last frame"}
FILE_PARAMETERS = ("referenceImage", "referenceAudio")
UI_TYPES = {ValueType.INTEGER: "int", ValueType.SECONDS: "int", ValueType.NUMBER: "float"}
PROMPT = {"name": "prompt", "label": "Prompt", "uitype": "text", "required": True}
SYSTEM_PROMPT = {"name": "sys_prompt", "label": "System prompt", "uitype": "text"}


class InputsView(LlmageView):
    @schemas.INPUTS
    def get(self, request: Request) -> Response:
        """The form fields of a video or text model, with their values and defaults."""
        with openai_names({}, {"modelId": "llmid"}):
            model = registry.current().model(take_model(request.query_params.dict(), "llmid"))
        if model.model_type is ModelType.VIDEO:
            return Response([PROMPT, *_video_fields(model)])
        if model.model_type is ModelType.TEXT:
            extra = model.capabilities.extra.values()
            return Response([PROMPT, SYSTEM_PROMPT, *(_field(each, each.default) for each in extra)])
        message = f"{model.model_id} makes {model.model_type.kind}, and /llmage makes only text and video."
        raise ApiError("invalid_parameter", message, param="llmid")


def _video_fields(model: ModelSpec) -> Iterator[Field]:
    capabilities, usual = model.capabilities, _resolved(model, {})
    defaults = {**usual.params, **usual.extra} if usual else {}
    rest = {name: _field(each, defaults.get(name, each.default)) for name, each in capabilities.by_name.items()}
    if sizes := _sizes_in_pixels(model):
        default = (usual and _pixels(model, usual)) or next(iter(sizes))
        rest["size"] |= {"uitype": "code", "defaultvalue": default, "data": _choices(sizes)}
        rest.pop("aspectRatio", None)
    # Which frame an image is goes by its field, so only the choice between frames and references is left.
    if (mode := rest.pop("imgMode", None)) and {"first_frame", "reference_image"} <= set(_roles(capabilities)):
        rest["imgMode"] = mode | {"data": [choice for choice in mode["data"] if choice["value"] != "last_frame"]}
    if "negativePrompt" in rest:
        yield rest.pop("negativePrompt")
    if audio := capabilities.limits.get("referenceAudio"):
        yield _file("audio_file", "Sound track", "audio", required=bool(audio.get("min")))
    yield from _image_fields(capabilities)
    yield from rest.values()


def _roles(capabilities: Capabilities) -> tuple[str, ...]:
    if mode := capabilities.standard.get("imgMode"):
        return mode.values
    return ROLES if capabilities.limits.get("referenceImage", {}).get("num", 0) > 1 else ("first_frame",)


def _image_fields(capabilities: Capabilities) -> Iterator[Field]:
    if not (limits := capabilities.limits.get("referenceImage")):
        return
    roles, usually_frames = _roles(capabilities), usual_mode(capabilities) != "reference_image"
    for number in range(1, max(limits["num"], len(FRAME_ROLES)) + 1):
        frame, reference = FRAME_ROLES.get(number) in roles, "reference_image" in roles and number <= limits["num"]
        if frame or reference:
            label = FRAME_LABELS[number] if frame and (usually_frames or not reference) else f"Reference {number}"
            yield _file(f"image{number}_file", label, "image", required=number <= limits.get("min", 0))


def _file(name: str, label: str, uitype: str, *, required: bool) -> Field:
    return without_none({"name": name, "label": label, "uitype": uitype, "required": required or None})


def _field(capability: Capability, default: Any) -> Field:
    name, parameter = capability.name, BY_NAME.get(capability.name)
    field: Field = {
        "name": parameter.stored_names[0] if parameter and name != "duration" else name,
        "label": parameter.label if parameter else name.replace("_", " ").capitalize(),
        "uitype": UI_TYPES.get(capability.value_type, "text"),
        "defaultvalue": default,
    }
    if capability.values or capability.value_type is ValueType.BOOLEAN or (name == "duration" and capability.choices):
        texts = {value: capability.labels.get(str(value)) or _text(name, value) for value in capability.choices}
        field |= {"uitype": "code", "data": _choices(texts)}
    else:
        field |= {"min": capability.minimum, "max": capability.maximum, "step": capability.step}
    return without_none(field)


def _text(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return f"{value} s" if name == "duration" else str(value)


def _choices(texts: Mapping[Any, str]) -> list[Field]:
    return [{"value": value, "text": text} for value, text in texts.items()]


def _sizes_in_pixels(model: ModelSpec) -> dict[str, str]:
    """Each size and ratio that go together, as pixels that lead back to that size. Empty if a size has none."""
    size, ratio = map(model.capabilities.standard.get, ("size", "aspectRatio"))
    found, covered = {}, set()
    for tier, shape in product(size.values if size else (), (ratio and ratio.values) or [None]):
        resolved = _resolved(model, {"size": tier, "aspectRatio": shape})
        pixels = resolved and _pixels(model, resolved)
        if pixels and (again := _resolved(model, {"size": pixels})) and again.params.get("size") == tier:
            found[pixels] = pixels
            covered.add(tier)
    return found if size and covered == set(size.values) else {}


def _pixels(model: ModelSpec, resolved: Resolved) -> str | None:
    table = model.routes[0].pixels if model.routes else {}
    pixels = as_pixels(resolved.shape.size) or model.sizing.pixels_for(resolved.shape, table)
    return "{}*{}".format(*pixels) if pixels else None


def _resolved(model: ModelSpec, ai_params: dict[str, Any]) -> Resolved | None:
    """What these values come to, given the files that the model cannot do without."""
    images, sounds = (model.capabilities.limits.get(name, {}).get("min", 0) for name in FILE_PARAMETERS)
    files = {"referenceImages": ["file"] * images, "referenceAudio": "file" if sounds else None}
    with suppress(ApiError):
        return resolve(model, ai_params | files)
    return None

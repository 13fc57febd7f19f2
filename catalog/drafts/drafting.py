"""Matches a vendor's inputs to Gesso's parameters, and writes the route that translates them back."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from catalog.capability import LONGEST_COUNTED_RANGE
from catalog.drafts.schemas import Input, InputSchema, read_schema
from catalog.notation import ValueType
from catalog.parameters import Parameter, known_as
from catalog.specs import ModelType
from providers.specs import ProviderSpec

#: What vendors call Gesso's parameters, besides the parameters' own stored names.
VENDOR_NAMES = {
    "image_size": "size",
    "num_outputs": "n",
    "number_of_images": "n",
}
#: These change how the result is delivered, which is Gesso's business.
DELIVERY_INPUTS = ("sync_mode", "stream")
RESERVED = ("mask", "constraints", "capabilities")
#: Adapters may write these as text, so a schema that wants numbers needs them spelled out.
SENT_AS_TEXT = ("duration", "safetyTolerance")
USUAL_REFERENCE_COUNT = 4
FAL_PRESETS = {
    "square": "512x512",
    "square_hd": "1024x1024",
    "portrait_4_3": "768x1024",
    "portrait_16_9": "576x1024",
    "landscape_4_3": "1024x768",
    "landscape_16_9": "1024x576",
}


@dataclass(frozen=True)
class Draft:
    #: An entry of the catalog file, complete but for its price.
    entry: dict[str, Any]
    #: What the operator should know or check.
    notes: list[str]


def draft_model(document: dict[str, Any], providers: Iterable[ProviderSpec]) -> Draft:
    """Raises CatalogError if the document holds no input schema."""
    schema = read_schema(document)
    drafter = _Drafter(_model_type(schema))
    for field in schema.inputs:
        drafter.add(field)
    capabilities = drafter.finish()
    if schema.adapter == "fal" and not drafter.is_video and "omit" not in drafter.config:
        drafter.config["size_style"] = "tier"
    hosts = sorted((p for p in providers if p.adapter_name == schema.adapter), key=lambda p: bool(p.unusable_because))
    route = {
        "provider": hosts[0].name if hosts else "",
        "upstreamModel": schema.upstream_model,
        "price": {"unit": "second" if "seconds" in capabilities else "request" if drafter.is_video else "image"},
        "config": dict(drafter.config),
    }
    name = schema.upstream_model.partition(":")[0]
    entry = {
        "modelId": re.sub(r"[^\w.]+", "-", name.partition("/")[2]).strip("-"),
        "modelName": name,
        "modelType": drafter.model_type.value,
        "description": schema.description,
        "capabilities": capabilities,
        "routes": [route],
    }
    return Draft(entry, drafter.notes)


def _model_type(schema: InputSchema) -> ModelType:
    if "video" in schema.output or "image" in schema.output:
        return ModelType.VIDEO if "video" in schema.output else ModelType.IMAGE
    moving = {"duration", "seconds", "fps", "num_frames", "frames_per_second", "generate_audio"}
    return ModelType.VIDEO if moving & {field.name for field in schema.inputs} else ModelType.IMAGE


class _Drafter:
    def __init__(self, model_type: ModelType) -> None:
        self.model_type = model_type
        self.is_video = model_type is ModelType.VIDEO
        self.capabilities: dict[str, Any] = {}
        self.config: defaultdict[str, Any] = defaultdict(dict)
        self.notes: list[str] = []
        self.images: dict[str, int] = {}
        self.needs_image = False

    def add(self, field: Input) -> None:
        if field.name == "prompt":
            if field.longest:
                self.capabilities["prompt"] = {"max_chars": field.longest}
        elif field.is_file:
            self._file(field)
        elif field.name in DELIVERY_INPUTS:
            return
        elif not field.values and field.type not in ("string", "integer", "number", "boolean"):
            self._leave_out(field, "is a list or an object")
        else:
            self._parameter(field)

    def finish(self) -> dict[str, Any]:
        if self.images:
            self.capabilities["input_reference"] = sum(self.images.values())
        if self.images and self.is_video:
            default = "first_frame" if "first_frame" in self.images else next(iter(self.images))
            self.capabilities["img_mode"] = {"values": list(self.images), "default": default}
        if self.needs_image:
            rule = {"allow": {"referenceImage": {"min": 1}}, "message": "This model needs an image."}
            self.capabilities["constraints"] = [rule]
        return self.capabilities

    def _parameter(self, field: Input) -> None:
        known = known_as(VENDOR_NAMES.get(field.name, field.name))
        if field.name in RESERVED or (known and known.value_type is ValueType.FILES):
            self._leave_out(field, "has a name that Gesso uses for something else")
        elif known is None:
            self.capabilities[field.name] = _capability(field, {value: value for value in field.values})
        elif known.stored_names[0] in self.capabilities:
            self._leave_out(field, f"would be a second {known.name}")
        else:
            self._standard(known, field)

    def _standard(self, parameter: Parameter, field: Input) -> None:
        name = parameter.name
        spellings = {own: value for value in field.values if (own := self._own_spelling(name, value))}
        if field.values and not spellings:
            self._leave_out(field, "has no value that Gesso can offer")
            return
        capability = _capability(field, spellings)
        if name == "seed":
            capability.pop("default", None)
        self.capabilities[parameter.stored_names[0]] = capability
        self.config["rename"][name] = field.name
        if name in SENT_AS_TEXT and not spellings:
            spellings = {str(number): number for number in _whole_numbers(field)}
        if spellings:
            self.config["values"][name] = spellings
        if field.name == "image_size":
            # The fal adapter would otherwise send the pixels too, inside the same field.
            self.config["omit"] = ["width", "height"]

    def _own_spelling(self, name: str, value: Any) -> Any:
        """Gesso's spelling of a vendor's value, or None if it cannot be offered."""
        text = str(value)
        if name == "duration":
            return match[1] if (match := re.fullmatch(r"(\d+)s?", text)) else None
        if name == "size":
            return text.upper() if re.fullmatch(r"[\d.]+[pk]", text, re.IGNORECASE) else FAL_PRESETS.get(text, text)
        if name == "aspectRatio" and not re.fullmatch(r"[\d.]+:[\d.]+", text):
            return "adaptive" if self.is_video and text in ("auto", "adaptive", "match_input_image") else None
        return "jpeg" if text == "jpg" else text

    def _file(self, field: Input) -> None:
        role, is_list = self._role(field), field.type == "array"
        if role is None or role in self.config["files"]:
            self._leave_out(field, "is a file that Gesso has no place for")
            return
        self.config["files"][role] = f"{field.name}[]" if is_list else field.name
        if role == "audio":
            self.capabilities["reference_audio"] = {"supported": True}
        elif role != "mask":
            self.images[role] = (field.longest or USUAL_REFERENCE_COUNT) if is_list else 1
            self.needs_image |= field.required
            if is_list and not field.longest:
                self.notes.append(f"The schema does not say how many images {field.name} takes: check the limit.")

    def _role(self, field: Input) -> str | None:
        words = set(field.name.split("_"))
        if special := words & {"audio", "mask"}:
            return special.pop()
        if not words & {"image", "images", "frame", "reference"} or "video" in words:
            return None
        if not self.is_video or field.type == "array" or "reference" in words:
            return "reference_image"
        return "last_frame" if words & {"end", "last", "tail"} else "first_frame"

    def _leave_out(self, field: Input, because: str) -> None:
        remedy = " It is required: give it under `fixed` in the route's vendor quirks." if field.required else ""
        self.notes.append(f"{field.name} is left out, because it {because}.{remedy}")


def _whole_numbers(field: Input) -> range:
    if field.maximum is None or not 0 <= field.maximum <= LONGEST_COUNTED_RANGE:
        return range(0)
    return range(max(int(field.minimum or 0), 0), int(field.maximum) + 1)


def _capability(field: Input, spellings: dict[Any, Any]) -> dict[str, Any]:
    if spellings:
        default = next((own for own, value in spellings.items() if value == field.default), None)
        capability = {"values": list(spellings), "default": default}
    else:
        default = field.default if field.default != "" else None
        capability = {"type": field.type, "min": field.minimum, "max": field.maximum, "default": default}
    return {key: value for key, value in capability.items() if value is not None}

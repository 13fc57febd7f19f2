"""Reads what a request asks for: forgives its spelling, checks each value, and drops what the model can do without."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from catalog.capabilities import Capabilities
from catalog.capability import OPEN_RATIOS, Capability
from catalog.notation import ValueType, as_integer, as_pixels, as_word, fold, listed, shown, suggestion
from catalog.parameters import BY_NAME, PARAMETERS, known_as
from catalog.references import ReferenceInput, read_references, read_url
from core.errors import ApiError

SHAPE = ("size", "aspectRatio")
BESIDE_THE_TABLE = ("width", "height", "mask")


@dataclass(frozen=True)
class Asked:
    #: By published or stored name. All are checked but the size and the aspect ratio, which convert into each other.
    values: Mapping[str, Any] = field(default_factory=dict)
    #: A role is empty where the caller gave none.
    references: tuple[ReferenceInput, ...] = ()
    audio: str | None = None
    mask: str | None = None
    prompt_length: int = 0
    warnings: tuple[str, ...] = ()


def read_request(capabilities: Capabilities, ai_params: Any, prompt: str, *, video: bool = False) -> Asked:
    given = _by_published_name(capabilities, ai_params)
    _join_width_and_height(capabilities, given)
    references = read_references(given.pop("referenceImage", []))
    audio, mask = (read_url(given.pop(name), name) if name in given else None for name in ("referenceAudio", "mask"))
    most = capabilities.limits.get("prompt", {}).get("maxChars")
    if most and len(prompt) > most:
        message = f"This model takes a prompt of at most {most:,} characters, and this one has {len(prompt):,}."
        raise ApiError("invalid_parameter", message, param="prompt", allowed={"maxChars": most})

    values, warnings = {}, []
    for name, value in given.items():
        capability = capabilities.by_name.get(name)
        if name in SHAPE and (capability or as_word(value) not in OPEN_RATIOS):
            values[name] = value
        elif capability:
            values[name] = capability.require(value)
        else:
            _refuse_if_essential(name, value)
            if name == "imgMode" and video and not all(reference.role for reference in references):
                # Without it these images are first frames, which is another video than the one that was asked for.
                Capability(name, ValueType.TEXT, values=("first_frame",)).require(value)
            warnings.append(dropped(name))
    return Asked(values, references, audio, mask, len(prompt), tuple(warnings))


def dropped(name: str) -> str:
    return f"{name} was dropped, because this model does not take it."


def published_name(capabilities: Capabilities, name: str) -> str | None:
    """What a name in `aiParams` stands for; None if it is unknown."""
    folded = fold(name)
    if folded in capabilities.extra_names:
        return capabilities.extra_names[folded]
    if folded in BESIDE_THE_TABLE:
        return folded
    parameter = known_as(name)
    return parameter.name if parameter and parameter.name != "prompt" else None


def _by_published_name(capabilities: Capabilities, ai_params: Any) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for spelled, value in _entries(ai_params):
        name = published_name(capabilities, spelled)
        if name is None:
            raise _unknown(capabilities, spelled)
        if (value == "" and name == "negativePrompt") or (value == [] and name == "referenceImage"):
            continue
        if name in given and not _same(name, given[name], value):
            raise ApiError("invalid_parameter", f"{name} is given twice, with different values.", param=name)
        given[name] = value
    return given


def _entries(ai_params: Any) -> Iterator[tuple[str, Any]]:
    if ai_params is not None and not isinstance(ai_params, Mapping):
        raise ApiError("invalid_request", "aiParams must be an object.", param="aiParams")
    for name, value in (ai_params or {}).items():
        if fold(name) == "extraparams" and isinstance(value, Mapping):
            yield from _entries(value)
        elif value is not None:
            yield name, value


def _same(name: str, one: Any, other: Any) -> bool:
    key = (BY_NAME[name].value_type if name in BY_NAME else ValueType.ANY).key
    return key(one) == key(other) and (key(one) is not None or one == other)


def _join_width_and_height(capabilities: Capabilities, given: dict[str, Any]) -> None:
    # A model may have a width and a height among its extra parameters.
    sides = {name: None if name in capabilities.extra else given.pop(name, None) for name in ("width", "height")}
    if all(side is None for side in sides.values()):
        return
    for name, side in sides.items():
        if not 0 < (as_integer(side) or 0) < 1_000_000:
            message = f"width and height go together, each a whole number of pixels, and {name} is {shown(side)}."
            raise ApiError("invalid_parameter", message, param=name)
    size = "x".join(str(as_integer(side)) for side in sides.values())
    if "size" in given and as_pixels(given["size"]) != as_pixels(size):
        raise ApiError("invalid_parameter", "Send either size, or width and height.", param="size")
    given["size"] = size


def _refuse_if_essential(name: str, value: Any) -> None:
    if name == "n":
        Capability(name, ValueType.INTEGER, values=(1,)).require(value)
    elif BY_NAME[name].essential and name not in SHAPE:
        raise ApiError("invalid_parameter", f"This model takes no {name}.", param=name, allowed=[])


def _unknown(capabilities: Capabilities, name: str) -> ApiError:
    known = [each.request_name for each in PARAMETERS if capabilities.supports(each.name) and each.name != "prompt"]
    known += capabilities.extra
    takes = f"This model takes {listed(known, 'and')}." if known else "This model takes no parameters."
    message = f"{shown(name)} is not a parameter.{suggestion(name, known)} {takes}"
    return ApiError("invalid_parameter", message, param=name[:100], allowed=known)

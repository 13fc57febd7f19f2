"""A request's input files and their roles. Here a file is only its URL."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from catalog.capabilities import MOST_REFERENCES, Capabilities
from catalog.capability import describe_range
from catalog.notation import as_word, listed, shown
from catalog.parameters import ROLES
from core.errors import ApiError

PARAM = "referenceImages"


@dataclass(frozen=True)
class ReferenceInput:
    url: str
    role: str


def read_url(value: Any, param: str) -> str:
    """Read a URL, bare or wrapped as `{"url": ...}` or `{"image_url": {"url": ...}}`."""
    if isinstance(value, Mapping):
        return read_url(
            value.get("url") or value.get("image_url") or value.get("imageUrl") or value.get("audio_url"), param
        )
    if not isinstance(value, str) or not value.strip():
        raise ApiError("invalid_parameter", f"{param} must give each file as a URL.", param=param)
    return value


def read_references(value: Any) -> tuple[ReferenceInput, ...]:
    entries = value if isinstance(value, list | tuple) else [value]
    if len(entries) > MOST_REFERENCES * 10:
        raise ApiError("invalid_parameter", f"No model takes {len(entries):,} {PARAM}.", param=PARAM)
    return tuple(ReferenceInput(read_url(entry, PARAM), _role_of(entry)) for entry in entries)


def check_counts(capabilities: Capabilities, *, images: int, audio: int) -> None:
    for name, param, count in [("referenceImage", PARAM, images), ("referenceAudio", "referenceAudio", audio)]:
        limits = capabilities.limits.get(name, {})
        least, most = limits.get("min", 0), limits.get("num", 0)
        if not least <= count <= most:
            span = describe_range(least or None, most) if most else "no"
            message = f"This model takes {span} {param}, and the request has {count}."
            raise ApiError("invalid_parameter", message, param=param, allowed={"min": least, "max": most})


def usual_mode(capabilities: Capabilities) -> str:
    capability = capabilities.standard.get("imgMode")
    if capability is None:
        return "first_frame"
    return capability.default or ("first_frame" if "first_frame" in capability.values else capability.values[0])


def role_choices(
    capabilities: Capabilities, references: Sequence[ReferenceInput], asked_mode: str | None, *, video: bool
) -> list[tuple[str, tuple[str, ...]]]:
    """Each `imgMode` that would do, best first, with the roles that the references then have."""
    capability = capabilities.standard.get("imgMode")
    modes = capability.values if capability else ROLES if video else ROLES[:1]
    for reference in references:
        if reference.role and reference.role not in modes:
            message = f"This model takes no {reference.role}. The role of its {PARAM} must be {listed(modes)}."
            raise ApiError("invalid_parameter", message, param=PARAM, allowed=list(modes))

    if asked_mode:
        candidates = [asked_mode]
    elif references and all(reference.role for reference in references):
        candidates = [references[0].role]
    else:
        usual = usual_mode(capabilities)
        candidates = sorted(modes, key=lambda mode: (mode != usual, ROLES.index(mode)))
    choices = [(mode, tuple(reference.role or mode for reference in references)) for mode in candidates]
    if fitting := [(mode, roles) for mode, roles in choices if max(map(roles.count, ROLES[1:])) <= 1]:
        return fitting
    message = f"A video has one first_frame and one last_frame. Give each of the {PARAM} a role of its own."
    raise ApiError("invalid_parameter", message, param=PARAM, allowed=list(modes))


def _role_of(entry: Any) -> str:
    role = entry.get("role") if isinstance(entry, Mapping) else None
    if role is None:
        return ""
    if (word := as_word(role)) not in ROLES:
        message = f"The role of {PARAM} must be {listed(ROLES)}, not {shown(role)}."
        raise ApiError("invalid_parameter", message, param=PARAM, allowed=list(ROLES))
    return word

"""Turns a request's `aiParams` into exactly what the model will be asked for, the same on every route."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from catalog.asking import SHAPE, Asked, read_request
from catalog.capability import Capability, without_none
from catalog.constraints import Facts, Rule
from catalog.defaults import alternatives, decide
from catalog.model_types import ModelType
from catalog.notation import as_pixels
from catalog.references import ReferenceInput, check_counts, role_choices, usual_mode
from catalog.sizing import Shape
from core.errors import ApiError

if TYPE_CHECKING:
    from catalog.specs import ModelSpec

__all__ = ["ReferenceInput", "Resolved", "complete", "options", "resolve"]

#: Stands in for a file while trying out what a model would take.
ANY_FILE = ReferenceInput("file", "")


@dataclass(frozen=True)
class Resolved:
    model_type: ModelType
    #: The standard parameters under their published names and values, without files.
    params: Mapping[str, Any] = field(default_factory=dict)
    #: The model's `extraParams`, under their stored names.
    extra: Mapping[str, Any] = field(default_factory=dict)
    references: tuple[ReferenceInput, ...] = ()
    audio: str | None = None
    mask: str | None = None
    warnings: tuple[str, ...] = field(default=(), compare=False)
    shape: Shape = field(default=Shape(), compare=False)
    facts: Facts = field(default_factory=dict, compare=False, repr=False)
    asked: Asked = field(default=Asked(), compare=False, repr=False)

    def ai_params(self) -> dict[str, Any]:
        references = [
            {"type": "image_url", "image_url": {"url": reference.url}, "role": reference.role}
            if self.model_type is ModelType.VIDEO
            else reference.url
            for reference in self.references
        ]
        files = {"referenceImages": references or None, "referenceAudio": self.audio, "mask": self.mask}
        return {**self.params, **self.extra, **without_none(files)}


def resolve(model: "ModelSpec", ai_params: Mapping[str, Any] | None, *, prompt: str = "") -> Resolved:
    """Raises ApiError, with what would have been allowed."""
    asked = read_request(model.capabilities, ai_params, prompt, video=model.model_type is ModelType.VIDEO)
    return complete(model, asked, model.capabilities.constraints)


def complete(model: "ModelSpec", asked: Asked, rules: Sequence[Rule]) -> Resolved:
    """Settle the shape and the roles, and fill in what was left out, within the rules."""
    capabilities, video = model.capabilities, model.model_type is ModelType.VIDEO
    check_counts(capabilities, images=len(asked.references), audio=int(bool(asked.audio)))
    if asked.mask and (video or not asked.references):
        raise ApiError("invalid_parameter", "A mask needs an image model and a reference image to edit.", param="mask")

    # The roles come first, because whether there is a first frame decides what the ratio may be.
    refusals = []
    modes = role_choices(capabilities, asked.references, asked.values.get("imgMode"), video=video)
    for mode, roles in modes if asked.references else modes[:1]:
        try:
            return _complete_with_roles(model, asked, rules, mode, roles)
        except ApiError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _complete_with_roles(
    model: "ModelSpec", asked: Asked, rules: Sequence[Rule], mode: str, roles: tuple[str, ...]
) -> Resolved:
    capabilities = model.capabilities
    size, aspect_ratio = map(asked.values.get, SHAPE)
    shapes = model.sizing.shapes(size, aspect_ratio, follows_frame="first_frame" in roles)
    if not any(rule.names & {*SHAPE, "freePixels"} for rule in rules):
        shapes = shapes[:1]

    facts: dict[str, tuple[Any, ...]] = {
        "referenceImage": (len(roles),),
        "imgMode": roles,
        "referenceAudio": (int(bool(asked.audio)),),
        "mask": (int(bool(asked.mask)),),
        "prompt": (asked.prompt_length,),
        "n": (1,),
    }
    choices: dict[str, Sequence[Any]] = {}
    for name, capability in capabilities.by_name.items():
        if name not in (*SHAPE, "imgMode"):
            choices[name] = [asked.values[name]] if name in asked.values else alternatives(capability, rules, facts)
    choices = {name: values for name, values in choices.items() if values}
    decisions: list[Sequence[Facts]] = [[shape.facts for shape in shapes]]
    decisions += [[_facts_of(capabilities.by_name[name], value) for value in choices[name]] for name in choices]

    picks = decide(rules, facts, decisions)
    for decision, pick in zip(decisions, picks, strict=True):
        facts |= decision[pick]
    shape = shapes[picks[0]]
    values = {name: choices[name][pick] for name, pick in zip(choices, picks[1:], strict=True)}
    values = without_none(values | {"size": shape.size, "aspectRatio": shape.aspect_ratio, "imgMode": mode})
    return Resolved(
        model_type=model.model_type,
        params={name: values[name] for name in capabilities.standard if name in values},
        extra={name: values[name] for name in capabilities.extra if name in values},
        references=tuple(ReferenceInput(each.url, role) for each, role in zip(asked.references, roles, strict=True)),
        audio=asked.audio,
        mask=asked.mask,
        warnings=(*asked.warnings, *model.sizing.warnings(size, shape), *_role_warnings(model, asked, mode)),
        shape=shape,
        facts=facts,
        asked=asked,
    )


def _facts_of(capability: Capability, value: Any) -> Facts:
    return {capability.name: () if value is None else (capability.value_type.key(value),)}


def _role_warnings(model: "ModelSpec", asked: Asked, mode: str) -> list[str]:
    guessed = "imgMode" not in asked.values and not all(reference.role for reference in asked.references)
    if guessed and "imgMode" in model.capabilities.standard and mode != (usual := usual_mode(model.capabilities)):
        return [f"Images without a role were taken as {mode}, because they cannot be the usual {usual}."]
    return []


def options(model: "ModelSpec", resolved: Resolved) -> dict[str, Any]:
    """What each parameter could be changed to, while all else that the caller gave stays as it is."""
    capabilities = model.capabilities
    given = set(resolved.asked.values)
    if as_pixels(resolved.asked.values.get("size")) and not as_pixels(resolved.shape.size):
        given.add("aspectRatio")
    elif "aspectRatio" in given and "aspectRatio" not in resolved.params:
        given.add("size")
    values = {name: value for name, value in {**resolved.params, **resolved.extra}.items() if name in given}
    asked = replace(resolved.asked, values=values)

    def works(**changes: Any) -> bool:
        with suppress(ApiError):
            return bool(complete(model, replace(asked, **changes), capabilities.constraints))
        return False

    found: dict[str, Any] = {}
    for name, capability in capabilities.by_name.items():
        possible = [value for value in capability.choices if works(values={**values, name: value})]
        if capability.values or (possible and not capability.value_type.is_numeric):
            found[name] = possible
        elif possible:
            found[name] = _as_range(possible, capability.step)
        elif capability.value_type.is_numeric and capability.allowed:
            found[name] = _narrowed(capability, capabilities.constraints, resolved.facts)
    if most := capabilities.limits.get("referenceImage", {}).get("num"):
        padded = (*asked.references, *[ANY_FILE] * most)
        found["referenceImage"] = _as_range([count for count in range(most + 1) if works(references=padded[:count])])
    return found


def _as_range(numbers: list[int], step: float | None = None) -> list[int] | dict[str, Any]:
    """An unbroken run as a range, and anything else as a list."""
    if numbers != list(range(numbers[0], numbers[-1] + 1, int(step or 1))):
        return numbers
    return without_none({"min": numbers[0], "max": numbers[-1], "step": step})


def _narrowed(capability: Capability, rules: Sequence[Rule], facts: Facts) -> list[Any] | dict[str, Any]:
    """A range too wide to try out, cut down by the rules that apply to the request as it stands."""
    lows, highs = ([end] for end in capability.bounds)
    for rule in rules:
        if not rule.applies_to(facts):
            continue
        if capability.name in rule.summed:
            highs.append(rule.room_for(capability.name, facts))
        for clause in rule.allow:
            if clause.name == capability.name and clause.values is not None:
                return list(clause.values)
            if clause.name == capability.name:
                lows.append(clause.minimum)
                highs.append(clause.maximum)
    low = max((end for end in lows if end is not None), default=None)
    high = min((end for end in highs if end is not None), default=None)
    return without_none({"min": low, "max": high, "step": capability.step})

"""Reads the shapes in which a single capability may be stored."""

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from catalog.capability import Capability, without_none
from catalog.geometry import WIDEST_RATIO
from catalog.notation import ValueType, as_boolean, as_word, camel_case, listed, shown
from catalog.parameters import BY_NAME, ROLES
from catalog.problems import Place

NOTE_KEYS = ("label", "name", "description", "hint", "note", "unit")
VALUE_KEYS = ("supported", "type", "values", "labels", "default", "min", "max", "step", "max_chars", *NOTE_KEYS)
PROMPT_COUNTS = ("max_chars", "max_chars_cn", "max_words_en")
IMAGE_COUNTS = (
    *("num", "total_max", "min", "object_max", "character_max", "style_max"),
    *("min_dimension", "max_dimension", "min_pixels", "max_pixels"),
)
IMAGE_MEASURES = ("max_size_mb", "aspect_ratio_min", "aspect_ratio_max")
AUDIO_COUNTS = ("num", "total_max", "min")
AUDIO_MEASURES = ("max_size_mb", "min_duration", "max_duration")
LIMIT_PAIRS = [
    ("min", "num"),
    ("minDimension", "maxDimension"),
    ("minPixels", "maxPixels"),
    ("aspectRatioMin", "aspectRatioMax"),
    ("minDuration", "maxDuration"),
]
#: A list typed as one value, such as `720P 1080P` or `9:16;1:1`.
SEVERAL_SHAPES = re.compile(r"\d\w?[\s,;/|]+\d")
#: None leaves the type to be told from the values.
DECLARED_TYPES = {
    **dict.fromkeys(["enum", "select", "range", "object", "array", "any"]),
    **dict.fromkeys(["string", "str", "text"], ValueType.TEXT),
    **dict.fromkeys(["integer", "int"], ValueType.INTEGER),
    **dict.fromkeys(["number", "float", "decimal"], ValueType.NUMBER),
    **dict.fromkeys(["boolean", "bool"], ValueType.BOOLEAN),
}


def is_supported(stored: Any) -> bool:
    if isinstance(stored, Mapping):
        return stored.get("supported") is not False
    return stored not in (None, False)


def as_object(name: str, stored: Any) -> Mapping[str, Any]:
    """Spell out the short forms: `true`, a bare list, a single value, and the highest `n`."""
    if isinstance(stored, Mapping):
        return stored
    if stored is True:
        return {}
    if name == "n" and isinstance(stored, int):
        return {"min": 1, "max": stored}
    return {"values": stored if isinstance(stored, list) else [stored]}


def read_capability(name: str, found: Mapping[str, Any], place: Place) -> Capability:
    """Read the VALUE_KEYS of one parameter, except for its default."""
    (place / "supported").flag(found.get("supported"), True)
    entries = [(at, *_value_and_label(entry, at)) for at, entry in (place / "values").items(found.get("values"))]
    value_type = _type_of(name, found, [value for _, value, _ in entries], place)
    anything = Capability(name, value_type, values=ROLES if name == "imgMode" else ())
    stored_labels = (place / "labels").mapping(found.get("labels"))

    values: dict[Any, Any] = {}
    labels = {}
    for at, value, label in entries:
        key = value_type.key(value)
        if key is None or not _may_be_listed(anything, value):
            at.report(f"{shown(value)} is not {anything.describe()}.")
        elif key in values:
            at.report(f"{shown(value)} is listed twice.")
        else:
            values[key] = _as_published(anything, value)
            spelled = as_word(value) if isinstance(value, bool) else str(values[key])
            if label := label or at.text(stored_labels.get(spelled or "")):
                labels[str(spelled)] = label
    if found.get("values") == []:
        (place / "values").report("List at least one value, or leave the parameter out.")

    capability = replace(anything, values=tuple(values.values()) or anything.values, labels=labels, notes=_notes(found))
    max_chars = (place / "max_chars").number(found.get("max_chars"), positive=True, whole=True)
    if capability.values:
        return capability
    return replace(_with_range(capability, found, place), max_chars=int(max_chars) if max_chars else None)


def read_prompt(stored: Any, place: Place) -> dict[str, Any]:
    found = place.fields(
        {} if stored is True else stored, ("supported", "type", "required", *PROMPT_COUNTS, *NOTE_KEYS)
    )
    counts = {camel_case(key): (place / key).number(found.get(key), positive=True, whole=True) for key in PROMPT_COUNTS}
    return without_none(counts) | _notes(found)


def read_file_limits(stored: Any, place: Place, *, audio: bool = False, flags: tuple[str, ...] = ()) -> dict[str, Any]:
    """Read a count or an object of limits, into the published names."""
    if not isinstance(stored, Mapping):
        return {} if stored is True else without_none({"num": place.number(stored, positive=True, whole=True)})
    counts, measures = (AUDIO_COUNTS, AUDIO_MEASURES) if audio else (IMAGE_COUNTS, IMAGE_MEASURES)
    found = place.fields(stored, ("supported", "type", "max", "formats", *counts, *measures, *flags, *NOTE_KEYS))
    limits: dict[str, Any] = {}
    for key in (*counts, "max", *measures):
        number = (place / key).number(found.get(key), whole=key not in measures)
        if number is not None and number < 0:
            (place / key).report("Must not be negative.")
        elif number is not None:
            limits["num" if key in ("total_max", "max") else camel_case(key)] = number
    if formats := (place / "formats").items(found.get("formats")):
        limits["formats"] = [at.text(name, required=True).lower() for at, name in formats]
    for low, high in LIMIT_PAIRS:
        place.ordered(limits.get(low), limits.get(high))
    return limits | {key: (place / key).flag(found[key], False) for key in flags if key in found} | _notes(found)


def _value_and_label(entry: Any, place: Place) -> tuple[Any, str]:
    if not isinstance(entry, Mapping):
        return entry, ""
    found = place.fields(entry, ("value", *NOTE_KEYS))
    return found.get("value"), (place / "name").text(found.get("name", found.get("label")))


def _type_of(name: str, found: Mapping[str, Any], values: list[Any], place: Place) -> ValueType:
    declared = (place / "type").text(found.get("type")).lower()
    if declared and declared not in DECLARED_TYPES:
        (place / "type").report(f"Must be {listed(['enum', 'integer', 'number', 'boolean', 'string'])}.")
    usual = BY_NAME[name].value_type if name in BY_NAME else ValueType.ANY
    if usual not in (ValueType.TEXT, ValueType.ANY) or name == "imgMode":
        return usual
    if stated := DECLARED_TYPES.get(declared):
        return stated
    samples = values or [found[key] for key in ("min", "max", "default") if key in found]
    kinds = {type(sample) for sample in samples}
    if not kinds:
        return usual
    if kinds <= {int, float} or (not values and found.keys() & {"min", "max"}):
        return ValueType.NUMBER
    return ValueType.BOOLEAN if kinds == {bool} else ValueType.TEXT if kinds == {str} else usual


def _may_be_listed(anything: Capability, value: Any) -> bool:
    key = anything.value_type.key(value)
    if isinstance(key, Fraction):
        return max(key, 1 / key) <= WIDEST_RATIO
    if anything.value_type in (ValueType.SIZE, ValueType.RATIO) and SEVERAL_SHAPES.search(str(key)):
        return False
    if anything.value_type.is_numeric or anything.values:
        return anything.take(value) is not None
    return anything.value_type is not ValueType.SIZE or isinstance(value, str)


def _as_published(anything: Capability, value: Any) -> Any:
    """A listed value keeps its stored spelling, unless code has to read it."""
    if anything.value_type is ValueType.SECONDS and isinstance(value, str):
        return str(anything.take(value))
    if anything.value_type.is_numeric or anything.values:
        return anything.take(value)
    return as_boolean(value) if anything.value_type is ValueType.BOOLEAN else value


def _with_range(anything: Capability, found: Mapping[str, Any], place: Place) -> Capability:
    ends = {}
    for key in ("min", "max"):
        if key not in found:
            continue
        if not anything.value_type.is_numeric:
            (place / key).report(f"{anything.name} is not a number, so it has no range.")
        elif (end := anything.take(found[key])) is None:
            (place / key).report(f"Must be {anything.describe()}.")
        else:
            ends[key] = end
    (place / "min").ordered(ends.get("min"), ends.get("max"))
    step = (place / "step").number(found.get("step"), positive=True, whole=anything.value_type is not ValueType.NUMBER)
    return replace(anything, minimum=ends.get("min"), maximum=ends.get("max"), step=step)


def _notes(found: Mapping[str, Any]) -> dict[str, Any]:
    return {key: found[key] for key in NOTE_KEYS if key in found}

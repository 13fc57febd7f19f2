"""The values that a model takes for one parameter."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from catalog.geometry import WIDEST_RATIO
from catalog.notation import Number, ValueType, listed, ratio_text, shown
from catalog.parameters import BY_NAME
from core.errors import ApiError

LONGEST_TEXT = 32_000
#: A range of whole numbers up to this long is searched value by value.
LONGEST_COUNTED_RANGE = 100
#: The aspect ratios that leave the shape to the reference image or the model.
OPEN_RATIOS = ("adaptive", "auto")

NOUNS = {
    ValueType.TEXT: "text",
    ValueType.INTEGER: "a whole number",
    ValueType.NUMBER: "a number",
    ValueType.BOOLEAN: "true or false",
    ValueType.SIZE: "a tier or pixels",
    ValueType.RATIO: "a ratio such as 16:9",
    ValueType.SECONDS: "a whole number of seconds",
    ValueType.ANY: "a JSON value",
}


@dataclass(frozen=True)
class Capability:
    """A list of values, a range, or anything of one type."""

    name: str
    value_type: ValueType
    values: tuple[Any, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    default: Any = None
    minimum: Number | None = None
    maximum: Number | None = None
    step: Number | None = None
    max_chars: int | None = None
    #: Published as it is, for people to read.
    notes: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def by_key(self) -> Mapping[Any, Any]:
        return {self.value_type.key(value): value for value in self.values}

    @cached_property
    def bounds(self) -> tuple[Number | None, Number | None]:
        low, high = (self.name in BY_NAME and BY_NAME[self.name].bounds) or (None, None)
        return low if self.minimum is None else self.minimum, high if self.maximum is None else self.maximum

    @cached_property
    def choices(self) -> tuple[Any, ...]:
        """Every value, if there are few enough to go through."""
        low, high = self.bounds
        if self.values:
            return self.values
        if self.value_type is ValueType.BOOLEAN:
            return (False, True)
        if self.value_type is ValueType.NUMBER or low is None or high is None or high - low > LONGEST_COUNTED_RANGE:
            return ()
        return tuple(range(int(low), int(high) + 1, int(self.step or 1)))

    @cached_property
    def preferred(self) -> tuple[Any, ...]:
        """What a request that leaves this out may get, best first. Empty if the vendor is left to decide."""
        if self.name == "seed":
            return ()
        if self.default is not None:
            return (self.default, *(value for value in self.choices if value != self.default))
        # The bottom of a range is no sensible default, except where the price depends on the number.
        if self.name in ("n", "duration"):
            return self.choices or (() if self.minimum is None else (self.minimum,))
        return self.choices if self.values or (self.value_type is ValueType.BOOLEAN and self.name in BY_NAME) else ()

    @property
    def allowed(self) -> list[Any] | dict[str, Any] | None:
        if self.values or self.value_type is ValueType.BOOLEAN:
            return list(self.choices)
        low, high = self.bounds
        return without_none({"min": low, "max": high, "step": self.step, "maxChars": self.max_chars}) or None

    def take(self, value: Any) -> Any:
        """The value as this model publishes it; None if the model does not take it."""
        if self.values:
            return self.by_key.get(self.value_type.key(value))
        if self.value_type is ValueType.TEXT:
            return value if isinstance(value, str) and len(value) <= (self.max_chars or LONGEST_TEXT) else None
        if self.value_type is ValueType.ANY:
            return value if len(json.dumps(value, ensure_ascii=False)) <= LONGEST_TEXT else None
        key = self.value_type.key(value)
        if isinstance(key, Fraction):
            return ratio_text(key) if max(key, 1 / key) <= WIDEST_RATIO else None
        if self.value_type is ValueType.RATIO:
            return key if key in OPEN_RATIOS else None
        return None if key is not None and self.value_type.is_numeric and not self._in_range(key) else key

    def require(self, value: Any) -> Any:
        taken = self.take(value)
        if taken is None:
            raise self.refusal(value)
        return taken

    def refusal(self, value: Any) -> ApiError:
        message = f"{self.name} must be {self.describe()}, not {shown(value)}."
        return ApiError("invalid_parameter", message, param=self.name, allowed=self.allowed)

    def describe(self) -> str:
        if self.values:
            return listed(self.values)
        if self.value_type in (ValueType.TEXT, ValueType.ANY):
            return f"{NOUNS[self.value_type]} of at most {self.max_chars or LONGEST_TEXT:,} characters"
        span, steps = describe_range(*self.bounds), f" in steps of {self.step}" if self.step else ""
        return NOUNS[self.value_type] + (f", {span}" if span else "") + steps

    def published(self) -> dict[str, Any]:
        # The type of a standard parameter is part of the contract; a form cannot know an extra one's.
        typed = self.name not in BY_NAME and self.value_type is not ValueType.ANY
        shape = {
            "supported": True,
            "type": self.value_type.value if typed else None,
            "values": list(self.values) or None,
            "labels": dict(self.labels) or None,
            "min": self.minimum,
            "max": self.maximum,
            "step": self.step,
            "maxChars": self.max_chars,
            "default": self.default,
        }
        return without_none(shape) | dict(self.notes)

    def _in_range(self, number: Number) -> bool:
        low, high = self.bounds
        if not within(number, low, high):
            return False
        if not self.step:
            return True
        steps = (Decimal(str(number)) - Decimal(str(low or 0))) / Decimal(str(self.step))
        return steps == steps.to_integral_value()


def within(number: Number, low: Number | None, high: Number | None) -> bool:
    return (low is None or low <= number) and (high is None or number <= high)


def describe_range(low: Number | None, high: Number | None) -> str:
    if low is None:
        return "" if high is None else f"at most {high}"
    if high is None:
        return f"at least {low}"
    return f"exactly {low}" if low == high else f"from {low} to {high}"


def without_none(mapping: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in mapping.items() if value is not None}

"""A request's `provider` object."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from catalog.notation import Number, as_boolean, as_number, fold, listed, shown, suggestion
from core.errors import ApiError

MEASURES = ("output_price", "input_price", "latency")
#: Other gateways rank by these, so they are taken, and passed over with a warning.
UNMEASURED = ("throughput", "input_length")
SORT_KEYS = ("price", *MEASURES, *UNMEASURED)
NAME_LISTS = ("only", "ignore", "order")
OPTIONS = (*NAME_LISTS, "sort", *(f"{measure}_range" for measure in MEASURES + UNMEASURED), "allow_fallbacks")
#: These shape the reply of the images route, and have no bearing on routing.
REPLY_OPTIONS = ("enable_image_base64", "enable_image_origin_data")
MOST_NAMES = 100

_OPTION_NAMES = {fold(name): name for name in OPTIONS + REPLY_OPTIONS}


@dataclass(frozen=True)
class RoutingOptions:
    only: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    order: tuple[str, ...] = ()
    sort: tuple[str, ...] = ()
    #: The lowest and highest that each measure may be, both included. None leaves an end open.
    ranges: Mapping[str, tuple[Number | None, Number | None]] = field(default_factory=dict)
    allow_fallbacks: bool = True

    @classmethod
    def parse(cls, document: Any) -> "RoutingOptions":
        if document is None:
            return cls()
        if not isinstance(document, Mapping):
            raise ApiError("invalid_parameter", "provider must be an object of routing options.", param="provider")
        found = {_option(name): value for name, value in document.items() if value is not None}
        only, ignore, order = (_names(name, found.get(name, [])) for name in NAME_LISTS)
        refuse_conflict(name for name in only if name in ignore)
        allow_fallbacks = as_boolean(found.get("allow_fallbacks", True))
        if allow_fallbacks is None:
            raise _refusal("allow_fallbacks", "must be true or false", [True, False])
        ranges = {
            name.removesuffix("_range"): _range(name, value)
            for name, value in found.items()
            if name.endswith("_range") and value != []
        }
        return cls(only, ignore, order, _sort_keys(found.get("sort", [])), ranges, allow_fallbacks)

    @property
    def needs_latency(self) -> bool:
        return "latency" in self.sort or "latency" in self.ranges


def refuse_conflict(names_in_both: Iterable[str]) -> None:
    if names := [shown(name) for name in dict.fromkeys(names_in_both)]:
        message = f"provider.only and provider.ignore both name {listed(names, 'and')}."
        raise ApiError("provider_conflict", message, param="provider")


def _option(name: str) -> str:
    if fold(name) not in _OPTION_NAMES:
        message = f"{shown(name)} is not a routing option.{suggestion(name, OPTIONS)}"
        raise ApiError("invalid_parameter", message, param=f"provider.{name[:100]}", allowed=list(OPTIONS))
    return _OPTION_NAMES[fold(name)]


def _names(option: str, value: Any) -> tuple[str, ...]:
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, list) or len(names) > MOST_NAMES or not all(isinstance(name, str) for name in names):
        raise _refusal(option, f"must be a list of at most {MOST_NAMES} provider names")
    return tuple(names)


def _sort_keys(value: Any) -> tuple[str, ...]:
    keys = value.get("by") if isinstance(value, Mapping) else value
    keys = keys if isinstance(keys, list) else [keys]
    if not all(key in SORT_KEYS for key in keys):
        raise _refusal("sort", f"must be {listed(SORT_KEYS)}, or a list of these", list(SORT_KEYS))
    return tuple(dict.fromkeys("output_price" if key == "price" else key for key in keys))


def _range(option: str, value: Any) -> tuple[Number | None, Number | None]:
    if isinstance(value, list) and len(value) == 2 and all(end is None or as_number(end) is not None for end in value):
        low, high = map(as_number, value)
        if low is None or high is None or low <= high:
            return low, high
    raise _refusal(option, "must be two numbers, the lower one first")


def _refusal(option: str, demand: str, allowed: list[Any] | None = None) -> ApiError:
    return ApiError("invalid_parameter", f"provider.{option} {demand}.", param=f"provider.{option}", allowed=allowed)

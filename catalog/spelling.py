"""Gives the keys of a catalog file one stored spelling, so that camelCase and snake_case files are the same file.

Keys that belong to a vendor or an operator (extra parameters, labels, fixed fields) are never touched.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from catalog.constraints import SUBJECTS
from catalog.notation import as_integer, camel_case, fold
from catalog.parameters import BY_NAME, PARAMETERS, stored_as
from catalog.parsing import MODEL_KEYS, ROUTE_KEYS, TIMINGS
from catalog.problems import Place

Spelling = Callable[[str], str]


def one_of(names: Iterable[str]) -> Spelling:
    known = {fold(name): name for name in names}
    return lambda key: known.get(fold(key), key)


def snake_case(key: str) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", key).lower()


AS_PUBLISHED = one_of([*BY_NAME, *SUBJECTS])
AS_STORED = one_of(name for parameter in PARAMETERS for name in parameter.stored_names)


def respell_keys(entry: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """The object with its own keys spelled as in `names`. Raises CatalogError if two of them are the same key."""
    place = Place()
    respelled = _keys(dict(entry), one_of(names), place)
    place.raise_problems()
    return respelled


def respell_model(document: Mapping[str, Any]) -> dict[str, Any]:
    """Raises CatalogError if two keys are the same key. Whatever else is wrong is left for `parse_model`."""
    place = Place()
    entry = _fields(dict(document), MODEL_KEYS, place)
    if model_type := as_integer(entry.get("modelType")):
        entry["modelType"] = model_type
    if isinstance(entry.get("aliases"), list):
        entry["aliases"] = [alias.strip() if isinstance(alias, str) else alias for alias in entry["aliases"]]
    _within(entry, "config", place, lambda config, at: _keys(config, one_of(TIMINGS), at))
    _within(entry, "capabilities", place, _capabilities)
    _within(entry, "routes", place, _each(_route))
    place.raise_problems()
    return entry


def _fields(entry: dict[str, Any], names: Iterable[str], place: Place) -> dict[str, Any]:
    """The fields that become columns, where null means absent and stray spaces mean nothing."""
    fields = _keys(entry, one_of(names), place).items()
    return {key: value.strip() if isinstance(value, str) else value for key, value in fields if value is not None}


def _capabilities(stored: Any, place: Place) -> Any:
    if not isinstance(stored, dict):
        return stored
    # A pasted published contract keeps its parameters under these two keys.
    wrappers = [key for key in stored if fold(key) in ("capabilities", "extraparams") and isinstance(stored[key], dict)]
    pairs = [pair for key in stored for pair in (stored[key].items() if key in wrappers else [(key, stored[key])])]
    capabilities = _respelled(pairs, AS_STORED, place)
    for key in capabilities:
        if key == "constraints":
            _within(capabilities, key, place, _each(_rule))
        elif stored_as(key):
            _within(capabilities, key, place, _shape)
        else:
            _within(capabilities, key, place, lambda shape, at: _keys(shape, one_of(["max_chars"]), at))
    return capabilities


def _shape(stored: Any, place: Place) -> Any:
    shape = _keys(stored, snake_case, place)
    for key in ("image", "audio", "free_pixels"):
        _within(shape, key, place, _shape)
    return shape


def _rule(stored: Any, place: Place) -> Any:
    rule = _keys(stored, str, place)
    for side in ("when", "allow"):
        _within(rule, side, place, _published_keys)
    _within(rule, "sum", place, _published_names)
    return rule


def _route(stored: Any, place: Place) -> Any:
    if not isinstance(stored, dict):
        return stored
    route = _fields(stored, ROUTE_KEYS, place)
    _within(route, "limits", place, _each(_rule))
    _within(route, "price", place, _price)
    _within(route, "config", place, _route_config)
    return route


def _price(stored: Any, place: Place) -> Any:
    price = _keys(stored, str.lower, place)
    _within(price, "tiers", place, _each(_rule))
    return price


def _route_config(stored: Any, place: Place) -> Any:
    config = _keys(stored, snake_case, place)
    for key in ("rename", "values"):
        _within(config, key, place, _published_keys)
    _within(config, "omit", place, _published_names)
    _within(config, "references", place, lambda limits, at: _keys(limits, camel_case, at))
    for key in ("upstream_models", "files"):
        _within(config, key, place, lambda table, at: _keys(table, snake_case, at))
    return config


def _published_keys(stored: Any, place: Place) -> Any:
    return _keys(stored, AS_PUBLISHED, place)


def _published_names(stored: Any, place: Place) -> Any:
    return _each(lambda name, _: AS_PUBLISHED(name) if isinstance(name, str) else name)(stored, place)


def _each(respell: Callable[[Any, Place], Any]) -> Callable[[Any, Place], Any]:
    def respell_items(stored: Any, place: Place) -> Any:
        return [respell(item, at) for at, item in place.items(stored)] if isinstance(stored, list) else stored

    return respell_items


def _within(parent: Any, key: str, place: Place, respell: Callable[[Any, Place], Any]) -> None:
    if isinstance(parent, dict) and key in parent:
        parent[key] = respell(parent[key], place / key)


def _keys(stored: Any, spelling: Spelling, place: Place) -> Any:
    return _respelled(stored.items(), spelling, place) if isinstance(stored, dict) else stored


def _respelled(pairs: Iterable[tuple[str, Any]], spelling: Spelling, place: Place) -> dict[str, Any]:
    respelled: dict[str, Any] = {}
    for key, value in pairs:
        if (name := spelling(key)) in respelled:
            (place / name).report("This key is given twice, in two spellings.")
        respelled[name] = value
    return respelled

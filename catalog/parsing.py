"""Reads one model of the catalog file, and checks all of it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from itertools import product
from typing import Any, get_args

from catalog.asking import Asked
from catalog.capabilities import Capabilities
from catalog.constraints import Rule
from catalog.geometry import read_pixel_table
from catalog.model_types import ModelType
from catalog.notation import camel_case, listed, shown, suggestion
from catalog.prices import read_price
from catalog.problems import CatalogError, Place, Problem
from catalog.references import ReferenceInput
from catalog.resolving import ANY_FILE, complete
from catalog.specs import ModelSpec, RouteSpec
from catalog.stored_rules import Vocabulary, read_rules
from catalog.stored_shapes import read_file_limits
from core.errors import ApiError
from providers.adapters.values import Mode
from providers.specs import ProviderSpec

__all__ = ["CatalogError", "Problem", "parse_model"]

MODEL_KEYS = (
    *("modelId", "modelName", "modelType", "aliases", "active", "description", "successor"),
    *("capabilities", "config", "routes"),
)
ROUTE_KEYS = ("provider", "upstreamModel", "price", "retiresOn", "limits", "config")
TIMINGS = ("timeout", "deadline", "poll_interval")
SHARED_CONFIG_KEYS = ("rename", "values", "omit", "fixed", "pixels", "upstream_models", "references")
LONGEST_TIMING = 30 * 24 * 3600
#: An id has to fit in a URL's path, where a slash may only part two words.
MODEL_ID = re.compile(r"[^\s/?#\x00-\x1f]+([/ ][^\s/?#\x00-\x1f]+)*")


def parse_model(document: Any, providers: Mapping[str, ProviderSpec]) -> ModelSpec:
    """Raises CatalogError with every problem found."""
    place = Place()
    found = place.fields(document, MODEL_KEYS)
    model_id = _read_id(found.get("modelId"), place / "modelId")
    model_type = _read_type(found.get("modelType"), place / "modelType")
    try:
        capabilities, sound = Capabilities.parse(found.get("capabilities")), True
    except CatalogError as error:
        place.problems.extend(error.problems)
        capabilities, sound = Capabilities(), False
    vocabulary = capabilities.vocabulary if sound else None
    model = ModelSpec(
        model_id=model_id,
        name=(place / "modelName").text(found.get("modelName")) or model_id,
        model_type=model_type or ModelType.TEXT,
        aliases=tuple(_read_id(alias, at) for at, alias in (place / "aliases").items(found.get("aliases"))),
        active=(place / "active").flag(found.get("active"), True),
        description=(place / "description").text(found.get("description")),
        successor=(place / "successor").text(found.get("successor")),
        capabilities=capabilities,
        routes=tuple(
            route
            for at, entry in (place / "routes").items(found.get("routes"))
            if model_type and (route := _read_route(entry, model_id, model_type, vocabulary, providers, at))
        ),
        **_read_timings(found.get("config"), place / "config"),
    )
    place.raise_problems()
    _check_something_is_left(model, place)
    place.raise_problems()
    return model


def _read_id(stored: Any, place: Place) -> str:
    name = place.text(stored, required=True)
    if name.strip() and not MODEL_ID.fullmatch(name):
        place.report("Must not hold ? or #, nor begin or end with a space or a slash.")
    return name


def _read_type(stored: Any, place: Place) -> ModelType | None:
    if type(stored) is not bool and isinstance(stored, int) and stored in list(ModelType):
        return ModelType(stored)
    place.report(f"Must be {listed(f'{each.value} ({each.kind})' for each in ModelType)}.")
    return None


def _read_timings(stored: Any, place: Place) -> dict[str, Any]:
    timings = {}
    for name, value in place.fields(stored, TIMINGS, others=True).items():
        seconds = (place / name).number(value, positive=True)
        if seconds and seconds > LONGEST_TIMING:
            (place / name).report(f"Must be at most {LONGEST_TIMING:,} seconds.")
        elif seconds:
            timings[name] = seconds
    return timings


def _read_route(
    stored: Any,
    model_id: str,
    model_type: ModelType,
    vocabulary: Vocabulary | None,
    providers: Mapping[str, ProviderSpec],
    place: Place,
) -> RouteSpec | None:
    found = place.fields(stored, ROUTE_KEYS)
    name = (place / "provider").text(found.get("provider"), required=True)
    provider = providers.get(name) or next((each for each in providers.values() if each.answers_to(name)), None)
    if name and not provider:
        (place / "provider").report(f"There is no provider {shown(name)}.{suggestion(name, providers)}")
    upstream_model = (place / "upstreamModel").text(found.get("upstreamModel")) or model_id
    price = read_price(found.get("price"), model_type, vocabulary, place / "price")
    retires_on = _read_date(found.get("retiresOn"), place / "retiresOn")
    limits = read_rules(found.get("limits"), vocabulary, place / "limits") if vocabulary else ()
    config = _read_route_config(found.get("config"), place / "config")
    if not provider:
        return None
    route = RouteSpec(provider, upstream_model, price, retires_on, limits, config)
    for key, choices in route.adapter.config_choices.items():
        if key in config and config[key] not in choices:
            (place / "config" / key).report(f"Must be {listed(map(shown, choices))}.")
    return route


def _read_date(stored: Any, place: Place) -> date | None:
    if stored is None or type(stored) is date:
        return stored
    try:
        return date.fromisoformat(stored)
    except (TypeError, ValueError):
        place.report("Must be a date, as in 2027-01-31.")
        return None


def _read_route_config(stored: Any, place: Place) -> dict[str, Any]:
    """Check the keys that all adapters share. The others are the adapter's own."""
    config = {key: value for key, value in place.mapping(stored).items() if value is not None}
    for key in SHARED_CONFIG_KEYS:
        if camel_case(key) in config:
            config[key] = config.pop(camel_case(key))
    for name, path in (place / "rename").mapping(config.get("rename")).items():
        (place / "rename" / name).text(path, required=True)
    for name, spellings in (place / "values").mapping(config.get("values")).items():
        (place / "values" / name).mapping(False if spellings is None else spellings)
    for at, name in (place / "omit").items(config.get("omit")):
        at.text(name, required=True)
    (place / "fixed").mapping(config.get("fixed"))
    read_pixel_table(config.get("pixels"), place / "pixels")
    if "upstream_models" in config:
        at = place / "upstream_models"
        modes = at.fields(config["upstream_models"], get_args(Mode))
        config["upstream_models"] = {mode: (at / mode).text(name, required=True) for mode, name in modes.items()}
    if "references" in config:
        at = place / "references"
        config["references"] = read_file_limits(at.mapping(config["references"]), at, flags=("alpha", "fitToSize"))
    return config


def _check_something_is_left(model: ModelSpec, place: Place) -> None:
    constraints = model.capabilities.constraints
    if constraints and not _satisfiable(model, constraints):
        last = next(end for end in range(len(constraints)) if not _satisfiable(model, constraints[: end + 1]))
        (place / "capabilities" / "constraints" / last).report("With this rule, no request is valid.")
        return
    for index, route in enumerate(model.routes):
        if route.limits and not _satisfiable(model, constraints + route.limits):
            (place / "routes" / index / "limits").report("These limits leave no request for this route.")


def _satisfiable(model: ModelSpec, rules: Sequence[Rule]) -> bool:
    for asked in _plain_requests(model, rules):
        with suppress(ApiError):
            return bool(complete(model, asked, rules))
    return False


def _plain_requests(model: ModelSpec, rules: Sequence[Rule]) -> Iterator[Asked]:
    """Every mix of the things that no default fills in."""
    most = model.capabilities.limits.get("referenceImage", {}).get("num", 0)
    frames = (ReferenceInput("file", "first_frame"), ReferenceInput("file", "last_frame"))
    images = [*((ANY_FILE,) * count for count in range(most + 1)), frames]
    clauses = [clause for rule in rules for clause in rule.allow if clause.name == "prompt"]
    lengths = {1, *(int(clause.minimum or min(clause.keys, default=1)) for clause in clauses)}
    for length, mask, audio, references in product(lengths, (None, "file"), (None, "file"), images):
        yield Asked({}, references, audio, mask, length)

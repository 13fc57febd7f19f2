from copy import deepcopy
from datetime import date

import pytest

from catalog.parsing import CatalogError, parse_model
from catalog.ranking import Conditions, RoutingOptions, rank_routes
from catalog.resolving import options, resolve
from core.errors import ApiError
from tests.catalog.specs import PROVIDERS, VIDEO, model_with, route

ENTRY = {
    "modelId": "vendor/clip-1.5",
    "modelType": VIDEO,
    "aliases": ["clip"],
    "capabilities": {
        "size": {
            "values": [{"name": "HD", "value": "720P"}, "1080P"],
            "default": "720P",
            "pixels": {"720P": {"1:1": "960x960"}},
            "free_pixels": {"multiple_of": 16},
        },
        "aspect_ratio": ["16:9", "1:1"],
        "seconds": {"type": "integer", "min": 4, "max": 8, "step": 2},
        "input_reference": {"image": {"total_max": 2, "formats": ["png"]}},
        "prompt": {"max_chars": 100},
        "cfg": {"min": 0.5, "max": 2, "default": 1},
        "constraints": [
            {"when": {"size": ["1080P"]}, "allow": {"duration": {"min": 8}}, "message": "Too short."},
            {"sum": ["referenceImage", "duration"], "max": 9},
        ],
    },
    "config": {"timeout": 30, "pollInterval": 0.5, "region": "east"},
    "routes": [
        {
            "provider": "火山方舟",
            "retiresOn": "2999-01-31",
            "price": {"unit": "second", "credits": 0.2, "tiers": [{"when": {"size": ["1080P"]}, "credits": 0.4}]},
            "limits": [{"allow": {"imgMode": ["first_frame"]}}],
            "config": {"upstreamModels": {"text": "t2v"}, "references": {"alpha": False}, "omit": ["cfg"], "own": 1},
        }
    ],
}


def problems(**entry):
    with pytest.raises(CatalogError) as caught:
        model_with(**entry)
    return {problem.path: problem.message for problem in caught.value.problems}


def test_a_whole_entry(settings):
    model = parse_model(ENTRY, PROVIDERS)

    assert (model.name, model.timeout, model.poll_interval, model.deadline) == ("vendor/clip-1.5", 30, 0.5, 3600)
    [only] = model.routes
    assert (only.provider.name, only.upstream_model, only.retires_on) == ("ark", model.model_id, date(2999, 1, 31))
    assert (only.config["upstream_models"], only.config["own"]) == ({"text": "t2v"}, 1)

    settings.AI_REQUEST_TIMEOUT = 42
    assert model_with({}).timeout == 42


@pytest.mark.parametrize(
    ("capabilities", "path", "words"),
    [
        ({"size": {"values": ["1K"], "default": "2K"}}, "size.default", '"2K" is not 1K'),
        ({"size": {"values": ["1K"], "defualt": "1K"}}, "size.defualt", "Did you mean default?"),
        ({"size": ["1K", "1k"]}, "size.values.1", "listed twice"),
        ({"size": []}, "size.values", "at least one"),
        ({"size": {"free_pixels": {"min_side": 512}, "default": "64x64"}}, "size.default", "within the bounds"),
        ({"size": {"values": ["1K"], "pixels": {"1K": {"1:1": "big"}}}}, "size.pixels.1K.1:1", "ratio to pixels"),
        ({"n": {"min": 4, "max": 2}}, "n.min", "above the maximum"),
        ({"n": {"min": 1, "max": 4, "default": 5}}, "n.default", "from 1 to 4"),
        ({"seconds": [-1, 5]}, "seconds.values.0", "from 1 to 3600"),
        ({"seconds": [5], "duration": [5]}, "duration", "stored twice"),
        ({"img_mode": ["middle_frame"]}, "img_mode.values.0", "first_frame"),
        ({"input_reference": {"image": {"total_max": 1, "min": 2}}}, "input_reference.image", "above the maximum"),
        ({"reference_image": -1}, "reference_image", "above 0"),
        ({"constraints": [{"allow": {"colour": ["red"]}}]}, "constraints.0", 'no parameter "colour"'),
        ({"size": ["1K"], "constraints": [{"allow": {"size": ["8K"]}}]}, "constraints.0", "not a value of size"),
        ({"size": ["1K"], "constraints": [{"allow": {"size": {"max": 2}}}]}, "constraints.0", "must list"),
        ({"size": ["1K"], "constraints": [{"sum": ["size", "n"], "max": 2}]}, "constraints.0", "cannot be summed"),
        ({"size": ["1K"], "constraints": [{"when": {"size": ["1K"]}}]}, "constraints.0", 'needs "allow"'),
        (
            {"size": ["1K", "2K"], "constraints": [{"allow": {"size": ["1K"]}}, {"allow": {"size": ["2K"]}}]},
            "constraints.1",
            "no request is valid",
        ),
    ],
)
def test_a_mistake_in_the_capabilities_is_named_with_its_path(capabilities, path, words):
    [(found_path, message)] = problems(capabilities=capabilities).items()

    assert found_path == f"capabilities.{path}"
    assert words in message


def test_every_mistake_is_reported_at_once():
    routes = [
        route("arc", retiresOn="soon"),
        route(credits=-1, config={"upstream_models": {"video": "x"}, "omit": "seed"}),
        route(unit="second", limits=[{"allow": {"size": ["1K"]}}]),
        {"provider": "ark"},
    ]

    assert set(problems(modelId="a?b", colour="red", config={"timeout": 0, "dealine": 5}, routes=routes)) == {
        *("modelId", "colour", "config.timeout", "config.dealine", "routes.0.provider", "routes.0.retiresOn"),
        *("routes.1.price.credits", "routes.1.config.upstream_models.video", "routes.1.config.omit"),
        *("routes.2.price.unit", "routes.2.limits.0", "routes.3.price"),
    }


def test_limits_must_leave_the_route_something_to_do():
    capabilities = {"size": ["1K", "2K"], "constraints": [{"allow": {"size": ["1K"]}}]}
    routes = [route(limits=[{"allow": {"size": ["2K"]}}])]

    assert list(problems(capabilities=capabilities, routes=routes)) == ["routes.0.limits"]


def paths_in(value, path=()):
    yield path
    steps = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for step, item in steps:
        yield from paths_in(item, (*path, step))


@pytest.mark.parametrize("junk", [None, True, 0, -1, 1.5, 10**30, "", "x", [], [None], [[]], {}, {"x": {}}])
def test_junk_anywhere_in_an_entry_is_a_problem_or_harmless(junk):
    refused = 0
    for *parents, last in list(paths_in(ENTRY))[1:]:
        entry = holder = deepcopy(ENTRY)
        for step in parents:
            holder = holder[step]
        holder[last] = junk
        try:
            model = parse_model(entry, PROVIDERS)
            resolved = resolve(model, {})
            options(model, resolved)
            rank_routes(model, resolved, RoutingOptions(), Conditions())
        except (CatalogError, ApiError):
            refused += 1
    assert refused > 10

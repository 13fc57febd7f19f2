from datetime import date
from decimal import Decimal

import pytest

from catalog.ranking import Conditions, RoutingOptions, rank_routes
from catalog.resolving import resolve
from core.errors import ApiError
from providers.adapters.dashscope import DashScopeAdapter
from tests.catalog.specs import URL, VIDEO, image, model_with, route

PAINTER = model_with(
    {"n": 4},
    routes=[route("hub", 6, "image"), route("ark", 2, "image"), route("relay", 2, "image"), route("spare", 9, "image")],
)
LATENCY = {1: 8.0, 2: 2.0, 3: 4.0}


def ranking(model, provider=None, ai_params=None, **conditions):
    resolved = None if model.model_type.kind == "text" else resolve(model, ai_params)
    return rank_routes(model, resolved, RoutingOptions.parse(provider), Conditions(**conditions))


def names(*arguments, **conditions):
    return " ".join(candidate.route.provider.name for candidate in ranking(*arguments, **conditions).candidates)


def refusal(*arguments, **conditions):
    with pytest.raises(ApiError) as caught:
        ranking(*arguments, **conditions)
    return caught.value


@pytest.mark.parametrize(
    ("provider", "expected"),
    [
        (None, "hub ark relay"),
        ({"only": [], "ignore": [], "order": [], "latency_range": []}, "hub ark relay"),
        ({"enable_image_base64": True, "enable_image_origin_data": True}, "hub ark relay"),
        ({"only": ["火山方舟"], "sort": ["output_price", "latency"]}, "ark"),
        ({"ignore": ["火山方舟", "hub"]}, "relay spare"),
        ({"output_price_range": [0, 5], "sort": "output_price"}, "ark relay"),
        ({"output_price_range": [6, 6]}, "hub"),
        ({"sort": ["price", "latency"]}, "relay ark hub"),
        ({"sort": "latency"}, "hub relay ark"),
        ({"latency_range": [0, 5], "sort": "latency", "allow_fallbacks": False}, "hub"),
        ({"latency_range": [0, 3]}, "hub spare"),
        ({"order": ["nobody", "spare"], "sort": "output_price"}, "spare ark relay"),
        ({"order": ["spare"], "output_price_range": [0, 5]}, "ark relay"),
        ({"order": ["relay", "ark"], "allowFallbacks": "false"}, "relay"),
    ],
)
def test_routing_options(provider, expected):
    assert names(PAINTER, provider, {"n": 4}, latency=LATENCY) == expected


def test_without_measurements_latency_neither_filters_nor_sorts():
    assert names(PAINTER, {"latency_range": [0, 0.1], "sort": "latency", "allow_fallbacks": False}) == "hub"


@pytest.mark.parametrize("ignored", ["ark", "火山方舟"])
@pytest.mark.parametrize("test", [False, True])
def test_only_and_ignore_may_not_overlap(ignored, test):
    error = refusal(PAINTER, {"only": ["ark", "hub"], "ignore": [ignored]}, test=test)

    assert (error.code, error.status) == ("provider_conflict", 422)


def test_ranges_that_leave_nothing_are_set_aside_but_only_is_not():
    provider = {"only": ["hub", "spare"], "output_price_range": [0, 1]}

    assert names(PAINTER, provider) == "hub spare"
    assert "set aside" in ranking(PAINTER, provider).warnings[0]
    assert "provider.output_price_range" in refusal(PAINTER, provider | {"allow_fallbacks": False}).message


def test_provider_names_are_case_sensitive():
    error = refusal(PAINTER, {"only": ["Ark"]})

    assert error.code == "no_provider"
    assert "ark is filtered out by provider.only" in error.message
    assert "case-sensitive" in error.message


def test_without_fallbacks_a_provider_outside_the_order_is_not_used():
    assert refusal(PAINTER, {"order": ["keyless"], "allow_fallbacks": False}).code == "no_provider"


def test_resting_providers_go_last_unless_the_caller_insists():
    assert names(PAINTER, resting=frozenset({2})) == "ark relay spare"
    assert names(PAINTER, {"only": ["hub"]}, resting=frozenset({2})) == "hub"
    assert names(PAINTER, {"order": ["hub"], "allow_fallbacks": False}, resting=frozenset({2})) == "hub"
    assert names(PAINTER, {"allow_fallbacks": False}, resting=frozenset({2})) == "hub"


def test_chat_is_ranked_by_its_token_prices():
    prices = {"hub": (1, 9), "ark": (3, 4)}
    routes = [
        {"provider": name, "price": {"unit": "million_tokens", "input": cheap, "output": dear}}
        for name, (cheap, dear) in prices.items()
    ]
    chat = model_with({}, 1, routes=routes)

    assert names(chat, {"sort": "input_price"}) == "hub ark"
    assert names(chat, {"sort": {"by": "price"}}) == "ark hub"
    assert names(chat, {"input_price_range": [2, 3]}) == "ark"
    assert "throughput" in ranking(chat, {"sort": "throughput"}).warnings[0]


@pytest.mark.parametrize(
    ("provider", "param"),
    [
        ("ark", "provider"),
        ({"onyl": ["ark"]}, "provider.onyl"),
        ({"only": [1]}, "provider.only"),
        ({"sort": [["latency"]]}, "provider.sort"),
        ({"latency_range": [5, 1]}, "provider.latency_range"),
        ({"output_price_range": [0, 10**400]}, "provider.output_price_range"),
        ({"allow_fallbacks": 0}, "provider.allow_fallbacks"),
    ],
)
def test_malformed_options_are_refused(provider, param):
    error = refusal(PAINTER, provider)

    assert (error.code, error.param) == ("invalid_parameter", param)


STRANDED = model_with(
    {"size": ["1K", "2K"]},
    successor="maker-2",
    routes=[
        route("ark", 3, retiresOn="2026-06-01"),
        route("keyless"),
        route("hub", limits=[{"allow": {"size": ["1K"]}}]),
    ],
)
REASONS = ["ark retired this model on 2026-06-01", "set KEYLESS_KEY", "size must be 1K"]


def test_no_provider_says_why():
    message = refusal(STRANDED, None, {"size": "2K"}, today=date(2026, 6, 1)).message

    assert [reason for reason in [*REASONS, "Its successor is maker-2"] if reason not in message] == []
    assert names(STRANDED, None, {"size": "2K"}, today=date(2026, 5, 31)) == "ark"
    assert "has no routes" in refusal(model_with({})).message


def test_test_mode_prices_by_the_first_route_and_names_what_it_ignores():
    ranked = ranking(STRANDED, None, {"size": "2K"}, test=True, today=date(2026, 6, 1))

    assert [candidate.quote.total for candidate in ranked.candidates] == [3]
    assert all(reason in warning for reason, warning in zip(REASONS, ranked.warnings, strict=True))


@pytest.mark.parametrize(
    "provider",
    [
        {"only": ["nobody"]},
        {"ignore": ["hub", "ark", "relay", "spare"]},
        {"output_price_range": [0, 1], "allow_fallbacks": False},
        {"order": ["nobody"], "allow_fallbacks": False},
    ],
)
def test_options_that_leave_no_route_are_refused_in_test_mode_as_they_are_live(provider):
    assert refusal(PAINTER, provider, test=True).body() == refusal(PAINTER, provider).body()


def test_test_mode_goes_by_no_live_latency_and_does_not_warn_of_what_the_caller_filtered_out():
    provider = {"only": ["ark"], "latency_range": [0, 1], "allow_fallbacks": False}
    ranked = ranking(PAINTER, provider, test=True, latency=LATENCY)

    assert (ranked.candidates[0].quote.total, ranked.warnings) == (6, ())


def test_test_mode_serves_a_model_without_routes():
    [candidate] = ranking(model_with({}), test=True).candidates
    assert (candidate.route, candidate.quote.total, candidate.pixels) == (None, Decimal(0), (1024, 1024))


def test_limits_and_upstream_ids_go_by_the_references_roles():
    frames_only = route(
        upstreamModel="film",
        limits=[{"allow": {"imgMode": ["first_frame", "last_frame"]}}],
        config={"upstream_models": {"first_last_frame": "film-frames"}},
    )
    model = model_with({"image": 2}, VIDEO, routes=[frames_only, route("hub")])

    def upstream(*roles):
        return ranking(model, None, {"referenceImages": [image(role) for role in roles]}).candidates[0].upstream_model

    assert upstream() == "film"
    assert upstream("first_frame", "last_frame") == "film-frames"
    assert upstream("first_frame", "reference_image") == "maker"


def test_free_pixels_can_be_kept_from_a_route():
    routes = [route(limits=[{"allow": {"freePixels": [False]}}]), route("hub")]
    model = model_with({"size": {"values": ["2K"], "free_pixels": {}}}, routes=routes)

    assert names(model, None, {"size": "2K"}) == "ark hub"
    assert names(model, None, {"size": "2000x1500"}) == "hub"


def test_an_own_file_needs_a_public_url_where_the_vendor_takes_only_urls(monkeypatch):
    monkeypatch.setattr(DashScopeAdapter, "url_only_roles", lambda kind, mode, config: frozenset({"audio"}))
    model = model_with({"reference_audio": True}, VIDEO, routes=[route("wan")])
    sent = {"referenceAudio": URL}

    assert names(model, None, sent) == "wan"
    assert names(model, None, sent, own_file_roles=frozenset({"audio"}), has_public_url=True) == "wan"
    assert "GESSO_PUBLIC_URL" in refusal(model, None, sent, own_file_roles=frozenset({"audio"})).message

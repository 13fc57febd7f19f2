import pytest

from catalog import registry
from generation.models import Call
from providers.models import Provider, ProviderHealth
from tests.chats import COMPLETIONS, TOKEN_PRICE, asking, money, talker
from tests.simulators.base import Response
from tests.simulators.chat import error_body

both_ways = pytest.mark.parametrize("stream", [False, True])
DEAR = {"provider": "second", "price": {**TOKEN_PRICE, "input": 10_000, "output": 20_000}}


@both_ways
@pytest.mark.parametrize("outcome", ["bad_key", "no_credit", "rate_limited", "server_error"])
def test_a_provider_that_surely_did_no_work_is_passed_over(live_api, first, second, outcome, stream):
    first.script(outcome)

    assert b"second." in live_api.post(COMPLETIONS, asking(stream=stream)).getvalue()
    assert (Call.objects.get().provider.name, money(live_api)) == ("second", (0, 0.021))


@both_ways
@pytest.mark.parametrize(
    ("outcome", "status", "code", "failures"),
    [
        ("invalid", 400, "invalid_parameter", 0),
        ("blocked", 400, "content_blocked", 0),
        ("dropped", 502, "outcome_unknown", 1),
        ("bare_502", 502, "outcome_unknown", 1),
        ("empty", 502, "empty_output", 1),
    ],
)
def test_any_other_failure_ends_the_call_uncharged(live_api, first, second, outcome, status, code, failures, stream):
    first.script(outcome)
    reply = live_api.post(COMPLETIONS, asking(stream=stream))

    assert (reply.status_code, reply.json()["error"]["code"], reply["x-should-retry"]) == (status, code, "false")
    assert (second.requests, money(live_api), Call.objects.get().error_code) == ([], (0, 0), code)
    assert ProviderHealth.objects.filter(consecutive_failures=1).count() == failures


@both_ways
def test_an_error_inside_a_200_is_an_http_error(live_api, first, stream):
    first.reply = Response(error_body("blocked"))
    reply = live_api.post(COMPLETIONS, asking(stream=stream))

    assert (reply.status_code, reply.json()["error"]["code"], money(live_api)) == (400, "content_blocked", (0, 0))


def test_no_key_reaches_the_caller_or_the_database(live_api, first):
    first.script("bad_key")
    reply = live_api.post(COMPLETIONS, asking(provider={"allow_fallbacks": False}))

    kept = [reply.json()["error"]["message"], Call.objects.get().error_message, ProviderHealth.objects.get().last_error]
    assert kept == ["The request with key [key] failed: bad_key."] * 3


def test_the_last_providers_rate_limit_is_passed_on_for_the_client_to_wait(live_api, first):
    first.retry_after = 7
    first.script("rate_limited")
    reply = live_api.post(COMPLETIONS, asking(provider={"only": ["first"]}))

    assert (reply.status_code, reply["Retry-After"], reply.has_header("x-should-retry")) == (429, "7", False)


def test_a_dearer_fallback_raises_the_hold_and_is_charged_its_own_price(live_api, first, load_catalog):
    load_catalog({"models": [talker("first", DEAR)]})
    first.script("server_error")

    assert live_api.post(COMPLETIONS, asking()).status_code == 200
    assert money(live_api) == (0, 0.21)


def test_a_fallback_that_cannot_be_paid_for_is_skipped(make_api, first, second, load_catalog):
    load_catalog({"models": [talker("first", DEAR)]})
    first.script("server_error")
    api = make_api(credits=1)

    assert api.post(COMPLETIONS, asking()).json()["error"]["code"] == "provider_error"
    assert (second.requests, money(api)) == ([], (0, 0))


def test_a_provider_that_keeps_failing_is_tried_last(live_api, first, second, settings):
    settings.GESSO_BREAKER_FAILURES = 2
    first.script("server_error", "server_error")
    for _ in range(3):
        live_api.post(COMPLETIONS, asking())

    assert (len(first.submits), len(second.submits)) == (2, 3)


def test_routes_can_be_sorted_by_the_latency_of_earlier_calls(live_api, first, second):
    for name in ("first", "second"):
        live_api.post(COMPLETIONS, asking(provider={"only": [name]}))
    Call.objects.filter(provider__name="first").update(latency=600)
    live_api.post(COMPLETIONS, asking(provider={"sort": "latency"}))

    assert (len(first.submits), len(second.submits)) == (1, 2)


def test_a_route_whose_protocol_has_no_chat_is_left_out(live_api, first, load_catalog, provider_entry):
    load_catalog({"providers": [provider_entry(first, "clips", adapter="vidu")], "models": [talker("clips")]})

    assert live_api.post(COMPLETIONS, asking()).json()["error"]["code"] == "no_provider"
    assert first.requests == []


def test_a_provider_whose_adapter_is_gone_is_passed_over(live_api, first, second):
    Provider.objects.exclude(name="second").update(adapter="removed")
    registry.forget()

    assert b"second." in live_api.post(COMPLETIONS, asking()).getvalue()
    assert (first.requests, money(live_api)) == ([], (0, 0.021))

"""Every shipped text and speech route answers through the public API, at its price."""

import pytest
from django.utils import timezone

from tests.catalog.shipped import BEFORE_ANY_RETIREMENT, MODELS
from tests.simulators.chat import USAGE, ChatSimulator

MESSAGES = [{"role": "developer", "content": "Be brief."}, {"role": "user", "content": "Hello"}]


def routes_of(kind):
    return [(model, route) for model in MODELS if model.model_type.kind == kind for route in model.routes]


@pytest.fixture
def vendor(shipped_catalog, load_catalog, provider_entry, monkeypatch):
    """One server in the place of every provider."""
    monkeypatch.setattr(timezone, "localdate", lambda: BEFORE_ANY_RETIREMENT)
    adapters = {route.provider.name: route.provider.adapter_name for _, route in routes_of("text")}
    with ChatSimulator() as simulator:
        load_catalog({"providers": [provider_entry(simulator, name, adapter=adapters[name]) for name in adapters]})
        yield simulator


def test_chat_routes_send_the_developer_role_only_to_openai(vendor, live_api):
    cost = 0
    for model, route in routes_of("text"):
        vendor.knows_developer = route.provider.name == "openai"
        body = {"model": model.model_id, "messages": MESSAGES, "provider": {"only": [route.provider.name]}}
        reply = live_api.post("/v1/chat/completions", body)

        assert reply.status_code == 200, reply.content
        received = vendor.submits[-1].json
        assert received["model"] == route.upstream_model
        assert received["messages"][0]["role"] == ("developer" if vendor.knows_developer else "system")
        cost += route.price.for_tokens(USAGE["prompt_tokens"], USAGE["completion_tokens"])
    assert live_api.credits()["spent"] == float(cost) > 0


def test_speech_routes_pass_on_the_voice_the_speed_and_the_format(vendor, live_api):
    for model, _ in routes_of("speech"):
        body = {"model": model.model_id, "input": "a" * 1000, "voice": "cedar", "speed": 0.25, "response_format": "wav"}
        assert live_api.post("/v1/audio/speech", body).getvalue() == vendor.audio
        assert vendor.submits[-1].json == body
    assert live_api.credits()["spent"] == 0.324

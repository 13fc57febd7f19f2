import base64
import io
import json

import pytest

from accounts.callers import Caller
from core.errors import ApiError
from generation.models import Call
from generation.relay.attempts import Options
from generation.relay.chat import complete
from tests import samples
from tests.chats import COMPLETIONS, asking, money, talker
from tests.simulators.base import Response


def test_an_answer_is_charged_by_its_real_usage(live_api, first):
    first.reasoning = "Thinking."
    reply = live_api.post(COMPLETIONS, asking())

    body = reply.json()
    assert body["choices"][0]["message"] == {
        "role": "assistant",
        "content": "Hello there.",
        "reasoning_content": "Thinking.",
    }
    assert (body["model"], body["usage"]["total_tokens"]) == ("talker", 15)
    assert money(live_api) == (0, 0.021)
    call = Call.objects.get(pk=reply["Gesso-Job-Id"])
    assert (call.status, call.provider.name, call.input_tokens, call.output_tokens) == ("succeeded", "first", 9, 6)


def test_unknown_fields_are_passed_on_and_gessos_own_are_not(live_api, first):
    live_api.post(COMPLETIONS, asking(enable_thinking=True, provider={"only": ["first"]}, stream_options={}, seed=None))

    assert first.submits[0].json == {**asking(), "model": "upstream-chat", "enable_thinking": True}


def test_route_config_fixes_renames_and_omits_fields(live_api, first, load_catalog):
    config = {
        "fixed": {"thinking": {"type": "enabled"}, "top_k": 5},
        "rename": {"max_tokens": "max_completion_tokens", "effort": "thinking.effort"},
        "omit": ["temperature"],
    }
    load_catalog({"models": [talker({"provider": "first", "config": config})]})
    live_api.post(COMPLETIONS, asking(temperature=1, effort="low", top_k=9))

    assert first.submits[0].json == {
        "model": "upstream-chat",
        "messages": asking()["messages"],
        "max_completion_tokens": 100,
        "thinking": {"type": "enabled", "effort": "low"},
        "top_k": 9,
    }


INSTRUCTED = [
    {"role": "system", "content": "Be kind."},
    {"role": "user", "content": "Hi"},
    {"role": "developer", "content": [{"type": "text", "text": "Be brief."}]},
]


def test_developer_messages_are_merged_into_one_system_message(live_api, first):
    live_api.post(COMPLETIONS, asking(messages=INSTRUCTED))

    assert first.submits[0].json["messages"] == [{"role": "system", "content": "Be kind.\n\nBe brief."}, INSTRUCTED[1]]


def test_a_route_may_keep_the_developer_role(live_api, first, load_catalog):
    first.knows_developer = True
    load_catalog({"models": [talker({"provider": "first", "config": {"developer_role": True}})]})
    live_api.post(COMPLETIONS, asking(messages=INSTRUCTED))

    assert first.submits[0].json["messages"] == INSTRUCTED


@pytest.mark.parametrize("usage", [None, {"prompt_tokens": 0, "completion_tokens": 0}, {"prompt_tokens": -9}])
def test_missing_usage_is_estimated(live_api, first, usage):
    first.usage, first.pieces = usage, ["Twelve chars", "你好"]
    usage = live_api.post(COMPLETIONS, asking("Four")).json()["usage"]

    assert (usage["prompt_tokens"], usage["completion_tokens"]) == (5, 5)
    assert money(live_api) == (0, 0.015)


def test_an_image_is_not_counted_as_base64_text(make_api, first):
    first.usage = None
    image = {"type": "image_url", "image_url": {"url": "data:image/png;base64," + "A" * 2_000_000}}
    reply = make_api(credits=2).post(COMPLETIONS, asking([image]))

    assert reply.json()["usage"]["prompt_tokens"] == 1004
    assert first.submits[0].json["messages"][0]["content"] == [image]


def test_an_own_image_goes_as_bytes_and_only_for_its_owner(live_api, make_api, first):
    link = live_api.client.post("/api/v1/ai/assets", {"file": io.BytesIO(samples.image())}).json()["url"]
    urls = [link, "https://example.com/media/kite.png"]
    request = asking([{"type": "image_url", "image_url": {"url": url, "detail": "low"}} for url in urls])

    assert make_api("bob", credits=9).post(COMPLETIONS, request).status_code == 404
    live_api.post(COMPLETIONS, request)
    assert [part["image_url"] for part in first.submits[0].json["messages"][0]["content"]] == [
        {"url": f"data:image/png;base64,{base64.b64encode(samples.image()).decode()}", "detail": "low"},
        {"url": urls[1], "detail": "low"},
    ]


@pytest.mark.parametrize(
    ("fields", "needed"),
    [({}, "0.205"), ({"n": 2}, "0.405"), ({"max_tokens": None}, "8.197"), ({"max_completion_tokens": 500}, "1.005")],
)
def test_the_prompt_and_the_most_output_are_held_first(make_api, first, fields, needed):
    reply = make_api(credits=0.2).post(COMPLETIONS, asking(**fields))

    assert (reply.status_code, reply.json()["error"]["code"]) == (402, "insufficient_credits")
    assert f"needs {needed} credits" in reply.json()["error"]["message"]
    assert (first.requests, Call.objects.count()) == ([], 0)


def test_usage_beyond_the_hold_overdraws_and_blocks_further_spending(make_api, first):
    api, first.usage = make_api(credits=1), {"prompt_tokens": 1000, "completion_tokens": 1000}

    assert [api.post(COMPLETIONS, asking()).status_code for _ in range(2)] == [200, 402]
    assert money(api) == (0, 3)


@pytest.mark.parametrize(
    ("fields", "status", "param"),
    [
        ({"model": None}, 400, "model"),
        ({"model": "nobody"}, 404, "model"),
        ({"model": "speaker"}, 400, "model"),
        ({"messages": []}, 400, "messages"),
        ({"messages": ["Hi"]}, 400, "messages"),
        ({"messages": [{"role": "user", "content": 5}]}, 400, "messages"),
        ({"max_tokens": -1}, 400, "max_tokens"),
        ({"max_tokens": True}, 400, "max_tokens"),
        ({"n": "2"}, 400, "n"),
        ({"stream": "yes"}, 400, "stream"),
        ({"stream": True, "stream_options": 1}, 400, "stream_options"),
        ({"provider": {"only": ["first"], "ignore": ["first"]}}, 422, "provider"),
    ],
)
def test_a_bad_request_is_refused_before_any_hold(live_api, first, fields, status, param):
    reply = live_api.post(COMPLETIONS, asking(**fields))

    assert (reply.status_code, reply.json()["error"]["param"]) == (status, param)
    assert (first.requests, Call.objects.count()) == ([], 0)


def test_a_parameter_that_the_model_declares_is_checked_and_defaulted(live_api, first, load_catalog):
    capabilities = {"temperature": {"type": "number", "min": 0, "max": 1.9, "default": 0.7}}
    load_catalog({"models": [talker("first", capabilities=capabilities)]})

    assert live_api.post(COMPLETIONS, asking(temperature=2)).json()["error"]["param"] == "temperature"
    live_api.post(COMPLETIONS, asking())
    assert [submit.json["temperature"] for submit in first.submits] == [0.7]


def test_an_answer_that_quotes_the_key_loses_it(live_api, first):
    first.pieces = [f"You sent {first.key}."]

    assert live_api.post(COMPLETIONS, asking()).json()["choices"][0]["message"]["content"] == "You sent [key]."


def test_numbers_that_json_lacks_become_null(live_api, first):
    first.reply = Response(b'{"choices": [{"message": {"content": "Hi"}, "logprob": -Infinity}]}')
    content = live_api.post(COMPLETIONS, asking()).content

    assert json.loads(content, parse_constant=pytest.fail)["choices"][0]["logprob"] is None


def test_a_dialect_may_set_a_timeout(live_api, first, second):
    first.script("hang")
    with pytest.raises(ApiError, match="did not answer in time"):
        complete(Caller(live_api.user.pk), asking(), Options(timeout=0.05))

    assert (second.requests, money(live_api)) == ([], (0, 0))

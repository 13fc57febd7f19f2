import io
import json

import av
import pytest

from accounts.callers import Caller
from generation.relay.attempts import Options
from generation.relay.chat import complete
from providers.sandbox import chat
from tests.chats import COMPLETIONS, SPEECH, asking, events_in, money, text_in

SCHEMA = {
    "type": "object",
    "properties": {"city": {"type": "string"}, "unit": {"$ref": "#/$defs/Unit"}},
    "$defs": {"Unit": {"enum": ["C", "F"]}},
}
TOOLS = [{"type": "function", "function": {"name": name, "parameters": SCHEMA}} for name in ("weather", "time")]


def message_of(reply):
    return reply.json()["choices"][0]["message"]


def test_the_sandbox_answers_with_marked_text_for_free(test_api, first):
    whole = test_api.post(COMPLETIONS, asking("Why?"))
    events = events_in(
        test_api.post(COMPLETIONS, asking("Why?", stream=True, stream_options={"include_usage": True})).getvalue()
    )

    assert message_of(whole)["content"] == text_in(events) == f"{chat.MARK} No model was asked. You said: Why?"
    assert events[-1]["usage"] == whole.json()["usage"]
    assert (first.requests, money(test_api)) == ([], (0, 0))


@pytest.mark.parametrize(
    ("choice", "name"), [(None, "weather"), ({"type": "function", "function": {"name": "time"}}, "time")]
)
def test_it_calls_a_tool_with_arguments_that_fit(test_api, choice, name):
    [call] = message_of(test_api.post(COMPLETIONS, asking(tools=TOOLS, tool_choice=choice)))["tool_calls"]

    assert call["function"]["name"] == name
    assert json.loads(call["function"]["arguments"]) == {"city": "sandbox", "unit": "C"}


@pytest.mark.parametrize("fields", [{"tool_choice": "none"}, {"messages": [{"role": "tool", "content": "20 C"}]}])
def test_it_answers_in_text_when_no_tool_is_called_for(test_api, fields):
    assert chat.MARK in message_of(test_api.post(COMPLETIONS, asking(tools=TOOLS, **fields)))["content"]


def test_a_schema_that_refers_to_itself_still_gets_json(test_api):
    node = {"properties": {"left": {"$ref": "#/$defs/Node"}, "right": {"$ref": "#/$defs/Node"}}}
    response_format = {"type": "json_schema", "json_schema": {"schema": {**node, "$defs": {"Node": node}}}}
    reply = test_api.post(COMPLETIONS, asking(response_format=response_format, max_tokens=None))

    assert set(json.loads(message_of(reply)["content"])) == {"left", "right"}


@pytest.mark.parametrize(("tag", "code"), [("fail", "provider_error"), ("blocked", "content_blocked")])
def test_tags_make_it_fail(test_api, tag, code):
    text = f"Hi [sandbox:{tag}]"
    replies = [test_api.post(COMPLETIONS, asking(text, stream=stream)) for stream in (False, True)]
    replies.append(test_api.post(SPEECH, {"model": "speaker", "input": text}))

    assert [reply.json()["error"]["code"] for reply in replies] == [code] * 3


def test_the_slow_tag_makes_it_wait(test_api, monkeypatch):
    pauses = []
    monkeypatch.setattr(chat, "time", type("Clock", (), {"sleep": pauses.append}))
    test_api.post(COMPLETIONS, asking("Hi"))
    test_api.post(COMPLETIONS, asking("[sandbox:slow]"))

    assert pauses == [chat.SLOW_REPLY]


def test_a_dialect_may_supply_the_answer(test_api):
    assert complete(Caller(test_api.user.pk, test=True), asking(), Options(sandbox_answer="t2i")).text == "t2i"


@pytest.mark.parametrize(
    ("name", "container"), [("mp3", "mp3"), ("opus", "ogg"), ("aac", "aac"), ("flac", "flac"), ("wav", "wav")]
)
def test_its_speech_is_playable_in_each_format(test_api, name, container):
    reply = test_api.post(SPEECH, {"model": "speaker", "input": "Twenty characters ..", "response_format": name})

    with av.open(io.BytesIO(reply.content)) as audio:
        seconds = sum(frame.samples / frame.sample_rate for frame in audio.decode(audio=0))
        assert (audio.format.name, round(seconds)) == (container, 2)


def test_its_pcm_is_bare_samples(test_api):
    reply = test_api.post(SPEECH, {"model": "speaker", "input": "Hi", "response_format": "pcm"})

    assert (reply["Content-Type"], len(reply.content)) == ("audio/pcm", 2 * 24_000)

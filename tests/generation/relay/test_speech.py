import pytest

from tests.chats import SPEECH, money, speaker
from tests.simulators.base import Response
from tests.simulators.chat import DROP, error_body

SAYING = {"model": "speaker", "input": "你好, kite", "voice": "alloy"}


def test_speech_is_charged_by_characters_and_not_bytes(live_api, first):
    reply = live_api.post(SPEECH, {**SAYING, "response_format": "wav", "speed": 1.5})

    assert (reply.content, reply["Content-Type"], money(live_api)) == (first.audio, "audio/wav", (0, 0.08))
    assert first.submits[0].json == {**SAYING, "model": "upstream-speech", "response_format": "wav", "speed": 1.5}


def test_speech_falls_back(live_api, first, second):
    first.script("server_error")

    assert live_api.post(SPEECH, SAYING).status_code == 200
    assert (len(second.submits), money(live_api)) == (1, (0, 0.08))


@pytest.mark.parametrize(
    ("reply", "code"),
    [
        (Response(b""), "empty_output"),
        (Response({"status": "ok"}), "empty_output"),
        (Response(error_body("blocked")), "content_blocked"),
        (None, "outcome_unknown"),
    ],
)
def test_a_200_without_whole_audio_is_not_charged(live_api, first, second, reply, code):
    first.reply = reply or Response(first.send([b"ID3", DROP]))

    assert live_api.post(SPEECH, SAYING).json()["error"]["code"] == code
    assert (second.requests, money(live_api)) == ([], (0, 0))


@pytest.fixture
def with_voices(load_catalog):
    capabilities = {
        "voice": {"values": ["alloy", "nova"], "default": "nova"},
        "response_format": {"values": ["mp3", "wav"], "default": "wav"},
        "prompt": {"max_chars": 10},
    }
    load_catalog({"models": [speaker("first", capabilities=capabilities)]})


@pytest.mark.parametrize(
    "fields", [{"voice": "bass"}, {"response_format": "flac"}, {"input": "Eleven char"}, {"input": " "}, {"input": 5}]
)
def test_the_models_capabilities_are_checked(live_api, first, with_voices, fields):
    reply = live_api.post(SPEECH, {**SAYING, **fields})

    assert (reply.status_code, [reply.json()["error"]["param"]], first.requests) == (400, list(fields), [])


def test_the_models_defaults_are_sent(live_api, first, with_voices):
    live_api.post(SPEECH, {"model": "speaker", "input": "Hi"})

    assert (first.submits[0].json["voice"], first.submits[0].json["response_format"]) == ("nova", "wav")

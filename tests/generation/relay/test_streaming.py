import socket
import time

import pytest

from accounts.callers import Caller
from generation.models import Call
from generation.relay import streaming
from tests.chats import COMPLETIONS, asking, events_in, hanging_up, money, talker, text_in
from tests.simulators.base import Response
from tests.simulators.chat import DONE, DROP, PAUSE, USAGE, chunk, error_body, frame

TWO_CHUNKS = [frame(chunk({"content": "Four"})), frame(chunk({"content": "more"}))]
#: Five tokens of prompt and two of answer, both estimated.
TWO_CHUNKS_COST = 0.009
ENDING = [frame(chunk({}, "stop")), frame(chunk(usage=USAGE)), DONE]


def start(api, **fields):
    return api.post(COMPLETIONS, asking(stream=True, **fields))


def read_until(pieces, wanted):
    seen = b""
    while wanted not in seen:
        seen += next(pieces)
    return seen


def test_usage_is_asked_for_and_billed_but_sent_only_on_request(live_api, first):
    plain = events_in(start(live_api).getvalue())
    counted = events_in(start(live_api, stream_options={"include_usage": True}).getvalue())

    assert [submit.json["stream_options"] for submit in first.submits] == [{"include_usage": True}] * 2
    assert all(event["choices"] and event["model"] == "talker" for event in plain)
    assert (text_in(plain), counted[:-1]) == ("Hello there.", plain)
    assert (counted[-1]["choices"], counted[-1]["usage"], money(live_api)) == ([], USAGE, (0, 0.042))


def test_chunks_are_passed_on_as_they_arrive_with_heartbeats_between(live_api, first):
    first.frames = [*TWO_CHUNKS, PAUSE, *ENDING]
    pieces = iter(start(live_api).streaming_content)
    seen = read_until(pieces, b"more")

    assert (next(pieces), money(live_api)) == (b": keep-alive\n\n", (0.205, 0))
    first.released.set()
    events = events_in(seen + b"".join(pieces))
    assert (text_in(events), events[0]["choices"][0]["delta"]["role"]) == ("Fourmore", "assistant")
    assert money(live_api) == (0, 0.021)


@pytest.mark.parametrize("reads", [True, False])
def test_a_hang_up_closes_the_upstream_and_settles_on_what_was_made(live_api, first, reads):
    first.frames = [frame(chunk({"content": "Fourmore"})), PAUSE]
    with hanging_up(start(live_api)) as pieces:
        if reads:
            read_until(pieces, b"keep-alive")

    assert first.hung_up.wait(30)
    assert (Call.objects.get().status, money(live_api)) == ("cancelled", (0, TWO_CHUNKS_COST))


@pytest.mark.parametrize("headers_sent", [True, False])
def test_a_hang_up_on_an_upstream_that_has_said_nothing_is_free(live_api, first, monkeypatch, headers_sent):
    monkeypatch.setattr(streaming, "STATUS_WAIT", 0)
    first.frames = [PAUSE]
    first.script("ok" if headers_sent else "hang")
    with hanging_up(start(live_api)) as pieces:
        while not first.submits:
            assert next(pieces) == b": keep-alive\n\n"

    assert first.hung_up.wait(30)
    assert (Call.objects.get().status, money(live_api)) == ("cancelled", (0, 0))


def test_a_client_that_timed_out_just_before_the_first_chunk_pays_nothing(live_api, first, settings):
    settings.GESSO_HEARTBEAT_INTERVAL = 30
    first.frames = [*TWO_CHUNKS, PAUSE]
    ours, theirs = socket.socketpair()
    theirs.close()
    with ours:
        reply = live_api.client.post(COMPLETIONS, asking(stream=True), "application/json", **{"gunicorn.socket": ours})

    assert (reply.status_code, Call.objects.get().status, money(live_api)) == (499, "cancelled", (0, 0))


@pytest.mark.parametrize(
    "event", [frame(error_body("server_error")), b"event: error\ndata: overloaded\n\n", frame({"error": "overloaded"})]
)
def test_an_error_as_the_first_event_falls_back_or_is_an_http_error(live_api, first, event):
    first.frames = [b": hello\n\n", event]
    alone = start(live_api, provider={"only": ["first"]})
    assert (alone.status_code, alone.json()["error"]["code"], money(live_api)) == (502, "provider_error", (0, 0))

    assert text_in(events_in(start(live_api).getvalue())) == "From the second."


@pytest.mark.parametrize(
    ("ending", "code"),
    [([frame(error_body("server_error"))], "provider_error"), ([DROP], "outcome_unknown"), ([], "outcome_unknown")],
)
def test_a_failure_after_two_chunks_is_an_error_event_and_never_a_fallback(live_api, first, second, ending, code):
    first.frames = [*TWO_CHUNKS, *ending]
    events = events_in(start(live_api).getvalue())

    assert (text_in(events), events[-1]["error"]["code"], second.requests) == ("Fourmore", code, [])
    assert (Call.objects.get().status, money(live_api)) == ("failed", (0, TWO_CHUNKS_COST))


@pytest.mark.parametrize("ending", [[frame(chunk({}, "stop"))], [DONE, PAUSE], [b"data: [DONE]"]])
def test_either_a_finish_reason_or_done_ends_an_answer(live_api, first, ending):
    first.frames = [*TWO_CHUNKS, *ending]

    assert text_in(events_in(start(live_api).getvalue())) == "Fourmore"
    assert (Call.objects.get().status, money(live_api)) == ("succeeded", (0, TWO_CHUNKS_COST))


def test_a_vendor_that_ignores_stream_is_streamed_all_the_same(live_api, first):
    first.reply = Response(chunk(choices=[{"message": {"content": "All at once."}}], usage=USAGE))

    assert (text_in(events_in(start(live_api).getvalue())), money(live_api)) == ("All at once.", (0, 0.021))


def test_the_timeout_limits_silence_and_not_the_length_of_a_stream(live_api, first, load_catalog):
    def trickle():
        for _ in range(15):
            time.sleep(0.1)
            yield TWO_CHUNKS[0]
        yield PAUSE

    load_catalog({"models": [talker("first", config={"timeout": 1})]})
    first.frames = trickle()
    events = events_in(start(live_api).getvalue())

    assert (text_in(events), events[-1]["error"]["code"]) == ("Four" * 15, "outcome_unknown")


def test_streams_share_one_upstream_connection(live_api, first):
    first.frames = [b"".join([*TWO_CHUNKS, *ENDING[:-1]])]
    for _ in range(3):
        start(live_api).getvalue()

    assert len(first._server.sockets) == 1


def test_a_dialect_may_transform_each_chunk(live_api):
    answer = streaming.stream(Caller(live_api.user.pk), asking())
    response = answer.response(lambda chunk: {"said": said} if (said := text_in([chunk])) else None)

    assert events_in(response.getvalue()) == [{"said": "Hello"}, {"said": " there"}, {"said": "."}]

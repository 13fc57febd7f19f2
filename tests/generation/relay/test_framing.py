"""How a stream is framed and split never changes its text or its bill."""

import json
import random
from decimal import Decimal

import pytest

from generation.models import Call
from providers.chat import sse
from tests.chats import COMPLETIONS, asking, events_in, text_in
from tests.simulators.chat import USAGE, chunk

PIECES = ["Grüße", " data: [DONE]\n\n", "你好\u2028🪁", "\r: no comment\u0085"]
NOISE = [": ping", ":", "id: 7", "retry: 1000", "event: message", "unknown"]


def spelled(documents, chance):
    """One of the legal ways to write these events."""
    lines = []
    for document in documents:
        lines += chance.choice([[], [], ["data:", ""], ["event: ping", "data: {}", ""], [": idle", ""]])
        text = json.dumps(document, ensure_ascii=chance.random() < 0.5, indent=chance.choice([None, 1]))
        for line in text.split("\n"):
            lines += [f"data:{chance.choice(['', ' '])}{line}", *chance.sample(NOISE, chance.randrange(2))]
        lines.append("")
    lines += chance.choice([["data: [DONE]", ""], ["data:[DONE]"], []])
    text = chance.choice(["", "\ufeff"])
    for line in lines:
        # After a CR, an empty line that ended in LF would be read as the rest of a CRLF.
        text += line + chance.choice(["\r\n", "\r"] if text.endswith("\r") and not line else ["\n", "\r\n", "\r"])
    return text.encode()


def split(data, chance):
    cuts = sorted(chance.sample(range(1, len(data)), chance.choice([0, 5, 200])))
    return [data[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)]


@pytest.mark.parametrize(("usage", "bill"), [([chunk(usage=USAGE)], "0.021"), ([], "0.035")])
def test_any_framing_gives_the_same_text_and_bill(live_api, first, usage, bill):
    documents = [*(chunk({"content": piece}) for piece in PIECES), chunk({}, "stop"), *usage]
    for seed in range(40):
        chance = random.Random(seed)
        first.frames = split(spelled(documents, chance), chance)
        reply = live_api.post(COMPLETIONS, asking(stream=True))

        assert text_in(events_in(reply.getvalue())) == "".join(PIECES), seed
        call = Call.objects.get(pk=reply["Gesso-Job-Id"])
        assert (call.status, call.charged) == ("succeeded", Decimal(bill)), seed


def test_the_parser_reads_a_byte_at_a_time_what_it_reads_at_once():
    for seed in range(100):
        data = spelled([chunk({"content": piece}) for piece in PIECES], random.Random(seed))
        whole, bytewise = sse.Parser(), sse.Parser()
        events = [event for byte in data for event in bytewise.feed(bytes([byte]))]

        assert len(events) >= len(PIECES)
        assert events + bytewise.finish() == whole.feed(data) + whole.finish(), seed


def test_an_event_that_ends_in_a_lone_cr_is_not_kept_waiting():
    assert sse.Parser().feed(b"event: note\rdata: a\rdata:  b\r\r") == [("note", "a\n b")]

"""A small catalog with a chat model and a speech model, and ways to read their replies."""

import json
from contextlib import contextmanager
from unittest.mock import patch

from django.db import connection

from accounts.ledger import wallet_of

COMPLETIONS, SPEECH = "/v1/chat/completions", "/v1/audio/speech"
#: The simulator's usage of 9 and 6 tokens costs 0.021.
TOKEN_PRICE = {"unit": "million_tokens", "input": 1000, "output": 2000}
CHARACTER_PRICE = {"unit": "million_characters", "credits": 10_000}


def talker(*providers, **fields):
    """Each provider is a name, or the fields of its route."""
    routes = [{"provider": each} if isinstance(each, str) else each for each in providers]
    routes = [{"upstreamModel": "upstream-chat", "price": TOKEN_PRICE, **route} for route in routes]
    return {"modelId": "talker", "modelType": 1, "routes": routes, **fields}


def speaker(*providers, **fields):
    routes = [{"provider": name, "upstreamModel": "upstream-speech", "price": CHARACTER_PRICE} for name in providers]
    return {"modelId": "speaker", "modelType": 4, "routes": routes, **fields}


def asking(text="Hi", **fields):
    return {"model": "talker", "messages": [{"role": "user", "content": text}], "max_tokens": 100, **fields}


def events_in(body):
    """The JSON events of a whole stream."""
    *events, done = [line[6:] for line in body.decode().split("\n\n") if line.startswith("data: ")]
    assert done == "[DONE]"
    return [json.loads(event) for event in events]


def text_in(events):
    return "".join(choice["delta"].get("content") or "" for event in events for choice in event.get("choices", []))


def money(api):
    """What a client's user holds and has spent."""
    wallet = wallet_of(api.user.pk)
    return float(wallet.held), float(wallet.spent)


@contextmanager
def hanging_up(response):
    """Give a stream's pieces, and close it as the server does when its client has gone."""
    yield response.streaming_content
    # Django would close the connection that holds the test's transaction.
    with patch.object(connection, "close_if_unusable_or_obsolete"):
        response.close()

"""Drives the adapters whose vendors answer an image request at once, and reads their canned answers."""

import re

import pytest
import responses

from providers.adapters import adapter_class
from providers.adapters.values import Account, GenerationRequest, Task
from providers.failures import ProviderError
from tests.providers.polled_vendors import adapter_for

VENDOR = "https://vendor.example"


def draw(simulator, model, params=None, **fields):
    return adapter_for(simulator).submit_image(GenerationRequest("image", model, "a kite", params or {}, **fields))


def answered(name, status, body, kind="image"):
    """What a submit makes of this answer."""
    with responses.RequestsMock() as mock:
        mock.post(re.compile(VENDOR), status=status, json=body)
        return getattr(_adapter(name), f"submit_{kind}")(GenerationRequest(kind, "model", "a kite"))


def error_of(name, status, body, kind="image"):
    with pytest.raises(ProviderError) as raised:
        answered(name, status, body, kind)
    return raised.value


def polled(name, body, **data):
    with responses.RequestsMock() as mock:
        mock.get(re.compile(VENDOR), json=body)
        return _adapter(name).poll(Task("task-1", data))


def _adapter(name):
    return adapter_class(name)(Account("vendor", VENDOR, "key"))

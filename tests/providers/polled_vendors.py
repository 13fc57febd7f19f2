"""Drives an adapter whose vendor answers every submit with a task."""

from providers.adapters import adapter_class
from providers.adapters.values import Account, GenerationRequest, Reference, Running
from tests import samples


def adapter_for(simulator, path="", key=None):
    return adapter_class(simulator.adapter)(Account("vendor", simulator.url + path, key or simulator.key))


def picture(role="reference_image", color="teal", url=None):
    return Reference(role, "image/png", samples.image(color=color), url)


def start(simulator, kind, model, params=None, prompt="a kite", **fields):
    request = GenerationRequest(kind, model, prompt, params or {}, **fields)
    return getattr(adapter_for(simulator), f"submit_{kind}")(request).task


def finish(simulator, task):
    for _ in range(10):
        if not isinstance(result := adapter_for(simulator).poll(task), Running):
            return result
    raise AssertionError("The task did not end.")


def answer_with(simulator, response, path_ending=""):
    """Replace the simulator's answer to the requests whose path ends so."""
    respond = simulator.respond
    simulator.respond = lambda request: response if request.path.endswith(path_ending) else respond(request)

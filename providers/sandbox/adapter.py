"""The provider behind test keys. A task carries all its own state, so any process can poll it."""

import hashlib
import time
import uuid
from collections.abc import Mapping
from typing import Any

from providers.adapters.base import Adapter
from providers.adapters.values import Account, Failed, Finished, GenerationRequest, Output, Running, Task
from providers.failures import Fault, ProviderError
from providers.sandbox.clips import draw_video
from providers.sandbox.scenery import draw_image

SLOW_SECONDS = 10
DEFAULT_PIXELS = {"image": (1024, 1024), "video": (1280, 720)}
DEFAULT_SECONDS = 5
FAULTS = {
    "[sandbox:fail]": (Fault.PROVIDER, "The sandbox failed, as the prompt asked."),
    "[sandbox:blocked]": (Fault.BLOCKED, "The sandbox blocked the content, as the prompt asked."),
}


class SandboxAdapter(Adapter):
    name = "sandbox"

    def __init__(self, account: Account | None = None) -> None:
        super().__init__(account or Account(self.name, "", ""))

    def submit_image(self, request: GenerationRequest) -> Running | Finished:
        order = _order(request)
        if order["wait"]:
            return _started(order)
        result = _carry_out(order)
        if isinstance(result, Failed):
            raise result.error
        return result

    def submit_video(self, request: GenerationRequest) -> Running:
        return _started(_order(request))

    def poll(self, task: Task) -> Running | Finished | Failed:
        # Another host's clock may be behind.
        elapsed = max(0, time.time() - task.data["started"])
        if elapsed < task.data["wait"]:
            return Running(task, int(100 * elapsed / task.data["wait"]))
        return _carry_out(task.data)

    def cancel(self, task: Task) -> bool:
        return True


def _order(request: GenerationRequest) -> dict[str, Any]:
    params = request.params
    return {
        "kind": request.kind,
        "pixels": list(request.pixels or DEFAULT_PIXELS[request.kind]),
        "seed": hashlib.sha256(ascii((request.prompt, params.get("seed"))).encode()).hexdigest()[:16],
        "count": int(params.get("n") or 1),
        "format": str(params.get("outputFormat", "")).lower(),
        "seconds": _seconds(params.get("duration")),
        "sound": params.get("generateAudio") is True,
        "fault": next((marker for marker in FAULTS if marker in request.prompt), None),
        "wait": SLOW_SECONDS if "[sandbox:slow]" in request.prompt else 0,
        "started": time.time(),
    }


def _seconds(duration: object) -> float:
    """Some models take `auto` or -1, and choose a length themselves."""
    try:
        seconds = float(str(duration).removesuffix("s"))
    except ValueError:
        return DEFAULT_SECONDS
    return seconds if seconds > 0 else DEFAULT_SECONDS


def _started(order: Mapping[str, Any]) -> Running:
    return Running(Task(f"sandbox-{uuid.uuid4().hex}", order), 0)


def _carry_out(order: Mapping[str, Any]) -> Finished | Failed:
    if order["fault"]:
        return Failed(ProviderError(*FAULTS[order["fault"]]))
    width, height = order["pixels"]
    seeds = [f"{order['seed']}-{number}" for number in range(order["count"])]
    if order["kind"] == "video":
        files = [draw_video((width, height), seed, order["seconds"], sound=order["sound"]) for seed in seeds]
    else:
        files = [draw_image((width, height), seed, order["format"]) for seed in seeds]
    raw = {"provider": "sandbox", "placeholder": True, "data": [{"size": f"{width}x{height}"} for _ in files]}
    return Finished([Output(data=file) for file in files], raw)

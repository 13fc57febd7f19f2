"""Videos and images from the Interactions API, always in the background, so that they can be polled and cancelled."""

from typing import Any
from urllib.parse import quote

from providers.adapters.base import Adapter
from providers.adapters.fields import Field, dig, dig_list, put, vendor_fields
from providers.adapters.gemini.errors import raise_for_error, read_error
from providers.adapters.gemini.media import file_output, image_tier, with_tier_and_ratio
from providers.adapters.inputs import take_only
from providers.adapters.values import Failed, Finished, GenerationRequest, Output, Running, Task
from providers.failures import Fault, ProviderError

RATIO = Field("response_format.aspect_ratio")
FIELDS = {
    "image": {"size": Field("response_format.image_size", image_tier), "aspectRatio": RATIO},
    "video": {
        "size": Field("response_format.resolution", str.lower),
        "aspectRatio": RATIO,
        "duration": Field("response_format.duration", "{}s".format),
    },
}
ENDINGS = ("completed", "failed", "cancelled", "incomplete", "budget_exceeded")


def submit(adapter: Adapter, request: GenerationRequest) -> Running | Finished:
    take_only(request, "reference_image", "first_frame")
    # The tags in the text count the images in order, with the first frame ahead of the others.
    images = [*request.with_role("first_frame"), *request.with_role("reference_image")]
    inputs = [{"type": "image", "mime_type": image.mime_type, "data": image.base64} for image in images]
    body = vendor_fields(with_tier_and_ratio(request), FIELDS[request.kind])
    put(body, "response_format.type", request.kind)
    if request.kind == "video":
        body["response_format"].setdefault("delivery", "uri")
    text = _tagged(request) if request.kind == "video" else request.prompt
    body |= {"model": request.upstream_model, "background": True, "store": True}
    body["input"] = [*inputs, {"type": "text", "text": text}]

    document = raise_for_error(adapter.call("POST", "/interactions", json=body, timeout=request.timeout))
    state = _read(adapter, Task(str(document.get("id") or ""), {"interaction": request.kind}), document)
    if isinstance(state, Failed):
        raise state.error
    if isinstance(state, Running) and not state.task.id:
        raise ProviderError(Fault.EMPTY, "The provider accepted the request but named no interaction.")
    return state


def owns(task: Task) -> bool:
    return "interaction" in task.data


def poll(adapter: Adapter, task: Task) -> Running | Finished | Failed:
    return _read(adapter, task, adapter.call("GET", _path(task)))


def cancel(adapter: Adapter, task: Task) -> bool:
    reply = adapter.send("POST", f"{_path(task)}/cancel")
    return reply.json().get("status") == "cancelled" and reply.ok


def _path(task: Task) -> str:
    return f"/interactions/{quote(task.id, safe='')}"


def _tagged(request: GenerationRequest) -> str:
    """No field gives an image its role: a tag in the prompt does. Tags that the caller placed stay where they are."""
    tags = ["<FIRST_FRAME>"] if request.with_role("first_frame") else []
    tags += [f"<IMAGE_REF_{number}>" for number in range(len(request.with_role("reference_image")))]
    return " ".join([*(tag for tag in tags if tag not in request.prompt), request.prompt])


def _read(adapter: Adapter, task: Task, document: dict[str, Any]) -> Running | Finished | Failed:
    status = document.get("status")
    if status not in ENDINGS:
        return Running(task)
    steps = [step for step in dig_list(document, "steps") if dig(step, "type") == "model_output"]
    items = [item for step in steps for item in dig_list(step, "content")]
    outputs = [
        Output.from_base64(str(item["data"])) if item.get("data") else file_output(adapter, str(item["uri"]))
        for item in items
        if dig(item, "type") == task.data["interaction"] and (item.get("data") or item.get("uri"))
    ]
    if outputs:
        return Finished(outputs, document)
    if error := dig(document, "errors", 0) or document.get("error"):
        return Failed(read_error(error))
    if status != "completed":
        return Failed(ProviderError(Fault.PROVIDER, f'The interaction ended as "{status}".', code=status))
    if said := " ".join(str(text) for item in items if (text := dig(item, "text"))):
        return Failed(ProviderError(Fault.EMPTY, f"The model made no {task.data['interaction']}: {said}"))
    return Finished([], document)

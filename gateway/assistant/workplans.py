"""Reads a direct route's body: its own fields, or a WorkPlan's `inputs`."""

import json
from collections.abc import Mapping
from typing import Any

from accounts.callers import Caller
from core.errors import ApiError
from gateway.assistant.intents import Intent
from gateway.assistant.public_links import as_reference
from gateway.openai.base import required_text
from gateway.openai.fields import file_urls
from generation.media.references import intern
from providers.chat.shapes import Document

#: What a WorkPlan has beside its `inputs`.
PLAN_FIELDS = ("need", "type", "title", "engine", "ui")
#: These steer the call. Every other input is written into the message.
CHAT_OPTIONS = (
    *("model", "provider", "stream", "stream_options", "max_tokens", "max_completion_tokens"),
    *("temperature", "top_p", "seed", "stop", "user"),
)
#: The input that says what to make, and the sentence that asks for it.
REQUESTS = {
    Intent.HUMANITIES: ("topic", "Write a piece on this topic, in the language that it is given in."),
    Intent.STEM: ("problem", "Solve this problem, in the language that it is given in."),
    Intent.CODE: ("task", "Write code for this task."),
    Intent.VISION: ("prompt", ""),
}
LABELS = {"length_words": "Length in words", "steps_detail": "Show every step", "specs": "Requirements"}


def unwrapped(data: Mapping[str, Any]) -> dict[str, Any]:
    """`inputs` may come bare, as `{"inputs": ...}` or within their whole WorkPlan. Null and "" count as absent."""
    fields = dict(data)
    for wrapper in ("work", "inputs"):
        if (inner := fields.pop(wrapper, None)) is None:
            continue
        if not isinstance(inner, dict):
            raise ApiError("invalid_request", f"{wrapper} must be an object.", param=wrapper)
        fields = inner | {name: value for name, value in fields.items() if name not in PLAN_FIELDS}
    return {name: value for name, value in fields.items() if value not in (None, "")}


def chat_request(caller: Caller, intent: Intent, data: Mapping[str, Any]) -> Document:
    """An OpenAI chat request, from `messages` or from the inputs of this intent's WorkPlan."""
    inputs = unwrapped(data)
    if "messages" in inputs:
        return inputs
    options = {name: inputs.pop(name) for name in CHAT_OPTIONS if name in inputs}
    subject, instruction = REQUESTS[intent]
    if subject not in inputs and "prompt" not in inputs:
        missing = "messages" if instruction else subject
        raise ApiError("invalid_request", f"Send messages, or a WorkPlan's inputs with {subject}.", param=missing)
    images = _image_parts(caller, inputs.pop("images", None))
    if intent is Intent.VISION and not images:
        raise ApiError("invalid_request", "images must hold at least one image.", param="images")
    asked = [instruction, required_text(inputs, subject)] if subject in inputs else [required_text(inputs, "prompt")]
    details = [_detail(name, value) for name, value in inputs.items() if value != []]
    text = "\n\n".join(filter(None, [*asked, *details]))
    content = [{"type": "text", "text": text}, *images] if images else text
    return {**options, "messages": [{"role": "user", "content": content}]}


def _image_parts(caller: Caller, images: Any) -> list[Document]:
    listed = images if isinstance(images, list) else [images]
    urls = file_urls([image.get("data") or image if isinstance(image, dict) else image for image in listed], "images")
    return [{"type": "image_url", "image_url": {"url": _checked(caller, url)}} for url in urls]


def _checked(caller: Caller, url: str) -> str:
    """Bare base64 names no type, which a vendor needs. As an asset it is checked, and its type is read."""
    url = as_reference(caller, url)
    if not url.lower().startswith(("http://", "https://", "data:", "asset:")):
        url = f"data:;base64,{url}"
    return intern(caller, url, param="images")


def _detail(name: str, value: Any) -> str:
    label = LABELS.get(name) or name.replace("_", " ").capitalize()
    if isinstance(value, list):
        return "\n".join([f"{label}:", *(f"- {_written(item)}" for item in value)])
    return f"{label}: {_written(value)}"


def _written(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

"""Builds and reads OpenAI's chat objects."""

import re
import secrets
import time
from collections.abc import Iterator, Mapping
from typing import Any

Document = dict[str, Any]

WORD = re.compile(r"\S+\s*|\s+")


def completion(model: str, message: Mapping[str, Any]) -> Document:
    """A whole reply whose one choice is this assistant message."""
    finish_reason = "tool_calls" if message.get("tool_calls") else "stop"
    return {
        "id": f"chatcmpl-{secrets.token_hex(12)}",
        "object": "chat.completion",
        "created": int(time.time()),
        "model": model,
        "choices": [{"index": 0, "message": {"role": "assistant", **message}, "finish_reason": finish_reason}],
    }


def chunks_of(reply: Mapping[str, Any]) -> Iterator[Document]:
    """A whole reply as the chunks that would have streamed it, a word at a time."""
    head = {name: value for name, value in reply.items() if name not in ("choices", "usage")}
    head["object"] = "chat.completion.chunk"
    for position, choice in enumerate(objects_in(reply.get("choices"))):
        index = choice.get("index", position)
        for delta in _deltas(choice.get("message")):
            yield {**head, "choices": [{"index": index, "delta": delta, "finish_reason": None}]}
        finish_reason = choice.get("finish_reason") or "stop"
        yield {**head, "choices": [{"index": index, "delta": {}, "finish_reason": finish_reason}]}
    if reply.get("usage"):
        yield {**head, "choices": [], "usage": reply["usage"]}


def _deltas(message: Any) -> Iterator[Document]:
    rest = dict(message) if isinstance(message, dict) else {}
    text, tool_calls = text_of(rest.pop("content", None)), objects_in(rest.pop("tool_calls", None))
    yield {**rest, "role": "assistant", "content": ""}
    for word in WORD.findall(text):
        yield {"content": word}
    for index, tool_call in enumerate(tool_calls):
        yield {"tool_calls": [{**tool_call, "index": index}]}


def text_of(content: Any) -> str:
    """The text of a message's `content`, which is a string or a list of parts."""
    if isinstance(content, str):
        return content
    return "\n".join(part["text"] for part in objects_in(content) if isinstance(part.get("text"), str))


def objects_in(value: Any) -> list[Document]:
    """The JSON objects of a list; none if it is anything else."""
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []

"""The sandbox's chat: marked text, or a call of a tool that was offered."""

import json
import secrets
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from providers.chat.shapes import Document, chunks_of, completion, objects_in, text_of
from providers.chat.upstream import Audio
from providers.chat.usage import QUARTERS, Meter, estimate_prompt
from providers.failures import ProviderError
from providers.sandbox.adapter import FAULTS
from providers.sandbox.speech import melody

MARK = "[Gesso sandbox placeholder]"
LONGEST_ECHO = 200
#: What `[sandbox:slow]` adds to a whole reply, and to each chunk of a stream, in seconds.
SLOW_REPLY, SLOW_CHUNK = 5, 0.3
MOST_SAMPLE_VALUES = 200
SAMPLE_BY_TYPE = {"string": "sandbox", "integer": 1, "number": 1, "boolean": True, "array": [], "null": None}


@dataclass(frozen=True)
class SandboxUpstream:
    #: Said in place of the marked text.
    answer: str | None = None

    def complete(self, request: Mapping[str, Any]) -> Document:
        if _act_on_tags(_prompt_of(request)):
            time.sleep(SLOW_REPLY)
        return self._reply(request)

    def stream(self, request: Mapping[str, Any]) -> Iterator[Document | None]:
        slow = _act_on_tags(_prompt_of(request))
        for chunk in chunks_of(self._reply(request)):
            yield chunk
            if slow:
                time.sleep(SLOW_CHUNK)

    def speak(self, request: Mapping[str, Any]) -> Audio:
        if _act_on_tags(request["input"]):
            time.sleep(SLOW_REPLY)
        return melody(request)

    def _reply(self, request: Mapping[str, Any]) -> Document:
        message = {"content": self.answer} if self.answer is not None else _tool_call(request) or _text(request)
        reply = completion("sandbox", message)
        choice = reply["choices"][0]
        limit = request.get("max_completion_tokens") or request.get("max_tokens")
        if limit and self.answer is None and len(message["content"] or "") > limit * QUARTERS:
            choice["message"]["content"], choice["finish_reason"] = message["content"][: limit * QUARTERS], "length"
        reply["choices"] = [{**choice, "index": index} for index in range(request.get("n") or 1)]
        meter = Meter(estimate_prompt(request))
        meter.read(reply)
        return {**reply, "usage": meter.usage()}


def _prompt_of(request: Mapping[str, Any]) -> str:
    said = (text_of(message.get("content")) for message in reversed(request["messages"]) if message["role"] == "user")
    return next(said, "")


def _act_on_tags(prompt: str) -> bool:
    """Fail as the prompt's tags ask, and say whether they ask for a slow answer."""
    for tag, failure in FAULTS.items():
        if tag in prompt:
            raise ProviderError(*failure)
    return "[sandbox:slow]" in prompt


def _text(request: Mapping[str, Any]) -> Document:
    text = f"{MARK} No model was asked. You said: {_prompt_of(request)[:LONGEST_ECHO]}"
    match request.get("response_format"):
        case {"type": "json_schema", "json_schema": {"schema": dict(schema)}}:
            text = json.dumps(_sample(schema))
        case {"type": "json_object"}:
            text = json.dumps({"text": text})
    return {"content": text}


def _tool_call(request: Mapping[str, Any]) -> Document | None:
    """Call the tool that was named, else the first. Left to choose, it answers in text once it has a tool's result."""
    functions = objects_in([tool.get("function") for tool in objects_in(request.get("tools"))])
    match request.get("tool_choice"):
        case {"function": {"name": name}}:
            functions = [function for function in functions if function.get("name") == name]
        case choice if choice == "none" or (choice != "required" and request["messages"][-1]["role"] == "tool"):
            return None
    if not functions:
        return None
    schema = functions[0].get("parameters") or {}
    function = {"name": functions[0].get("name"), "arguments": json.dumps(_sample(schema))}
    call = {"id": f"call_sandbox_{secrets.token_hex(8)}", "type": "function", "function": function}
    return {"content": None, "tool_calls": [call]}


def _sample(schema: Any) -> Any:
    """A value that fits a simple JSON schema."""
    definitions = schema.get("$defs") if isinstance(schema, dict) else None
    # Definitions that refer to each other would otherwise expand without end.
    values_left = iter(range(MOST_SAMPLE_VALUES))

    def fitting(node: Any) -> Any:
        if next(values_left, None) is None:
            return None
        match node:
            case {"const": value} | {"enum": [value, *_]} | {"default": value}:
                return value
            case {"$ref": str(path)} if isinstance(definitions, dict):
                return fitting(definitions.get(path.rpartition("/")[2]))
            case {"anyOf": [first, *_]} | {"oneOf": [first, *_]}:
                return fitting(first)
            case {"properties": dict(properties)}:
                return {name: fitting(nested) for name, nested in properties.items()}
            case {"type": str(name)} | {"type": [str(name), *_]}:
                return SAMPLE_BY_TYPE.get(name, {})
        return {}

    return fitting(schema)

"""How many tokens a call used: the vendor's count where it gives one, else an estimate."""

import json
from collections.abc import Mapping
from typing import Any

from providers.chat.shapes import Document, objects_in

#: An estimate counts in quarters of a token: one for an ASCII character, four for any other.
QUARTERS = 4
TOKENS_PER_MESSAGE = 4
#: An image, sound or file counts as this much, however long its base64 is.
TOKENS_PER_ATTACHMENT = 1000
MOST_TOKENS = 1_000_000_000
WRITTEN_FIELDS = ("content", "reasoning_content", "reasoning", "refusal")


def estimate_prompt(request: Mapping[str, Any]) -> int:
    quarters = sum(
        _quarters(json.dumps(request[name], ensure_ascii=False))
        for name in ("tools", "functions", "response_format")
        if request.get(name)
    )
    for message in request["messages"]:
        quarters += TOKENS_PER_MESSAGE * QUARTERS + _written(message)
    return _tokens(quarters)


class Meter:
    """Reads a reply or its chunks as they pass. How the text was split never changes the count."""

    def __init__(self, prompt_estimate: int = 0) -> None:
        self.input_tokens = prompt_estimate
        self._reported: Document = {}
        self._counted_output = 0
        self._uncounted_quarters = 0

    @property
    def output_tokens(self) -> int:
        return self._counted_output + _tokens(self._uncounted_quarters)

    def read(self, document: Mapping[str, Any]) -> None:
        for choice in objects_in(document.get("choices")):
            message = choice.get("delta") or choice.get("message")
            if isinstance(message, dict):
                self._uncounted_quarters += _written(message)
        if isinstance(usage := document.get("usage"), dict):
            self._reported = usage
            # Some vendors fill in zeros where they did not count.
            self.input_tokens = _count(usage, "prompt_tokens", "input_tokens") or self.input_tokens
            if output := _count(usage, "completion_tokens", "output_tokens"):
                self._counted_output, self._uncounted_quarters = output, 0

    def usage(self) -> Document:
        """The `usage` object that is billed, with whatever details the vendor added."""
        return {
            **self._reported,
            "prompt_tokens": self.input_tokens,
            "completion_tokens": self.output_tokens,
            "total_tokens": self.input_tokens + self.output_tokens,
        }


def _written(message: Mapping[str, Any]) -> int:
    quarters = 0
    for name in WRITTEN_FIELDS:
        if value := message.get(name):
            quarters += sum(map(_part, objects_in(value))) if isinstance(value, list) else _quarters(value)
    for call in objects_in(message.get("tool_calls")):
        if isinstance(function := call.get("function"), dict):
            quarters += _quarters(function.get("name")) + _quarters(function.get("arguments"))
    return quarters


def _part(part: Document) -> int:
    return _quarters(part["text"]) if "text" in part else TOKENS_PER_ATTACHMENT * QUARTERS


def _quarters(text: Any) -> int:
    if not isinstance(text, str):
        return 0
    if text.isascii():
        return len(text)
    plain = len(text.encode("ascii", "ignore"))
    return plain + (len(text) - plain) * QUARTERS


def _tokens(quarters: int) -> int:
    return -(-quarters // QUARTERS)


def _count(usage: Document, name: str, other_name: str) -> int:
    try:
        count = int(usage.get(name) or usage.get(other_name) or 0)
    except (TypeError, ValueError, OverflowError):
        return 0
    return count if 0 < count <= MOST_TOKENS else 0

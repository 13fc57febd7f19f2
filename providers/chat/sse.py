"""Server-sent events: an incremental parser for every legal spelling, and a writer for the usual one."""

import json
from codecs import BOM_UTF8
from collections.abc import Mapping
from typing import Any, NamedTuple

DONE = b"data: [DONE]\n\n"
HEARTBEAT = b": keep-alive\n\n"

# ASCII survives clients that guess the charset or split lines at U+2028, and half of a surrogate pair.
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def event(document: Mapping[str, Any]) -> bytes:
    return f"data: {_encode(document)}\n\n".encode()


class Event(NamedTuple):
    name: str
    data: str


class Parser:
    """Feed it a stream in pieces that may end anywhere, even inside a character or a CRLF."""

    def __init__(self) -> None:
        self._unfinished: list[bytes] = []
        self._after_cr = False
        self._at_start = True
        self._name = b""
        self._data: list[bytes] = []

    def feed(self, piece: bytes) -> list[Event]:
        if not piece:
            return []
        if self._after_cr and piece.startswith(b"\n"):
            piece = piece[1:]
        self._after_cr = piece.endswith(b"\r")
        lines = piece.splitlines()
        rest = lines.pop() if lines and not piece.endswith((b"\n", b"\r")) else None
        if lines and self._unfinished:
            lines[0] = b"".join((*self._unfinished, lines[0]))
            self._unfinished.clear()
        if rest:
            self._unfinished.append(rest)
        return self._read(lines)

    def finish(self) -> list[Event]:
        """The last event, if the stream ended without its blank line."""
        return self._read([b"".join(self._unfinished), b""])

    def _read(self, lines: list[bytes]) -> list[Event]:
        if lines and self._at_start:
            lines[0], self._at_start = lines[0].removeprefix(BOM_UTF8), False
        events = []
        for line in lines:
            if line:
                field, _, value = line.partition(b":")
                if field == b"data":
                    self._data.append(value.removeprefix(b" "))
                elif field == b"event":
                    self._name = value.strip()
                continue
            if self._data:
                events.append(
                    Event(self._name.decode(errors="replace"), b"\n".join(self._data).decode(errors="replace"))
                )
            self._name, self._data = b"", []
        return events

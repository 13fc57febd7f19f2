"""A load generator that costs little CPU, and counts a reply only if it is the right one."""

import asyncio
import json
import re
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Protocol

from benchmarks.rig.processes import HOST

CONTENT_LENGTH = re.compile(rb"content-length: *(\d+)", re.IGNORECASE)
#: Says whether the body of a 2xx reply is right. It may also raise, as reading a wrong one would.
Check = Callable[[bytes], object]


class Target(Protocol):
    port: int
    key: str


@dataclass
class Outcome:
    asked: int
    seconds: float = 0
    #: Of the right replies, in seconds.
    latencies: list[float] = field(default_factory=list)
    first_failure: str = ""

    @property
    def correct(self) -> int:
        return len(self.latencies)

    @property
    def per_second(self) -> float:
        return self.correct / self.seconds

    @property
    def median_ms(self) -> float:
        return statistics.median(self.latencies) * 1000


def send(
    target: Target, path: str, body: Any, check: Check, *, count: int, at_once: int = 1, timeout: float = 120
) -> Outcome:
    """POST `body`, or GET if it is None, `count` times over `at_once` kept connections. Stops at the timeout."""
    content = b"" if body is None else json.dumps(body).encode()
    request = (
        f"{'GET' if body is None else 'POST'} {path} HTTP/1.1\r\nHost: {HOST}:{target.port}\r\n"
        f"Authorization: Bearer {target.key}\r\nContent-Type: application/json\r\n"
        f"Content-Length: {len(content)}\r\n\r\n"
    ).encode() + content
    outcome, turns = Outcome(count), iter(range(count))

    async def run() -> None:
        clients = (_client(target.port, request, check, turns, outcome) for _ in range(at_once))
        with suppress(TimeoutError):
            await asyncio.wait_for(asyncio.gather(*clients), timeout)

    began = time.perf_counter()
    asyncio.run(run())
    outcome.seconds = time.perf_counter() - began
    if outcome.correct < count:
        problem = f"{count - outcome.correct} of {count} requests failed: {outcome.first_failure or 'out of time'}"
        if not outcome.correct:
            raise SystemExit(problem)
        print(problem)
    return outcome


async def _client(port: int, request: bytes, check: Check, turns: Iterator[int], outcome: Outcome) -> None:
    writer = None
    for _ in turns:
        began, received = time.perf_counter(), b""
        try:
            if writer is None:
                reader, writer = await asyncio.open_connection(HOST, port)
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            received = await _body(reader, head)
            seconds = time.perf_counter() - began
            if not head.startswith(b"HTTP/1.1 2") or not check(received):
                raise ValueError(head.partition(b"\r\n")[0].decode())
            outcome.latencies.append(seconds)
        except (OSError, EOFError, ValueError, LookupError, TypeError) as error:
            outcome.first_failure = outcome.first_failure or f"{error!r} {received[-300:]!r}"
            if writer:
                writer.close()
            writer = None
    if writer:
        writer.close()


async def _body(reader: asyncio.StreamReader, head: bytes) -> bytes:
    if length := CONTENT_LENGTH.search(head):
        return await reader.readexactly(int(length[1]))
    pieces = []
    while size := int(await reader.readline(), 16):
        pieces.append((await reader.readexactly(size + 2))[:-2])
    await reader.readline()
    return b"".join(pieces)

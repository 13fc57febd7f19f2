"""Lets one thread cut off the provider call that another is blocked in, even before the reply's headers."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import Any

_current: ContextVar["Interrupter | None"] = ContextVar("interrupter", default=None)


class Interrupter:
    def __init__(self) -> None:
        self.interrupted = False
        self._watched: tuple[Any, socket.socket] | None = None

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Cover the requests that this thread makes inside the block."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)
            self._watched = None

    def interrupt(self) -> None:
        self.interrupted = True
        if watched := self._watched:
            connection, sock = watched
            # A connection that went back to the pool may be carrying somebody else's call by now.
            if connection.interrupter is self:
                with suppress(OSError):
                    sock.shutdown(socket.SHUT_RDWR)

    def watch(self, connection: Any) -> None:
        self._watched = connection, connection.sock
        if self.interrupted:
            self.interrupt()


@cache
def interruptible(base: Any) -> type:
    """A urllib3 connection class whose requests the current `Interrupter` can cut off."""

    class Connection(base):
        def request(self, *args: Any, **kwargs: Any) -> None:
            self.interrupter = _current.get()
            super().request(*args, **kwargs)
            if self.interrupter:
                self.interrupter.watch(self)

    return Connection

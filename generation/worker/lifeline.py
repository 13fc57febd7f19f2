"""Ties a cluster's processes to their supervisor.

They inherit one end of a socket pair. When the supervisor shuts the other end, or dies, each finishes the paid calls
that it has in hand and exits. django-q2's own stop waits on queues that one killed process can lock for ever.
"""

import os
import select
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, ClassVar

from django.dispatch import receiver
from django_q.signals import post_spawn

#: Set in a cluster's process once its line is cut.
cut = threading.Event()
#: Held by a task for as long as its process must not exit.
keep_alive = threading.Lock()


class Lifeline:
    _all: ClassVar[list["Lifeline"]] = []
    _inherited: ClassVar[socket.socket | None] = None

    def __init__(self) -> None:
        self._own_end, self._far_end = socket.socketpair()
        Lifeline._all.append(self)

    @contextmanager
    def given_to_forks(self) -> Iterator[None]:
        Lifeline._inherited = self._far_end
        try:
            yield
        finally:
            Lifeline._inherited = None
            self._far_end.close()

    def cut(self) -> None:
        with suppress(OSError):
            self._own_end.shutdown(socket.SHUT_WR)

    @property
    def everyone_left(self) -> bool:
        return bool(select.select([self._own_end], [], [], 0)[0])

    def close(self) -> None:
        Lifeline._all.remove(self)
        self._own_end.close()

    @classmethod
    def after_fork(cls) -> None:
        for lifeline in list(cls._all):
            lifeline.close()
        if cls._inherited:
            threading.Thread(target=_exit_when_cut, args=(cls._inherited,), daemon=True).start()


def _exit_when_cut(line: socket.socket) -> None:
    with suppress(OSError):
        line.recv(1)
    cut.set()
    with keep_alive:
        os._exit(0)


@receiver(post_spawn)
def leave_stopping_to_the_supervisor(**kwargs: Any) -> None:
    # A service manager signals the whole group, which would otherwise kill calls in flight.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)


os.register_at_fork(after_in_child=Lifeline.after_fork)

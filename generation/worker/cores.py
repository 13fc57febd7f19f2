"""Keeps the dispatcher and the threads that poll on one core.

They can only run in turn, and a poll hands over the interpreter lock seven times. Across cores, each hand-over has to
wake another core, which costs about a third of the polls that a cluster can make.
"""

import os
import random
import threading
from contextlib import suppress


class SharedCore:
    """It does nothing where the system cannot place threads."""

    def __init__(self) -> None:
        self._allowed = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
        self._threads: list[int] = []

    def join(self) -> None:
        self._threads.append(threading.get_native_id())

    def stay_out(self) -> None:
        """For a new thread, which would otherwise keep the core of the one that started it."""
        self._place([0], self._allowed)

    def move(self) -> None:
        """To a core at random, so that two clusters on a host never share one for long."""
        self._place(self._threads, self._allowed and [random.choice(self._allowed)])

    def release(self) -> None:
        self._place(self._threads, self._allowed)

    def _place(self, threads: list[int], cores: list[int]) -> None:
        for thread in threads if cores else ():
            with suppress(OSError):
                os.sched_setaffinity(thread, cores)

"""Counters and histograms that all processes share. Each counts in memory, and adds to the database once a second."""

import json
import logging
import os
import threading
import time
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import DatabaseError, InterfaceError, connection

logger = logging.getLogger(__name__)

FLUSH_INTERVAL = 1.0
ADD = """
    INSERT INTO generation_tally AS t (series, value) VALUES {rows}
    ON CONFLICT (series) DO UPDATE SET value = t.value + excluded.value
"""

#: A metric's name, its label values and, for a histogram, the bucket or `sum`.
Series = tuple[str, ...]

_pending: dict[Series, float] = defaultdict(float)
_lock = threading.Lock()


@dataclass(frozen=True)
class Counter:
    name: str
    description: str
    labels: Sequence[str]

    def add(self, *labels: str) -> None:
        with _lock:
            _pending[self.name, *labels] += 1


@dataclass(frozen=True)
class Histogram:
    name: str
    description: str
    labels: Sequence[str]
    bounds: Sequence[float]

    def observe(self, value: float, *labels: str) -> None:
        index = bisect_left(self.bounds, value)
        bucket = str(self.bounds[index]) if index < len(self.bounds) else "+Inf"
        with _lock:
            _pending[self.name, *labels, bucket] += 1
            _pending[self.name, *labels, "sum"] += value

    @contextmanager
    def timing(self, *labels: str) -> Iterator[None]:
        began = time.monotonic()
        try:
            yield
        finally:
            self.observe(time.monotonic() - began, *labels)


def flush() -> None:
    """Add this process's counts to the shared ones. If the database is away, they are kept for the next time."""
    with _lock:
        # Sorted, so that two processes lock their rows in the same order.
        counts = sorted(_pending.items())
        _pending.clear()
    if not counts:
        return
    try:
        with connection.cursor() as cursor:
            values = [part for series, count in counts for part in (json.dumps(series), count)]
            cursor.execute(ADD.format(rows=", ".join(["(%s, %s)"] * len(counts))), values)
    except (DatabaseError, InterfaceError):
        with _lock:
            for series, count in counts:
                _pending[series] += count
        raise


def keep_flushing() -> None:
    """A web process runs this in a thread. In a cluster the dispatcher flushes."""
    while True:
        time.sleep(FLUSH_INTERVAL)
        try:
            flush()
        except (DatabaseError, InterfaceError) as error:
            logger.warning("Could not save the metrics: %s", error)
        finally:
            connection.close()


os.register_at_fork(after_in_child=_pending.clear)

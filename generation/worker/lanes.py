"""A lane is one kind of work with its own threads, so that slow submits never starve polls."""

import logging
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import datetime, timedelta
from typing import Any, Generic, TypeVar
from uuid import UUID

from django.conf import settings
from django.db import InterfaceError, OperationalError, models
from django.utils import timezone

logger = logging.getLogger(__name__)

Row = TypeVar("Row", bound=models.Model)

#: The database is away or busy. What could not be written is kept and written again.
DATABASE_TROUBLE = (InterfaceError, OperationalError)


def lease_end() -> datetime:
    return timezone.now() + timedelta(seconds=settings.GESSO_JOB_LEASE)


class Lane(ABC, Generic[Row]):
    """Claims rows and records outcomes on the dispatcher's thread; the calls between run without a database.

    The model has a `lease` and a `due_at`, which under a lease is the time when another worker may take the row.
    """

    model: type[Row]
    #: How many rows may be claimed for each thread.
    backlog = 1

    def __init__(self, lease: UUID, wake: threading.Event, threads: int) -> None:
        self.lease = lease
        self.in_flight: dict[Any, Row] = {}
        self.finished: deque[tuple[Row, Future[Any]]] = deque()
        self._wake = wake
        self._capacity = threads * self.backlog
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix=type(self).__name__)

    @abstractmethod
    def claim(self) -> None:
        """Lease up to `room` due rows, and `run` a call for each."""

    @abstractmethod
    def record(self, row: Row, outcome: Any) -> None:
        """Write what a call returned, if the lease is still ours. It may be repeated after database trouble."""

    @property
    def room(self) -> int:
        return self._capacity - len(self.in_flight)

    def run(self, row: Row, call: Callable[..., Any], *arguments: Any) -> None:
        self.in_flight[row.pk] = row
        self._pool.submit(call, *arguments).add_done_callback(lambda future: self.on_finish(row, future))

    def on_finish(self, row: Row, future: Future[Any]) -> None:
        self.finished.append((row, future))
        self._wake.set()

    def record_finished(self) -> None:
        for _ in range(len(self.finished)):
            row, future = self.finished[0]
            self.in_flight.pop(row.pk, None)
            try:
                self.record(row, future.result())
            except DATABASE_TROUBLE:
                self.in_flight[row.pk] = row
                raise
            except Exception:
                # Its lease runs out, and the count of its claims stops it from failing for ever.
                logger.exception("Could not record the step of %s %s", self.model.__name__, row.pk)
            self.finished.popleft()

    def renew_leases(self) -> None:
        if self.in_flight:
            self.model._default_manager.filter(pk__in=list(self.in_flight), lease=self.lease).update(due_at=lease_end())

    def close(self) -> None:
        self._pool.shutdown(wait=False)

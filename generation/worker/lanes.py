"""A lane is one kind of work with its own threads, so that slow submits never starve polls."""

import logging
import time
import uuid
from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, ClassVar, Generic, TypeVar

from django.conf import settings
from django.db import InterfaceError, OperationalError, models
from django.utils import timezone

logger = logging.getLogger(__name__)

Row = TypeVar("Row", bound=models.Model)

#: The database is away or busy. What could not be written is kept and written again.
DATABASE_TROUBLE = (InterfaceError, OperationalError)
#: The pauses between tries to write one outcome. No try is made while the database is away, so an outage of any
#: length uses up one, and only an outcome that a working database keeps refusing uses up all.
WRITE_PAUSES = (0, 0, 1, 2, 4, 8, 15, *[30] * 20)


def lease_end() -> datetime:
    return timezone.now() + timedelta(seconds=settings.GESSO_JOB_LEASE)


@dataclass(eq=False)
class Report(Generic[Row]):
    """What a call returned, until it is written. The outcome of a call that raised is None."""

    row: Row
    outcome: Any = None
    failed_writes: int = 0
    write_at: float = 0


class Lane(ABC, Generic[Row]):
    """Claims rows and records outcomes on the dispatcher's thread; the calls between run without a database.

    The model has a `lease` and a `due_at`, which under a lease is the time when another worker may take the row.
    """

    model: type[Row]
    #: What else to write whenever a lease is renewed.
    renewal: ClassVar[dict[str, Any]] = {}

    def __init__(self, threads: int, thread_start: Callable[[], None] | None = None) -> None:
        self.lease = uuid.uuid4()
        self.threads = threads
        self.in_flight: dict[Any, Row] = {}
        self.finished: deque[Report[Row]] = deque()
        self._pools: dict[Hashable, ThreadPoolExecutor] = defaultdict(
            lambda: ThreadPoolExecutor(threads, thread_name_prefix=type(self).__name__, initializer=thread_start)
        )

    @abstractmethod
    def claim(self) -> None:
        """Lease the due rows that there is room for, and `run` a call for each."""

    @abstractmethod
    def record(self, row: Row, outcome: Any) -> None:
        """Write what a call returned, if the lease is still ours. It may be repeated after database trouble."""

    def record_together(self, reports: list[Report[Row]]) -> list[Report[Row]]:
        """Write those that can share their statements, and return the others. If it fails, all are written singly."""
        return reports

    def run(self, row: Row, call: Callable[[], Any], *, pool: Hashable = None) -> None:
        self.in_flight[row.pk] = row
        try:
            self._pools[pool].submit(self._call, Report(row), call)
        except RuntimeError as error:
            logger.warning("The call waits for a thread that is running already: %s", error)

    def record_finished(self) -> None:
        now, reports = time.monotonic(), [self.finished.popleft() for _ in range(len(self.finished))]
        left = deque(report for report in reports if report.failed_writes and report.write_at <= now)
        self.finished.extend(report for report in reports if report.write_at > now)
        left.extendleft(reversed(self._try_together([report for report in reports if not report.failed_writes])))
        try:
            while left:
                self._try_singly(left.popleft())
        finally:
            self.finished.extend(left)

    def renew_leases(self) -> None:
        if self.in_flight:
            ours = self.model._default_manager.filter(pk__in=list(self.in_flight), lease=self.lease)
            ours.update(due_at=lease_end(), **self.renewal)

    def close(self) -> None:
        for pool in self._pools.values():
            pool.shutdown(wait=False)

    def _call(self, report: Report[Row], call: Callable[[], Any]) -> None:
        try:
            report.outcome = call()
        except Exception:
            logger.exception("The step of %s %s failed", self.model.__name__, report.row.pk)
        finally:
            self.finished.append(report)

    def _try_together(self, reports: list[Report[Row]]) -> list[Report[Row]]:
        try:
            left = self.record_together(reports) if reports else []
        except Exception as error:
            logger.warning("Could not record %d steps together: %r", len(reports), error)
            return reports
        for report in set(reports).difference(left):
            del self.in_flight[report.row.pk]
        return left

    def _try_singly(self, report: Report[Row]) -> None:
        # First, because recording may start the row's next call.
        row = self.in_flight.pop(report.row.pk)
        try:
            if report.outcome is not None:
                self.record(row, report.outcome)
        except Exception as error:
            if isinstance(error, DATABASE_TROUBLE) and report.failed_writes < len(WRITE_PAUSES):
                report.write_at = time.monotonic() + WRITE_PAUSES[report.failed_writes]
                report.failed_writes += 1
                self.in_flight[row.pk] = row
                self.finished.append(report)
                raise
            # Its lease runs out, and the count of its claims stops it from failing for ever.
            logger.exception("Could not record the step of %s %s", self.model.__name__, row.pk)

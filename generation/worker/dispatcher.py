"""The loop that claims due work, hands it to threads and records what they find. All its SQL is on one thread."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.db import connection, reset_queries

from generation.metrics import tallies
from generation.worker.chores import QUICK_CHORES
from generation.worker.cores import SharedCore
from generation.worker.job_lanes import DownloadLane, PollLane
from generation.worker.lanes import DATABASE_TROUBLE, Lane
from generation.worker.submit_lane import SubmitLane
from generation.worker.webhook_lane import WebhookLane

logger = logging.getLogger(__name__)

ROUND_INTERVAL = 0.025
#: A round costs much the same for one job as for ten. A busy worker therefore lets work gather: it spaces its rounds
#: at this many times their CPU time, up to this many intervals.
SPACING = 4
TROUBLE_PAUSE = 0.5
BEAT_INTERVAL = 1.0
#: A frozen host must neither keep its locks for ever, nor stop a dispatcher that waits for one from renewing leases.
LIMIT_LOCKS = "SET idle_in_transaction_session_timeout = '15s'; SET lock_timeout = '3s'"
LIFT_LIMITS = "RESET idle_in_transaction_session_timeout; RESET lock_timeout"


class Dispatcher:
    def __init__(self) -> None:
        self._core = SharedCore()
        self.lanes: list[Lane[Any]] = [
            SubmitLane(settings.GESSO_SUBMIT_THREADS, self._core.stay_out),
            PollLane(settings.GESSO_POLL_THREADS, self._core.join),
            DownloadLane(settings.GESSO_DOWNLOAD_THREADS, self._core.stay_out),
            WebhookLane(settings.GESSO_WEBHOOK_THREADS, self._core.stay_out),
        ]
        self._leading = True
        self._next_beat = 0.0

    @property
    def busy(self) -> bool:
        return any(lane.in_flight for lane in self.lanes)

    def run(self, *, still_leading: Callable[[], bool], must_stop: Callable[[], bool]) -> None:
        """Dispatch until either callback says otherwise, then finish and record the calls in flight.

        `still_leading` is asked once a beat and may use the database; `must_stop` is asked every round.
        """
        self._core.join()
        try:
            while self._leading or self.busy:
                began, cpu_before = time.monotonic(), time.thread_time()
                try:
                    self._leading = self._leading and not must_stop()
                    self._round(still_leading)
                except DATABASE_TROUBLE as error:
                    logger.warning("The database is not answering; keeping what is in hand: %s", error)
                    connection.close()
                    self._next_beat = 0
                    time.sleep(TROUBLE_PAUSE)
                interval = max(ROUND_INTERVAL, SPACING * min(time.thread_time() - cpu_before, ROUND_INTERVAL))
                time.sleep(max(0, began + interval - time.monotonic()))
            with suppress(*DATABASE_TROUBLE):
                tallies.flush()
                _on_postgres(LIFT_LIMITS)
        finally:
            self._core.release()
            for lane in self.lanes:
                lane.close()

    def _round(self, still_leading: Callable[[], bool]) -> None:
        work: list[Callable[[], object]] = [lane.record_finished for lane in self.lanes]
        if time.monotonic() >= self._next_beat:
            self._beat(still_leading)
            work += [tallies.flush, *(QUICK_CHORES if self._leading else ())]
        if self._leading:
            work += [lane.claim for lane in self.lanes]
        for piece in work:
            _survive(piece)

    def _beat(self, still_leading: Callable[[], bool]) -> None:
        self._next_beat = time.monotonic() + min(BEAT_INTERVAL, settings.GESSO_JOB_LEASE / 8)
        self._core.move()
        reset_queries()
        _on_postgres(LIMIT_LOCKS)
        for lane in self.lanes:
            _survive(lane.renew_leases)
        self._leading = self._leading and still_leading()


def _on_postgres(sql: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(sql)


def _survive(work: Callable[[], object]) -> None:
    """An error in one piece of work must not keep the others from their turn, unless the database has gone."""
    try:
        work()
    except Exception as error:
        if isinstance(error, DATABASE_TROUBLE) and not (connection.connection and connection.is_usable()):
            raise
        logger.exception("The dispatcher failed in %s", work.__qualname__)
        time.sleep(TROUBLE_PAUSE)

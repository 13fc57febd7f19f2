"""The loop that claims due work, hands it to threads and records what they find. All its SQL is on one thread."""

import logging
import threading
import time
import uuid
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.db import connection, reset_queries

from generation.metrics import tallies
from generation.worker.chores import QUICK_CHORES
from generation.worker.job_lanes import DownloadLane, PollLane
from generation.worker.lanes import DATABASE_TROUBLE, Lane
from generation.worker.submit_lane import SubmitLane
from generation.worker.webhook_lane import WebhookLane

logger = logging.getLogger(__name__)

IDLE_PAUSE = 0.025
TROUBLE_PAUSE = 0.5
BEAT_INTERVAL = 1.0


class Dispatcher:
    def __init__(self) -> None:
        lease, self._wake = uuid.uuid4(), threading.Event()
        self.lanes: list[Lane[Any]] = [
            SubmitLane(lease, self._wake, settings.GESSO_SUBMIT_THREADS),
            PollLane(lease, self._wake, settings.GESSO_POLL_THREADS),
            DownloadLane(lease, self._wake, settings.GESSO_DOWNLOAD_THREADS),
            WebhookLane(lease, self._wake, settings.GESSO_WEBHOOK_THREADS),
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
        try:
            while self._leading or self.busy:
                self._wake.clear()
                try:
                    self._leading = self._leading and not must_stop()
                    self._round(still_leading)
                except DATABASE_TROUBLE as error:
                    logger.warning("The database is not answering; keeping what is in hand: %s", error)
                    connection.close()
                    self._next_beat = 0
                    time.sleep(TROUBLE_PAUSE)
                self._wake.wait(IDLE_PAUSE)
            tallies.flush()
        finally:
            for lane in self.lanes:
                lane.close()

    def _round(self, still_leading: Callable[[], bool]) -> None:
        if time.monotonic() >= self._next_beat:
            self._beat(still_leading)
        for lane in self.lanes:
            _survive(lane.record_finished)
            if self._leading:
                _survive(lane.claim)

    def _beat(self, still_leading: Callable[[], bool]) -> None:
        self._next_beat = time.monotonic() + min(BEAT_INTERVAL, settings.GESSO_JOB_LEASE / 4)
        reset_queries()
        for lane in self.lanes:
            lane.renew_leases()
        tallies.flush()
        self._leading = self._leading and still_leading()
        if self._leading:
            for chore in QUICK_CHORES:
                _survive(chore)


def _survive(work: Callable[[], object]) -> None:
    """A bug in one piece of work must not abandon the paid calls that are in flight."""
    try:
        work()
    except DATABASE_TROUBLE:
        raise
    except Exception:
        logger.exception("The dispatcher failed in %s", work.__qualname__)
        time.sleep(TROUBLE_PAUSE)

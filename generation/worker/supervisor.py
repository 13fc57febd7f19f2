"""Runs a django-q2 cluster and judges it by the work it does, since a wedged one still looks alive."""

import gc
import logging
import multiprocessing
import signal
import time
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from typing import Any

import psutil
from django.conf import settings
from django.db import DatabaseError, InterfaceError, connections
from django_q.cluster import Sentinel
from django_q.conf import Conf

# Imported before the fork, so that the cluster's processes share its memory.
import generation.worker.tasks  # noqa: F401
from generation.models import Cluster
from generation.worker import clusters
from generation.worker.lifeline import Lifeline

logger = logging.getLogger(__name__)

TICK = 0.1
CHECK_INTERVAL = 1.0
#: Checks without a report from the dispatcher before another is enqueued, and before the cluster is replaced.
#: Checks and not seconds, so that a stall of the whole machine or of the database is not held against a cluster.
RESEED_AFTER = 4
REPLACE_AFTER = 12
#: Checks in a row at which a process must be stopped, since those of a group do not all continue at the same moment.
FROZEN_AFTER = 3
DRAIN_MARGIN = 30.0


class RunningCluster:
    def __init__(self) -> None:
        self.name = f"gesso-{uuid.uuid4().hex[:12]}"
        self.processes: set[psutil.Process] = set()
        self._worked_at: datetime | None = None
        self._silent_checks = self._frozen_checks = 0
        self._kill_at = float("inf")

    def start(self) -> None:
        clusters.register(self.name)
        connections.close_all()
        self.lifeline = Lifeline()
        # A queue of its own keeps a dispatcher's successor in this cluster.
        Conf.CLUSTER_NAME = self.name
        # A collection in a fork would otherwise write to, and so copy, every page that it shares.
        gc.freeze()
        fork = multiprocessing.get_context("fork")
        self._sentinel = fork.Process(target=Sentinel, args=(fork.Event(), fork.Event(), uuid.uuid4()))
        with self.lifeline.given_to_forks():
            self._sentinel.start()
        self.processes.add(psutil.Process(self._sentinel.pid))

    def ailment(self) -> str | None:
        """Why the cluster must be replaced, if it must. A dispatcher that has only gone quiet gets a successor."""
        row = Cluster.objects.filter(name=self.name).first()
        self._note_processes()
        statuses = {_status_of(process) for process in self.processes}
        # It may have died holding the lock of one of django-q2's queues, and then no task would ever start again.
        if statuses & {psutil.STATUS_ZOMBIE, psutil.STATUS_DEAD}:
            return "has lost a process"
        self._frozen_checks = self._frozen_checks + 1 if psutil.STATUS_STOPPED in statuses else 0
        if self._frozen_checks:
            return "has a stopped process" if self._frozen_checks >= FROZEN_AFTER else None
        if row is None:
            return "has been given up for dead"
        self._silent_checks = self._silent_checks + 1 if row.worked_at == self._worked_at else 0
        self._worked_at = row.worked_at
        if self._silent_checks >= REPLACE_AFTER:
            return "does no work"
        if self._silent_checks and self._silent_checks % RESEED_AFTER == 0:
            clusters.enqueue_dispatcher(self.name, turn=row.turn)
        return None

    def excuse_silence(self) -> None:
        self._silent_checks = 0

    def drain(self) -> None:
        self._note_processes()
        self._kill_at = time.monotonic() + settings.AI_REQUEST_TIMEOUT + DRAIN_MARGIN
        self.lifeline.cut()
        # A stopped process finishes nothing, and may hold locks that the next cluster needs.
        _kill(process for process in self.processes if _status_of(process) == psutil.STATUS_STOPPED)

    def has_ended(self, *, force: bool = False) -> bool:
        if not (self.lifeline.everyone_left or force or time.monotonic() > self._kill_at):
            return False
        _kill(self.processes)
        self._sentinel.join()
        self.lifeline.close()
        with suppress(DatabaseError, InterfaceError):
            clusters.unregister(self.name)
        return True

    def _note_processes(self) -> None:
        # Remembered, because they cannot be found once their parent has died.
        with suppress(psutil.Error):
            self.processes.update(psutil.Process(self._sentinel.pid).children())


def _status_of(process: psutil.Process) -> str:
    with suppress(psutil.Error):
        if process.is_running():
            return process.status()
    return psutil.STATUS_DEAD


def _kill(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


class StopSignals:
    """Counts Ctrl-C and SIGTERM. The first asks for a drain, and a second Ctrl-C for an end at once."""

    def __init__(self) -> None:
        self.received = self.impatient = False
        signal.signal(signal.SIGINT, self._on_signal)
        signal.signal(signal.SIGTERM, self._on_signal)

    def _on_signal(self, number: int, frame: Any) -> None:
        self.impatient = self.received and number == signal.SIGINT
        self.received = True


class Supervisor:
    def __init__(self, signals: StopSignals) -> None:
        self._signals = signals
        self._current: RunningCluster | None = None
        self._draining: list[RunningCluster] = []

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        """Keep one working cluster until a signal comes or `until` is true."""
        next_check = 0.0
        while not (self._signals.received or until()):
            if time.monotonic() >= next_check:
                self._check()
                next_check = time.monotonic() + CHECK_INTERVAL
            time.sleep(TICK)

    def stop(self) -> None:
        """Let the paid calls in flight finish and be recorded."""
        self._retire()
        while self._draining:
            self._reap(force=self._signals.impatient)
            time.sleep(TICK / 2)

    def _check(self) -> None:
        self._reap()
        try:
            if self._current and (ailment := self._current.ailment()):
                logger.error("The cluster %s %s; starting another", self._current.name, ailment)
                self._retire()
            if not self._current:
                cluster = RunningCluster()
                cluster.start()
                self._current = cluster
        except (DatabaseError, InterfaceError) as error:
            logger.warning("The database is not answering: %s", error)
            connections.close_all()
            if self._current:
                self._current.excuse_silence()

    def _retire(self) -> None:
        if self._current:
            self._current.drain()
            self._draining.append(self._current)
            self._current = None

    def _reap(self, *, force: bool = False) -> None:
        self._draining = [cluster for cluster in self._draining if not cluster.has_ended(force=force)]

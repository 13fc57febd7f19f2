"""Lets requests wait for their jobs. However many wait in a process, one thread asks the database for all."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from django.db import InterfaceError, OperationalError, connection

from core.database import release_connection
from generation.models import Job

logger = logging.getLogger(__name__)

UNFINISHED = (Job.Status.QUEUED, Job.Status.RUNNING)
#: Quick jobs are watched closely, and slow ones cheaply.
EAGER_INTERVAL, EAGER_FOR, PATIENT_INTERVAL = 0.02, 2.0, 0.1
TROUBLE_PAUSE = 0.5


@dataclass(eq=False)
class Watch:
    #: Replaced by a fresh copy, with its outputs, before `over` is set.
    job: Job
    #: Takes the job's status and progress.
    is_over: Callable[[str, int], bool]
    began: float = field(default_factory=time.monotonic)
    over: threading.Event = field(default_factory=threading.Event)


class Watcher:
    """Its thread runs for as long as anyone waits."""

    def __init__(self) -> None:
        self._watches: set[Watch] = set()
        self._lock = threading.Lock()
        self._running = False

    def wait(self, watch: Watch, timeout: float) -> bool:
        with self._lock:
            if not self._running:
                threading.Thread(target=self._run, name="job-watcher", daemon=True).start()
                self._running = True
            self._watches.add(watch)
        try:
            return watch.over.wait(timeout)
        finally:
            with self._lock:
                self._watches.discard(watch)

    def _run(self) -> None:
        interval = EAGER_INTERVAL
        while watches := self._watches_after(interval):
            eager = time.monotonic() - max(watch.began for watch in watches) < EAGER_FOR
            interval = EAGER_INTERVAL if eager else PATIENT_INTERVAL
            try:
                _look(watches)
                release_connection()
            except Exception as error:
                logger.warning("Could not read the jobs that requests wait for: %s", error)
                connection.close()
                interval = TROUBLE_PAUSE
        connection.close()

    def _watches_after(self, seconds: float) -> list[Watch]:
        time.sleep(seconds)
        with self._lock:
            watches = [watch for watch in self._watches if not watch.over.is_set()]
            self._running = bool(watches)
        return watches


_watcher = Watcher()


def wait_for_change(job: Job, timeout: float) -> Job:
    """The job, as soon as its status or progress is not what it was, or after the timeout."""
    return _wait(job, timeout, lambda status, progress: (status, progress) != (job.status, job.progress))


def wait_for_end(job: Job, timeout: float) -> Job:
    """The job, as soon as it has ended, or after the timeout."""
    return _wait(job, timeout, lambda status, progress: status not in UNFINISHED)


def _wait(job: Job, timeout: float, is_over: Callable[[str, int], bool]) -> Job:
    if job.finished or timeout <= 0:
        return job
    release_connection()
    watch = Watch(job, is_over)
    if _watcher.wait(watch, timeout):
        return watch.job
    # The job outlives an outage of the database and will be charged, so its caller must not be told that it failed.
    with suppress(InterfaceError, OperationalError):
        return Job.objects.get(pk=job.pk)
    connection.close()
    return job


def _look(watches: list[Watch]) -> None:
    rows = Job.objects.filter(pk__in={watch.job.pk for watch in watches}).values_list("pk", "status", "progress")
    states = {job_id: (status, progress) for job_id, status, progress in rows}
    over = [watch for watch in watches if watch.job.pk in states and watch.is_over(*states[watch.job.pk])]
    jobs = Job.objects.prefetch_related("outputs").in_bulk([watch.job.pk for watch in over])
    for watch in over:
        watch.job = jobs[watch.job.pk]
        watch.over.set()

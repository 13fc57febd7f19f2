"""Lets requests wait for their jobs. However many wait in a process, one of them asks the database for all."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from uuid import UUID

from core.database import release_connection
from generation.models import Job

UNFINISHED = (Job.Status.QUEUED, Job.Status.RUNNING)
#: Quick jobs are watched closely, and slow ones cheaply.
EAGER_INTERVAL, EAGER_FOR, PATIENT_INTERVAL = 0.02, 2.0, 0.1


@dataclass(eq=False)
class Watch:
    job_id: UUID
    #: Takes the job's status and progress.
    is_over: Callable[[str, int], bool]
    began: float = field(default_factory=time.monotonic)
    over: threading.Event = field(default_factory=threading.Event)


_watches: set[Watch] = set()
_turn_to_look = threading.Lock()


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
    watch = Watch(job.id, is_over)
    _watches.add(watch)
    try:
        while not watch.over.is_set() and time.monotonic() < watch.began + timeout:
            if _turn_to_look.acquire(blocking=False):
                try:
                    _look()
                finally:
                    _turn_to_look.release()
            else:
                watch.over.wait(PATIENT_INTERVAL)
    finally:
        _watches.discard(watch)
    return Job.objects.get(pk=job.pk)


def _look() -> None:
    newest = max(watch.began for watch in _watches.copy())
    time.sleep(EAGER_INTERVAL if time.monotonic() - newest < EAGER_FOR else PATIENT_INTERVAL)
    watches = _watches.copy()
    rows = Job.objects.filter(pk__in={watch.job_id for watch in watches}).values_list("pk", "status", "progress")
    states = {job_id: (status, progress) for job_id, status, progress in rows}
    release_connection()
    for watch in watches:
        if watch.job_id in states and watch.is_over(*states[watch.job_id]):
            watch.over.set()

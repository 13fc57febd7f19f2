"""Ways to act out what several workers do."""

import threading

from django.db import connection
from django.utils import timezone

from generation.models import Job


def claimed_by(lane_class):
    """A worker's lane that has claimed what is due, and then does nothing until it is told to."""
    lane = lane_class(8)
    lane.claim()
    return lane


def let_leases_run_out():
    Job.objects.exclude(step=Job.Step.DONE).update(due_at=timezone.now())


def in_threads(*calls):
    def run(call):
        try:
            call()
        finally:
            connection.close()

    threads = [threading.Thread(target=run, args=(call,)) for call in calls]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()

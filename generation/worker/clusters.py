"""A cluster's rows: its lease, its own task queue and its schedule."""

import socket
from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django_q.models import OrmQ, Schedule
from django_q.tasks import async_task

from generation.models import Cluster

DEAD_AFTER = timedelta(hours=1)


@transaction.atomic
def register(name: str) -> None:
    Cluster.objects.create(name=name, host=socket.gethostname())
    Schedule.objects.create(
        name=name,
        cluster=name,
        func="generation.worker.tasks.keep_house",
        args=repr((name,)),
        schedule_type=Schedule.MINUTES,
        minutes=1,
    )
    enqueue_dispatcher(name, turn=0)


def unregister(name: str) -> None:
    Schedule.objects.filter(cluster=name).delete()
    OrmQ.objects.filter(key=name).delete()
    Cluster.objects.filter(name=name).delete()


def enqueue_dispatcher(name: str, *, turn: int) -> None:
    """Ask for a dispatcher to follow that turn. However often it is asked for, one task gets the next turn."""
    async_task("generation.worker.tasks.dispatch", name, turn, cluster=name)


def take_turn(name: str, after: int) -> bool:
    return bool(Cluster.objects.filter(name=name, turn=after).update(turn=after + 1, worked_at=timezone.now()))


def report_work(name: str, turn: int) -> bool:
    """Say that this turn's dispatcher is working. False once a successor has taken over."""
    return bool(Cluster.objects.filter(name=name, turn=turn).update(worked_at=timezone.now()))


def forget_dead_clusters() -> None:
    long_ago = timezone.now() - DEAD_AFTER
    for cluster in Cluster.objects.filter(Q(worked_at__lt=long_ago) | Q(worked_at=None, started_at__lt=long_ago)):
        unregister(cluster.name)

"""When a cluster that has all its processes is replaced. The end-to-end tests wedge real ones."""

import time
from types import SimpleNamespace

import psutil
import pytest
from django.db import OperationalError
from django_q.models import OrmQ

from generation.worker import clusters, supervisor
from generation.worker.supervisor import REPLACE_AFTER, RESEED_AFTER, RunningCluster, Supervisor


@pytest.fixture
def cluster(db, monkeypatch):
    monkeypatch.setattr(RunningCluster, "_note_processes", lambda cluster: None)
    cluster = RunningCluster()
    clusters.register(cluster.name)
    return cluster


def test_a_quiet_dispatcher_gets_successors_and_then_its_cluster_is_replaced(cluster):
    verdicts = [cluster.ailment() for _ in range(REPLACE_AFTER)]

    assert verdicts == [None] * (REPLACE_AFTER - 1) + ["does no work"]
    assert OrmQ.objects.filter(key=cluster.name).count() == REPLACE_AFTER // RESEED_AFTER


def test_a_slow_dispatcher_that_still_reports_is_kept(cluster):
    for _ in range(3):
        assert not any(cluster.ailment() for _ in range(REPLACE_AFTER - 1))
        clusters.report_work(cluster.name, 0)


def test_a_stall_of_the_whole_machine_is_not_held_against_the_cluster(cluster, monkeypatch):
    cluster.ailment()
    monkeypatch.setattr(supervisor, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + 3600))

    assert cluster.ailment() is None


def test_waiting_for_the_database_uses_up_no_file_descriptors(db, monkeypatch):
    def refuse(name):
        raise OperationalError

    monkeypatch.setattr(clusters, "register", refuse)
    monkeypatch.setattr(supervisor.connections, "close_all", lambda: None)
    waiting, before = Supervisor(SimpleNamespace()), psutil.Process().num_fds()

    for _ in range(20):
        waiting._check()

    assert psutil.Process().num_fds() < before + 20

"""Kills a run's own processes, and times how long the work that they held stands still."""

import random
import time
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import psutil
import psycopg

from benchmarks.rig.gesso import GESSO, Gesso
from benchmarks.rig.processes import family_of

CLUSTERS = 2
LEASES = "SELECT id, lease FROM generation_job WHERE lease IS NOT NULL"
WORKING = "SELECT count(*) FROM generation_cluster WHERE worked_at > %s"


@dataclass
class Blow:
    name: str
    at: datetime = field(default_factory=lambda: datetime.now(UTC))
    #: The jobs that were in some worker's hands right after it, and have not moved since.
    leases: set[Any] | None = None
    seconds_to_resume: float | None = None


class Havoc:
    def __init__(self, gesso: Gesso, seed: int) -> None:
        self.blows: list[Blow] = []
        self._gesso, self._random = gesso, random.Random(seed)
        self._failed_starts = 0
        self._workers = [self._start_worker() for _ in range(CLUSTERS)]

    def plan(self, kills: int) -> list[str]:
        """Each kind of kill in turn, in a random order, with the database's restart in the middle."""
        kinds = ["whole_worker", "web_process", "dispatcher", "any_cluster_process", "supervisor"]
        names = [f"kill_{kinds[number % len(kinds)]}" for number in range(kills)]
        self._random.shuffle(names)
        return [*names[: kills // 2], "restart_postgres", *names[kills // 2 :]]

    def strike(self, name: str) -> None:
        # A victim that is still starting, or has just ended by itself, is chosen again.
        for _ in range(1200):
            with suppress(psutil.NoSuchProcess, IndexError, ValueError):
                blow = Blow(name)
                getattr(self, name)()
                self.blows.append(blow)
                return
            time.sleep(0.1)
        raise SystemExit(f"Found no victim for {name}.")

    def kill_whole_worker(self) -> None:
        self._replace_worker(whole=True)

    def kill_supervisor(self) -> None:
        self._replace_worker(whole=False)

    def kill_dispatcher(self) -> None:
        max(self._cluster_processes(), key=psutil.Process.num_threads).kill()

    def kill_any_cluster_process(self) -> None:
        self._random.choice(self._cluster_processes()).kill()

    def kill_web_process(self) -> None:
        self._gesso.web_process.kill()

    def restart_postgres(self) -> None:
        self._gesso.postgres.restart()

    def restart_failed_starts(self) -> None:
        """A worker that starts while the database is away says so and exits. One that ends otherwise stays down."""
        for index, worker in enumerate(self._workers):
            ended = not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE
            if ended and self._gesso.log.count("Gesso cannot use its database") > self._failed_starts:
                self._failed_starts += 1
                self._workers[index] = self._start_worker()

    def look(self, database: psycopg.Connection[Any]) -> None:
        """Work has resumed once the web answers, both clusters work, and every job then in hand has moved on."""
        leases = set(database.execute(LEASES).fetchall())
        for blow in self.blows:
            blow.leases = leases if blow.leases is None else blow.leases & leases
            if blow.seconds_to_resume is None and not blow.leases:
                working = database.execute(WORKING, [blow.at]).fetchall()[0][0]
                if working >= CLUSTERS and self._gesso.answers("/healthz"):
                    blow.seconds_to_resume = (datetime.now(UTC) - blow.at).total_seconds()

    def _cluster_processes(self) -> list[psutil.Process]:
        return self._random.choice(self._workers).children(recursive=True)

    def _replace_worker(self, *, whole: bool) -> None:
        """Kill one `gesso worker`, and start another as a service manager would."""
        index = self._random.randrange(CLUSTERS)
        for process in family_of(self._workers[index]) if whole else [self._workers[index]]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self._workers[index] = self._start_worker()

    def _start_worker(self) -> psutil.Process:
        return self._gesso.spawn([*GESSO, "worker"], self._gesso.environment)

"""What the job benchmarks share: making jobs, waiting for them, and reading how late polls came."""

import json
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import requests

from benchmarks.rig import load
from benchmarks.rig.gesso import Gesso, catalog_for
from benchmarks.rig.postgres import Postgres
from benchmarks.rig.rounds import describe_machine
from benchmarks.rig.timekeeper import TimedUpstream
from benchmarks.rig.upstream import Upstream

API = "/api/v1/ai"
JOBS = f"{API}/jobs"
POLL_INTERVAL = 10


@contextmanager
def working_gesso(upstream: Upstream) -> Iterator[Gesso]:
    print(describe_machine())
    with Postgres() as postgres, Gesso(postgres, catalog_for(upstream)) as gesso:
        gesso.wait_until(lambda: gesso.answers("/readyz"))
        yield gesso


def session_for(gesso: Gesso) -> requests.Session:
    session = requests.Session()
    session.trust_env = False
    session.headers["Authorization"] = f"Bearer {gesso.key}"
    return session


def order(model: str, prompt: str = "A kite over the sea") -> dict[str, str]:
    return {"modelId": model, "prompt": prompt}


def start_jobs(gesso: Gesso, model: str, count: int) -> None:
    outcome = load.send(gesso, JOBS, order(model), _is_a_job, count=count, at_once=16, timeout=600)
    if outcome.correct < count:
        raise SystemExit("Not every job was accepted.")


def run_job(gesso: Gesso, model: str) -> dict[str, Any]:
    """Start a job that must succeed within a minute."""
    job = session_for(gesso).post(f"{gesso.url}{JOBS}?wait=60", json=order(model), timeout=90).json()
    if job.get("status") != "succeeded":
        raise SystemExit(f"The job did not succeed: {job}")
    return job


def wait_for_jobs(gesso: Gesso, count: int, condition: str, timeout: float) -> None:
    """Wait until that many jobs meet an SQL condition."""
    give_up_at = time.monotonic() + timeout
    with gesso.postgres.connect() as database:
        query = f"SELECT count(*) FROM generation_job WHERE {condition}"
        while (found := database.execute(query).fetchall()[0][0]) < count:
            if time.monotonic() > give_up_at:
                raise SystemExit(f"Only {found} of {count} jobs have {condition} after {timeout} s.")
            time.sleep(0.1)


def report_lateness(upstream: TimedUpstream) -> None:
    """A poll is late by its distance from the last request for that video, less the interval."""
    times = upstream.take_times()
    # A poll that is overdue and has not come counts too, as late as it is so far.
    gaps = times["gaps"] + [silence for silence in times["silences"] if silence > POLL_INTERVAL]
    late = [gap - POLL_INTERVAL for gap in gaps]
    figures = f"median {percentile(late, 50):.2f} s, p99 {percentile(late, 99):.2f} s, most {max(late):.2f} s"
    print(f"Lateness of {len(times['gaps']):,} polls: {figures}")


def percentile(values: Sequence[float], rank: float) -> float:
    return sorted(values)[min(len(values) - 1, int(len(values) * rank / 100))]


@contextmanager
def sampling(read: Callable[[], float], interval: float) -> Iterator[list[float]]:
    """Readings from just before the block to its end."""
    readings, done = [read()], threading.Event()

    def keep_reading() -> None:
        while not done.wait(interval):
            readings.append(read())

    reader = threading.Thread(target=keep_reading)
    reader.start()
    try:
        yield readings
    finally:
        done.set()
        reader.join()


def _is_a_job(body: bytes) -> bool:
    return bool(json.loads(body)["jobId"])

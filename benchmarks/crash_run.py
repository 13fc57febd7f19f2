"""Jobs on two clusters and a flaky provider, while workers and web processes are killed and PostgreSQL restarts."""

import threading
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import requests
from psycopg.rows import namedtuple_row

from benchmarks.rig import jobs
from benchmarks.rig.flaky import FlakyArk
from benchmarks.rig.gesso import Gesso
from benchmarks.rig.havoc import CLUSTERS, Havoc
from benchmarks.rig.postgres import Postgres
from benchmarks.rig.rounds import describe_machine, options
from tests.studio import KEY_VARIABLE, studio_catalog

RESUME_WITHIN = 30
CLIENTS = 32
OUTCOMES = """
    SELECT prompt, status, error_code, (SELECT count(*) FROM generation_asset WHERE job_id = job.id) AS outputs,
        ARRAY(SELECT task_id FROM generation_attempt WHERE job_id = job.id AND task_id <> '') AS task_ids
    FROM generation_job job
"""


def main() -> None:
    chosen = options(__doc__, jobs=2000, kills=15, gap=8.0, lease=15.0, seed=1, timeout=900)
    print(describe_machine())
    with FlakyArk(chosen.seed) as ark, Postgres() as postgres:
        catalog = {"version": 1, **studio_catalog(ark, poll_interval=chosen.lease / 15)}
        leases = dict.fromkeys(["GESSO_JOB_LEASE", "GESSO_REQUEST_LEASE"], str(chosen.lease))
        with Gesso(postgres, catalog, "--no-worker", **leases, **{KEY_VARIABLE: ark.key}) as gesso:
            havoc = Havoc(gesso, chosen.seed)
            run(gesso, havoc, chosen)
            with postgres.connect() as database:
                rows = database.cursor(row_factory=namedtuple_row).execute(OUTCOMES).fetchall()
            report(rows, ark, havoc)
            if found := list(problems(rows, ark, havoc, chosen.jobs)):
                complaints = [line for line in gesso.log.splitlines() if '"INFO"' not in line]
                raise SystemExit("\n".join([*complaints[-40:], *found[:50], f"{len(found)} problems."]))
            print("Every job ended, none was submitted twice, no recorded task was lost, and work always resumed.")


def run(gesso: Gesso, havoc: Havoc, chosen: Namespace) -> None:
    """Jobs arrive evenly for as long as the blows fall. It ends when all is quiet, or at the timeout."""
    gesso.wait_until(lambda: count(gesso, "generation_cluster WHERE worked_at IS NOT NULL") >= CLUSTERS)
    plan, began, over = havoc.plan(chosen.kills), time.monotonic(), threading.Event()
    spacing = (len(plan) + 0.5) * chosen.gap / chosen.jobs
    with ThreadPoolExecutor(CLIENTS) as clients:
        try:
            orders = [clients.submit(order, gesso, n, began + n * spacing, over) for n in range(chosen.jobs)]
            while time.monotonic() < began + chosen.timeout:
                if plan and time.monotonic() >= began + (len(havoc.blows) + 1) * chosen.gap:
                    havoc.strike(plan.pop(0))
                havoc.restart_failed_starts()
                with gesso.postgres.connect() as database:
                    havoc.look(database)
                calm = not plan and all(blow.seconds_to_resume for blow in havoc.blows)
                if (
                    calm
                    and all(one.done() for one in orders)
                    and not count(gesso, "generation_job WHERE step <> 'done'")
                ):
                    return
                time.sleep(0.25)
        finally:
            over.set()


def order(gesso: Gesso, number: int, at: float, over: threading.Event) -> None:
    """Ask until the job is accepted, with an Idempotency-Key, as a careful client does."""
    body = jobs.order("clip-maker" if number % 2 else "painter", f"Kite {number}")
    pause = at - time.monotonic()
    while not over.wait(pause):
        with suppress(requests.RequestException), jobs.session_for(gesso) as session:
            headers = {"Idempotency-Key": f"kite-{number}"}
            if session.post(gesso.url + jobs.JOBS, json=body, headers=headers, timeout=60).status_code == 202:
                return
        pause = 0.5


def count(gesso: Gesso, rows: str) -> int:
    with gesso.postgres.connect() as database:
        return database.execute(f"SELECT count(*) FROM {rows}").fetchall()[0][0]


def report(rows: list[Any], ark: FlakyArk, havoc: Havoc) -> None:
    for blow in havoc.blows:
        resumed = f"after {blow.seconds_to_resume:.1f} s" if blow.seconds_to_resume else "never"
        print(f"{blow.name:26} work resumed {resumed}")
    print(f"{len(rows):,} jobs: {dict(Counter(row.error_code or row.status for row in rows).most_common())}")
    submits = Counter(outcome for outcomes in ark.outcomes.values() for outcome in outcomes)
    print(f"{len(ark.submits):,} submits: {dict(submits.most_common())}; {len(ark.polls):,} polls")


def problems(rows: list[Any], ark: FlakyArk, havoc: Havoc, ordered: int) -> Iterator[str]:
    if sorted(row.prompt for row in rows) != sorted(f"Kite {number}" for number in range(ordered)):
        yield f"{ordered} orders made {len(rows)} jobs, and not one each."
    for row in rows:
        submits = ark.outcomes[row.prompt]
        if row.status not in ("succeeded", "failed"):
            yield f"{row.prompt} is still {row.status}."
        # Only a 429 says that nothing was started, and asks for another try.
        if set(submits[:-1]) - {"rate_limited"}:
            yield f"{row.prompt} was submitted again: {submits}."
        if (row.status == "succeeded") != (row.outputs == 1):
            yield f"{row.prompt} has {row.status} with {row.outputs} outputs."
        if any(ark.endings[task_id] == "done" for task_id in row.task_ids):
            if row.status != "succeeded":
                yield f"{row.prompt} had a task that succeeded, and ended as {row.error_code}."
        elif not row.task_ids and submits[-1:] == ["ok"] and row.error_code not in ("", "outcome_unknown"):
            yield f"{row.prompt} was accepted, and ended as {row.error_code} with no flag for the operator."
    for blow in havoc.blows:
        if not blow.seconds_to_resume or blow.seconds_to_resume > RESUME_WITHIN:
            yield f"Work did not resume within {RESUME_WITHIN} s of {blow.name}."


if __name__ == "__main__":
    main()

"""Times the admin's pages over a large scratch database, and fails if one takes more than a second.

    python -m benchmarks.admin_pages [--models 1000] [--jobs 100000]

It uses SQLite, or a new database on the PostgreSQL server at TEST_DATABASE_URL. Requests go through Django's test
client, so the times hold middleware, queries and templates, and no network or browser.
"""

import argparse
import json
import logging
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from statistics import median
from typing import Any

import django
import psutil
from django.db import connection
from django.test import Client
from django.test.utils import setup_databases, teardown_databases

LIMIT = 1.0
ROUNDS = 3


def pages() -> dict[str, dict[str, Any] | None]:
    """Each address under /admin/, with the form to post to it, if any."""
    from django.contrib import admin

    from catalog.models import AiModel
    from generation.models import Attempt, Job

    addresses = ["", "?period=week", "?period=month&mode=live", "?source=calls"]
    first = {}
    for model in admin.site._registry:
        base = f"{model._meta.app_label}/{model._meta.model_name}/"
        addresses.append(base)
        if row := model.objects.order_by("pk").first():
            first[model._meta.model_name] = own = f"{base}{row.pk}/"
            addresses.append(f"{own}change/")
    job, user = Job.objects.earliest("created_at"), first["user"].split("/")[2]
    model = AiModel.objects.filter(model_type=3).earliest("pk")
    searches = ["harbour", "nothing-matches", job.pk, Attempt.objects.get(job=job).task_id, "user-17"]
    filters = ["status__exact=cancelled", "unknown=open", f"user={user}", f"model={job.model_id}", "mode=test"]
    filters += [f"provider__id__exact={job.provider_id}", f"p={max(Job.objects.count() // 50, 1)}"]
    addresses += [f"generation/job/?{query}" for query in [*filters, *(f"q={term}" for term in searches)]]
    addresses += ["generation/call/?q=nothing-matches", f"accounts/ledgerentry/?user={user}"]
    addresses += ["accounts/ledgerentry/?q=user-17", "accounts/ledgerentry/?kind__exact=grant"]
    addresses += [f"catalog/aimodel/{page}" for page in ("?q=copy", "?state=retiring", "add/", "import/", "export/")]
    addresses += [
        f"catalog/aimodel/{page}/" for page in ("draft", "deleted", f"{model.pk}/change", f"{model.pk}/history")
    ]
    addresses += [f"{first[name]}delete/" for name in ("aimodel", "provider", "user")]
    addresses += [f"{first['provider']}history/", f"{first['user']}grant/", f"{first['job']}retry/"]
    addresses += ["accounts/apikey/add/", "accounts/user/add/", "providers/provider/add/"]
    return dict.fromkeys(addresses) | {"catalog/aimodel/preview/": {"document": json.dumps(model.document())}}


def cpu_clock() -> Callable[[], float]:
    """CPU seconds of this process, plus those of its PostgreSQL backend if that runs on this machine."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor, suppress(psutil.Error):
            # Parallel workers are processes of their own, whose time would go uncounted.
            cursor.execute("SET max_parallel_workers_per_gather = 0")
            backend = psutil.Process(cursor.execute("SELECT pg_backend_pid()").fetchone()[0])
            if "postgres" in backend.name():
                return lambda: time.process_time() + sum(backend.cpu_times()[:2])
    return time.process_time


def measure() -> float:
    """Print each page's times, and return the slowest median."""
    from accounts.models import User
    from catalog import registry

    client, cpu, slowest = Client(), cpu_clock(), 0.0
    client.force_login(User.objects.create(username="admin", is_staff=True, is_superuser=True))

    def timed(work: Callable[[], Any]) -> tuple[float, float]:
        wall_before, cpu_before = time.perf_counter(), cpu()
        work()
        return time.perf_counter() - wall_before, cpu() - cpu_before

    def fetch(address: str, form: dict[str, Any] | None) -> None:
        reply = client.post(f"/admin/{address}", form) if form else client.get(f"/admin/{address}")
        if reply.status_code != 200:
            sys.exit(f"/admin/{address} answered {reply.status_code}")

    print("Reading the catalog, once per process: {:.2f} s, {:.2f} s of CPU".format(*timed(registry.current)))
    print(f"{'first':>7}{'median':>8}{'CPU':>7}  page (milliseconds)")
    for address, form in pages().items():
        walls, cpus = zip(*(timed(partial(fetch, address, form)) for _ in range(ROUNDS)), strict=True)
        print(
            f"{walls[0] * 1000:7.0f}{median(walls) * 1000:8.0f}{median(cpus) * 1000:7.0f}  /admin/{address}", flush=True
        )
        slowest = max(slowest, median(walls))
    return slowest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--models", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=100_000, help="a multiple of 2,000; there are as many chat calls")
    options = parser.parse_args()

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    logging.disable(logging.INFO)
    from benchmarks.admin_data import fill

    databases = setup_databases(verbosity=0, interactive=False, serialized_aliases=[])
    try:
        print(f"Filling {connection.display_name} with {options.models:,} models and {options.jobs:,} jobs", flush=True)
        fill(models=options.models, jobs=options.jobs)
        slowest = measure()
    finally:
        teardown_databases(databases, verbosity=0)
    print(f"The slowest page took {slowest:.2f} s.")
    sys.exit(slowest > LIMIT)


if __name__ == "__main__":
    main()

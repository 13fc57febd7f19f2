"""Fills a scratch database for the admin's benchmark. The rows look real, but no ledger balances them."""

import random
import uuid
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from itertools import cycle, islice
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from accounts.keys import issue_key
from accounts.models import ApiKey, LedgerEntry, User
from catalog.exporting import export_catalog
from catalog.importing import import_catalog
from catalog.models import AiModel, Route
from catalog.shipped import add_shipped_entries
from conversations.models import Conversation
from generation.models import Asset, Attempt, Call, Cluster, Delivery, Job, Webhook
from providers.encryption import encrypt

USERS = 200
BATCH = 2000
#: Every job falls within the dashboard's shortest period, which is its worst case.
SPREAD = timedelta(hours=22)
WORDS = ["a", "kite", "over", "the", "harbour", "at", "dawn", "in", "soft", "light", "with", "film", "grain", "slowly"]
ERRORS = {"": 90, "provider_error": 5, "content_blocked": 4, "outcome_unknown": 1}


@transaction.atomic
def fill(*, models: int, jobs: int) -> None:
    random.seed(0)
    _add_models(models)
    users = User.objects.bulk_create(User(username=f"user-{number}") for number in range(USERS))
    keys = [issue_key(user)[0] for user in users]
    webhook = Webhook.objects.create(user=users[0], url="https://example.com/hook", encrypted_secret=encrypt("secret"))
    routes = list(Route.objects.values_list("model__model_id", "provider_id"))
    Cluster.objects.create(name="benchmark", host="localhost")
    Conversation.objects.create(user=users[0])
    tables: dict[Any, list[Any]] = {table: [] for table in (Job, Call, Attempt, Asset, LedgerEntry, Delivery)}
    for number in range(BATCH):
        # The first user has half of all the work.
        key = keys[0] if number % 2 else random.choice(keys)
        for row in _rows_of_job(key, *random.choice(routes), SPREAD * (1 - number / jobs), webhook):
            tables[type(row)].append(row)
    for table, rows in tables.items():
        table.objects.bulk_create(rows)
        _repeat(table, times=jobs // BATCH, every=SPREAD * BATCH / jobs)
    if connection.vendor == "postgresql":
        # As autovacuum would. Nothing does it for SQLite.
        connection.cursor().execute("ANALYZE")


def _repeat(model: Any, *, times: int, every: timedelta) -> None:
    """Copy a table's rows with new ids and later times. In SQL, because the ORM would take minutes."""
    table, fields = model._meta.db_table, [field for field in model._meta.fields if field is not model._meta.auto_field]
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE TEMPORARY TABLE batch AS SELECT * FROM {table}")
        columns = ", ".join(f'"{field.column}"' for field in fields)
        for copy in range(1, times):
            values = ", ".join(_copied(field, copy, (every * copy).total_seconds()) for field in fields)
            cursor.execute(f"INSERT INTO {table} ({columns}) SELECT {values} FROM batch")
        cursor.execute("DROP TABLE batch")


def _copied(field: Any, copy: int, seconds: float) -> str:
    column, on_sqlite = f'"{field.column}"', connection.vendor == "sqlite"
    if field.column in ("id", "job_id"):
        text = f"substr(CAST({column} AS text), 1, {20 if on_sqlite else 24}) || '{copy:012x}'"
        return text if on_sqlite else f"CAST({text} AS uuid)"
    if field.get_internal_type() == "DateTimeField":
        later = f"strftime('%Y-%m-%d %H:%M:%f', {column}, '+{seconds} seconds')"
        return later if on_sqlite else f"{column} + interval '{seconds} seconds'"
    return column


def _add_models(count: int) -> None:
    add_shipped_entries()
    shipped = islice(cycle(export_catalog()["models"]), max(count - AiModel.objects.count(), 0))
    copies = [{**model, "modelId": f"{model['modelId']}-copy-{n}", "aliases": []} for n, model in enumerate(shipped)]
    import_catalog({"version": 1, "models": copies})


def _rows_of_job(key: ApiKey, model_id: str, provider_id: int, age: timedelta, webhook: Webhook) -> Iterator[Any]:
    start = timezone.now() - age
    end, price = start + timedelta(seconds=random.uniform(5, 90)), Decimal(random.randint(1, 80))
    error = random.choices(list(ERRORS), list(ERRORS.values()))[0]
    payer, route = {"user_id": key.user_id, "api_key": key}, {"model_id": model_id, "provider_id": provider_id}
    ending = {"status": "failed" if error else "succeeded", "error_code": error, "charged": 0 if error else price}
    params = {"size": "1080P", "aspectRatio": "16:9", "duration": "8", "generateAudio": True}
    job = Job(
        **payer | route | ending,
        kind=random.choice(["image", "video"]),
        prompt=" ".join(random.choices(WORDS, k=40)),
        ai_params=params,
        recipe={"params": params, "extra": {}, "files": [], "image_limits": {}, "audio_limits": {}, "timeout": 120},
        routes=[{"provider_id": provider_id, "upstream_model": model_id, "config": {}, "price": str(price)}],
        step=Job.Step.DONE,
        poll_interval=5,
        deadline=end,
        created_at=start,
        finished_at=end,
    )
    yield job
    outcome, task_id = error or "succeeded", f"task-{uuid.uuid4().hex}"
    yield Attempt(**route, job=job, number=1, outcome=outcome, task_id=task_id, started_at=start, finished_at=end)
    for kind in ("hold", "release" if error else "charge"):
        yield LedgerEntry(**payer, job_id=job.pk, kind=kind, amount=price, created_at=start)
    if not error:
        yield Asset(user_id=key.user_id, job=job, name=f"{job.pk}.png", mime_type="image/png", size=1_000_000)
    if key.user_id == webhook.user_id:
        yield Delivery(webhook=webhook, job=job, tries=1, delivered_at=end)
    yield Call(**payer | route | ending, kind="text", latency=random.uniform(0.2, 3), created_at=start)

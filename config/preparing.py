"""Brings the database up to this release. Any number of processes may try at once."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

ADVISORY_LOCK = int.from_bytes(b"gesso")


@contextmanager
def exclusively() -> Iterator[None]:
    if connection.vendor != "postgresql":
        with (settings.GESSO_DATA_DIR / "start.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
        return
    connection.cursor().execute("SELECT pg_advisory_lock(%s)", [ADVISORY_LOCK])
    try:
        yield
    finally:
        connection.cursor().execute("SELECT pg_advisory_unlock(%s)", [ADVISORY_LOCK])


def migrate() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def migrate_if_new() -> None:
    """Let a command work on a database that no server has started on yet. An upgrade is left to `gesso serve`."""
    with exclusively():
        if "django_migrations" not in connection.introspection.table_names():
            migrate()

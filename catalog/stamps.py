"""Tells in one small query whether the catalog has changed.

Triggers, unlike signals, also see `QuerySet.update()`, data migrations and plain SQL. The stamp is random rather
than a count, so that no value returns with other content after a rollback or a restored backup.
"""

from typing import Any

from django.db import connections

from catalog.models import AiModel, Route, Stamp
from core.sql.statements import fetch_one
from providers.models import Provider

WATCHED = [model._meta.db_table for model in (AiModel, Route, Provider)]
RESTAMP = (
    f"INSERT INTO {Stamp._meta.db_table} (id, value) VALUES (1, {{}}) "
    "ON CONFLICT (id) DO UPDATE SET value = excluded.value;"
)


def read_stamp() -> str | None:
    # Every request that arrives during a check makes its own, so this must be cheap.
    row = fetch_one(f"SELECT value FROM {Stamp._meta.db_table}", ())
    return row[0] if row else None


def lock_catalog() -> None:
    """Make other writers of the catalog wait for this transaction."""
    Stamp.objects.select_for_update().get_or_create(pk=1)


def install_triggers(using: str, **_: Any) -> None:
    """Runs after every `migrate`, because SQLite drops a table's triggers whenever a migration alters it."""
    connection = connections[using]
    if not {*WATCHED, Stamp._meta.db_table} <= set(connection.introspection.table_names()):
        return
    with connection.cursor() as cursor:
        (_install_on_postgresql if connection.vendor == "postgresql" else _install_on_sqlite)(cursor)


def _install_on_sqlite(cursor: Any) -> None:
    for table in WATCHED:
        for event in ("insert", "update", "delete"):
            cursor.execute(
                f"CREATE TRIGGER IF NOT EXISTS {table}_restamp_{event} AFTER {event} ON {table} "
                f"BEGIN {RESTAMP.format('hex(randomblob(16))')} END"
            )


def _install_on_postgresql(cursor: Any) -> None:
    cursor.execute("SELECT tgrelid::regclass::text FROM pg_trigger WHERE tgname = 'catalog_restamp'")
    for table in set(WATCHED) - {name for (name,) in cursor.fetchall()}:
        cursor.execute(
            "CREATE OR REPLACE FUNCTION catalog_restamp() RETURNS trigger LANGUAGE plpgsql AS "
            f"$$ BEGIN {RESTAMP.format('gen_random_uuid()::text')} RETURN NULL; END $$"
        )
        cursor.execute(
            f"CREATE OR REPLACE TRIGGER catalog_restamp BEFORE INSERT OR UPDATE OR DELETE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION catalog_restamp()"
        )

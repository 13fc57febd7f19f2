"""Runs single statements, which PostgreSQL plans only once for each connection."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections


def database() -> Any:
    """This thread's connection. `django.db.connection` would look it up again for every attribute."""
    return connections[DEFAULT_DB_ALIAS]


def fetch_one(sql: str, params: Sequence[Any] | Mapping[str, Any]) -> Any:
    db = database()
    with prepared_cursor(db) if db.vendor == "postgresql" and not db.in_atomic_block else db.cursor() as cursor:
        cursor.execute(sql, params)
        return cursor.fetchone()


@contextmanager
def prepared_cursor(db: Any) -> Iterator[Any]:
    """A PostgreSQL cursor that binds on the server, as preparing needs. Django's own bind on the client."""
    import psycopg

    with db.wrap_database_errors:
        if db.connection is not None or not db.pool:
            db.ensure_connection()
            yield psycopg.Cursor(db.connection)
            return
        connection = db.borrow()
        try:
            yield psycopg.Cursor(connection)
        finally:
            db.pool.putconn(connection)

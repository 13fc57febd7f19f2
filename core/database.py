from django.db import connection


def release_connection() -> None:
    """Give a pooled connection back before a long wait. The next query takes one again."""
    if getattr(connection, "pool", None) and not connection.in_atomic_block:
        connection.close()

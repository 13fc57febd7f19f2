from typing import Any

import psycopg
from django.db.backends.postgresql import base


class DatabaseWrapper(base.DatabaseWrapper):
    pool: Any

    def get_new_connection(self, conn_params: dict[str, Any]) -> psycopg.Connection[Any]:
        while _has_ended(connection := super().get_new_connection(conn_params)):
            self.pool.putconn(connection)
        return connection

    def borrow(self) -> psycopg.Connection[Any]:
        """A connection for one statement, without the cost of Django's set-up. Give it back with `pool.putconn`."""
        pool = self.pool
        if pool.closed:
            pool.open()
        while _has_ended(connection := pool.getconn()):
            pool.putconn(connection)
        return connection


def _has_ended(connection: psycopg.Connection[Any]) -> bool:
    """Whether the server closed it while it was idle. Unlike CONN_HEALTH_CHECKS, this costs no round trip or pause."""
    try:
        # Neither read waits. The first may get the server's farewell, and only the second the end of the stream.
        connection.pgconn.consume_input()
        connection.pgconn.consume_input()
    except psycopg.OperationalError:
        connection.close()
    return connection.closed

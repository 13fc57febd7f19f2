"""Notices that a client has gone, which WSGI itself reveals only on a write."""

import select
import socket
from collections.abc import Mapping
from typing import Any

from core.errors import ApiError

#: The status that access logs customarily show for a client that left.
CLIENT_CLOSED_REQUEST = 499


def client_has_left(meta: Mapping[str, Any]) -> bool:
    """False where the server does not say; a failed write then tells."""
    client = meta.get("gunicorn.socket")
    if client is None:
        return False
    try:
        poller = select.poll()
        poller.register(client, select.POLLIN)
        return bool(poller.poll(0)) and not client.recv(1, socket.MSG_PEEK)
    except OSError:
        return True
    except ValueError:
        # A TLS socket cannot be peeked at.
        return False


def hung_up() -> ApiError:
    return ApiError("invalid_request", "The client closed the connection.", status=CLIENT_CLOSED_REQUEST)

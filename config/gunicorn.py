"""How the web processes run. `gesso serve` adds the socket, their number and their kind."""

import gc
import os
import signal
import threading
import time
from contextlib import closing, suppress
from importlib import import_module
from typing import Any

wsgi_app = "config.wsgi:application"
raw_env = ["GESSO_WEB_PROCESS=true"]
threads = 128
worker_connections = 4000
keepalive = 75
timeout = 60
loglevel = "warning"
control_socket_disable = True


def when_ready(server: Any) -> None:
    threading.Thread(target=_stop_with_parent, args=(os.getppid(),), daemon=True).start()


def post_worker_init(worker: Any) -> None:
    from generation.metrics.tallies import keep_flushing

    threading.Thread(target=keep_flushing, name="metrics", daemon=True).start()
    # What is loaded by now stays for good. Most of a request's objects die with it, so collect seldom.
    import_module("config.urls")
    gc.freeze()
    gc.set_threshold(20_000)
    threading.Thread(target=_read_catalog, name="catalog", daemon=True).start()


def _read_catalog() -> None:
    """A thousand models take over a second to read, which would otherwise fall on the first request."""
    from django.db import Error, connection

    from catalog import registry

    with suppress(Error), closing(connection):
        registry.current()


def _stop_with_parent(parent_id: int) -> None:
    # If `gesso serve` is killed, its web processes must not keep the port.
    while os.getppid() == parent_id:
        time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGTERM)

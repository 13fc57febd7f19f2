import math
import signal
import socket
import subprocess
import sys
import time
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import connection

from catalog.shipped import add_shipped_entries
from config import preparing
from config.welcome import welcome_if_first_start
from gateway.assistant.preparing import prepare_assistant
from generation.worker.supervisor import TICK, StopSignals, Supervisor


class Command(BaseCommand):
    help = "Migrate, add new shipped catalog entries, and run the web processes and the worker cluster."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--workers", type=int, default=1, help="how many web processes to run")
        parser.add_argument("--no-worker", action="store_true", help="leave jobs to `gesso worker`")

    def handle(self, *args: Any, host: str, port: int, workers: int, no_worker: bool, **options: Any) -> None:
        if workers < 1:
            raise CommandError("--workers must be at least 1.")
        with listen(host, port) as listener:
            self.prepare(address_of(host, listener))
            signals = StopSignals()
            web = start_web(listener, workers)
        supervisor = Supervisor(signals)
        try:
            if not no_worker:
                supervisor.run(until=lambda: web.poll() is not None)
            while not signals.received and web.poll() is None:
                time.sleep(TICK)
        finally:
            web.terminate()
            supervisor.stop()
            while web.poll() is None:
                if signals.impatient:
                    web.send_signal(signal.SIGQUIT)
                time.sleep(TICK / 2)
        if not signals.received:
            raise CommandError(f"The web server stopped with status {web.returncode}.")

    def prepare(self, address: str) -> None:
        with preparing.exclusively():
            preparing.migrate()
            add_shipped_entries()
            prepare_assistant()
            welcome = welcome_if_first_start(settings.GESSO_PUBLIC_URL or address)
        connection.close()
        self.stdout.write(
            f"{welcome}\nGesso is listening on {address} (the playground; API docs at /api/docs). Ctrl-C stops it."
        )
        self.stdout.flush()


def listen(host: str, port: int) -> socket.socket:
    """Take the port first: a clash then fails early, and a request sent during start-up waits instead of failing."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another with --host or --port.") from None


def address_of(host: str, listener: socket.socket) -> str:
    host = "127.0.0.1" if host in ("0.0.0.0", "::") else host
    return f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"


def start_web(listener: socket.socket, workers: int) -> subprocess.Popen[bytes]:
    # A wait for SQLite's lock would freeze a whole gevent process.
    kind = "gevent" if connection.vendor == "postgresql" else "gthread"
    options = {
        "config": Path(preparing.__file__).with_name("gunicorn.py"),
        "bind": f"fd://{listener.fileno()}",
        "workers": workers,
        "worker-class": kind,
        # Ahead of the working directory, which may have a `config` of its own.
        "pythonpath": Path(preparing.__file__).parents[1],
        "graceful-timeout": math.ceil(settings.AI_REQUEST_TIMEOUT),
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "gunicorn", *(f"--{name}={value}" for name, value in options.items())],
        pass_fds=[listener.fileno()],
    )

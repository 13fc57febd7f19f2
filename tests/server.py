"""A real Gesso for end-to-end tests: its own data directory and database, and real `gesso` processes.

with Server() as server:
    server.import_catalog({...})
    server.start()
    api = server.client(server.create_key("ada", "--credits", "100"))
"""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import requests

GESSO = [sys.executable, str(Path(__file__).parents[1] / "manage.py")]


def wait_until(condition, timeout=60, what="the condition"):
    give_up_at = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < give_up_at, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return result


class Session(requests.Session):
    """A path without a leading slash is under /api/v1/ai."""

    def __init__(self, url, key):
        super().__init__()
        self.url, self.trust_env = url, False
        self.headers["Authorization"] = f"Bearer {key}"

    def request(self, method, url, **options):
        if not url.startswith("http"):
            url = self.url + (url if url.startswith("/") else f"/api/v1/ai/{url}")
        return super().request(method, url, **{"timeout": 90, **options})

    def start_job(self, model, prompt="A kite", ai_params=None):
        reply = self.post("jobs", json={"modelId": model, "prompt": prompt, "aiParams": ai_params or {}})
        assert reply.status_code == 202, reply.text
        return reply.json()["jobId"]

    def ended(self, job_id, timeout=90):
        def if_ended():
            job = self.get(f"jobs/{job_id}?wait=2").json()
            return job if job["finishedAt"] else None

        return wait_until(if_ended, timeout, "the job to end")


class Server:
    """It uses a new database on the server at TEST_DATABASE_URL if there is one, else SQLite."""

    def __init__(self, postgres_url=None, **environment):
        self._postgres_url = postgres_url or os.environ.get("TEST_DATABASE_URL")
        self._directory = tempfile.TemporaryDirectory(prefix="gesso-server-")
        self.directory = Path(self._directory.name)
        self.processes = []
        self.environment = {
            **{name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"},
            "GESSO_DATA_DIR": str(self.directory / "data"),
            "GESSO_ALLOW_PRIVATE_HOSTS": "127.0.0.1",
            "AI_RATE_LIMIT_PER_MINUTE": "0",
            "DATABASE_URL": "",
            **environment,
        }

    def __enter__(self):
        if self._postgres_url:
            self._database = f"gesso_{uuid.uuid4().hex}"
            self._on_postgres(f"CREATE DATABASE {self._database}")
            self.environment["DATABASE_URL"] = urlsplit(self._postgres_url)._replace(path=f"/{self._database}").geturl()
        return self

    def __exit__(self, *exception):
        for process in self.processes:
            self.kill(process)
        print(self.log[-8000:])
        if self._postgres_url:
            self._on_postgres(f"DROP DATABASE {self._database} WITH (FORCE)")
        self._directory.cleanup()

    def start(self, *flags):
        """Run `gesso serve` on a free port, and return its process once it answers."""
        earlier = len(self.log)
        process = self.spawn("serve", "--port", "0", *flags)

        def has_started():
            assert process.poll() is None, self.log
            if port := re.search(r"listening on \S+:(\d+)", self.log[earlier:]):
                self.url = f"http://127.0.0.1:{port[1]}"
                return self._answers()
            return False

        wait_until(has_started, 120, "the server to start")
        return process

    def spawn(self, *arguments):
        """Run a long-lived command, such as `worker`, in a process group of its own."""
        with (self.directory / "log").open("ab") as log:
            process = subprocess.Popen(
                [*GESSO, *arguments],
                env=self.environment,
                cwd=self.directory,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.processes.append(process)
        return process

    def kill(self, process):
        """SIGKILL one of this server's processes with all that it started."""
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def run(self, *arguments):
        """Run a command that must succeed, and return its output."""
        done = subprocess.run(
            [*GESSO, *arguments], env=self.environment, cwd=self.directory, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def create_key(self, *arguments):
        return self.run("create_key", *arguments).strip()

    def import_catalog(self, document):
        path = self.directory / "catalog.json"
        path.write_text(json.dumps({"version": 1, **document}))
        return self.run("import_catalog", str(path))

    def client(self, key):
        return Session(self.url, key)

    @property
    def log(self):
        path = self.directory / "log"
        return path.read_text() if path.exists() else ""

    @property
    def admin_password(self):
        return re.search(r"Password: +(\S+)", self.log)[1]

    @property
    def test_key(self):
        """The admin's test key, which the first start prints."""
        return re.search(r"Test key: +(\S+)", self.log)[1]

    def _answers(self):
        with suppress(requests.RequestException):
            return self.client("").get("/healthz", timeout=5).ok

    def _on_postgres(self, statement):
        with psycopg.connect(self._postgres_url, autocommit=True) as connection:
            connection.execute(statement)

"""Gesso as deployed: `gesso serve` on PostgreSQL, with the key check, rate limit, hold, ledger and request log on."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import psutil

from benchmarks.rig.postgres import Postgres
from benchmarks.rig.processes import HOST, ROOT, Service, cpu_seconds, family_of
from benchmarks.rig.upstream import CHAT_MODEL, IMAGE_MODEL, UPSTREAM_KEY, VIDEO_MODEL, Upstream

GESSO = [sys.executable, ROOT / "manage.py"]


def catalog_for(upstream: Upstream) -> dict[str, Any]:
    def model(model_id: str, model_type: int, price: dict[str, Any], **fields: Any) -> dict[str, Any]:
        route = {"provider": "instant", "upstreamModel": model_id, "price": price}
        return {"modelId": model_id, "modelType": model_type, "routes": [route], **fields}

    provider = {"name": "instant", "adapter": "openai", "baseUrl": f"{upstream.url}/v1", "apiKeyEnv": "INSTANT_KEY"}
    models = [
        model(CHAT_MODEL, 1, {"unit": "million_tokens", "input": 2.5, "output": 10}),
        model(IMAGE_MODEL, 2, {"unit": "image", "credits": 0.04}),
        model(VIDEO_MODEL, 3, {"unit": "request", "credits": 0.5}, config={"poll_interval": 10}),
    ]
    return {"version": 1, "providers": [provider], "models": models}


class Gesso(Service):
    """`flags` go to `gesso serve`. Leaving the block without an error runs `check_ledger`, which must pass."""

    name = "Gesso"

    def __init__(self, postgres: Postgres, catalog: dict[str, Any], *flags: str, **environment: str) -> None:
        self.postgres, self._catalog, self._flags, self._settings = postgres, catalog, flags, environment

    def set_up(self) -> None:
        self.environment = {
            "DATABASE_URL": self.postgres.url,
            "GESSO_DATA_DIR": str(self.directory / "data"),
            "AI_RATE_LIMIT_PER_MINUTE": "10000000",
            "INSTANT_KEY": UPSTREAM_KEY,
            **self._settings,
        }
        Path(self.directory, "catalog.json").write_text(json.dumps(self._catalog))
        self.run("import_catalog", "catalog.json")
        self.key = self.run("create_key", "benchmark", "--credits", "1000000")
        self.start()

    def __exit__(self, *exception: object) -> None:
        try:
            if exception and exception[0] is None:
                print(self.run("check_ledger"))
        finally:
            super().__exit__()

    def start(self) -> None:
        command = [*GESSO, "serve", "--host", HOST, "--port", self.port, *self._flags]
        self.process = self.spawn(command, self.environment)
        self.wait_until(lambda: self.answers("/healthz"))

    def run(self, *arguments: str) -> str:
        """Run a `gesso` command that must succeed, and return its output."""
        environment = {"PATH": os.environ["PATH"], **self.environment}
        done = subprocess.run(
            [*map(str, GESSO), *arguments],
            env=environment,
            cwd=self.directory,
            capture_output=True,
            text=True,
            timeout=600,
        )
        if done.returncode:
            raise SystemExit(f"gesso {arguments[0]} failed:\n{done.stdout}{done.stderr}")
        return done.stdout.strip()

    @property
    def web_process(self) -> psutil.Process:
        """The one that serves requests: the child of gunicorn's master."""
        return self._gunicorn.children()[0]

    @property
    def worker_processes(self) -> list[psutil.Process]:
        """`gesso serve` itself, which supervises, and its cluster."""
        web = family_of(self._gunicorn)
        return [process for process in family_of(self.process) if process not in web]

    def cpu_seconds(self) -> float:
        """Of everything that Gesso needs: its web process, its worker cluster and PostgreSQL."""
        return cpu_seconds(*family_of(self.process)) + self.postgres.cpu_seconds()

    @property
    def _gunicorn(self) -> psutil.Process:
        return next(child for child in self.process.children() if "gunicorn" in " ".join(child.cmdline()))

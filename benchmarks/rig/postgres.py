"""A scratch PostgreSQL with its default settings, so every commit waits for the disk."""

import os
import shutil
import signal
import subprocess
from pathlib import Path
from typing import Any

import psutil
import psycopg

from benchmarks.rig.processes import HOST, Service, cpu_seconds, family_of

# PostgreSQL refuses to run as root.
AS_OWNER: dict[str, Any] = {"user": "postgres", "group": "postgres"} if os.getuid() == 0 else {}


class Postgres(Service):
    def set_up(self) -> None:
        if AS_OWNER:
            shutil.chown(self.directory, **AS_OWNER)
        self.url = f"postgres://postgres@{HOST}:{self.port}/postgres"
        initdb = [_program("initdb"), "-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run(initdb, cwd=self.directory, check=True, stdout=subprocess.DEVNULL, **AS_OWNER)
        self.start()

    def start(self) -> None:
        command = [_program("postgres"), "-D", "data", "-h", HOST, "-p", self.port, "-k", self.directory]
        self.process = self.spawn(command, {}, **AS_OWNER)
        self.wait_until(self._accepts)

    def stop(self) -> None:
        """Stop at once, as in a crash: the next start recovers from the write-ahead log."""
        if self._running:
            self.process.send_signal(signal.SIGQUIT)
            psutil.wait_procs([self.process], timeout=10)
        super().stop()

    def restart(self) -> None:
        self.stop()
        self.start()

    def connect(self) -> psycopg.Connection[Any]:
        return psycopg.connect(self.url, autocommit=True, connect_timeout=5)

    def cpu_seconds(self) -> float:
        return cpu_seconds(*family_of(self.process))

    def _accepts(self) -> bool:
        try:
            self.connect().close()
        except psycopg.OperationalError:
            return False
        return True


def _program(name: str) -> str:
    packaged = max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    if not (found := shutil.which(name) or packaged):
        raise SystemExit("Install PostgreSQL's server first.")
    return str(found)

"""Starts and stops the processes of a benchmark, and reads what they use."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any, Self

import psutil

ROOT = Path(__file__).parents[2]
HOST = "127.0.0.1"
MB = 1024 * 1024


class Service:
    """A scratch directory, a free port, and processes that end with the `with` block. Subclasses add `set_up`."""

    def __enter__(self) -> Self:
        # A plain SIGTERM would skip the clean-up, and leave servers running.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit("Stopped."))
        self._scratch = tempfile.TemporaryDirectory(prefix="gesso-benchmark-")
        self.directory = Path(self._scratch.name)
        self.port = free_port()
        self.url = f"http://{HOST}:{self.port}"
        self._running: list[subprocess.Popen[bytes]] = []
        try:
            self.set_up()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()
        self._scratch.cleanup()

    def set_up(self) -> None:
        raise NotImplementedError

    def spawn(self, command: Sequence[Any], environment: Mapping[str, str], **options: Any) -> psutil.Process:
        """The command gets none of this shell's variables but PATH, so no proxy, key or setting leaks in."""
        with (self.directory / "log").open("ab") as log:
            process = subprocess.Popen(
                [str(part) for part in command],
                env={"PATH": os.environ["PATH"], "HOME": str(self.directory), **environment},
                cwd=self.directory,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **options,
            )
        self._running.append(process)
        return psutil.Process(process.pid)

    def stop(self) -> None:
        """Kill every process that `spawn` started, with its descendants."""
        while self._running:
            process = self._running.pop()
            for member in family_of(psutil.Process(process.pid)) if process.poll() is None else ():
                with suppress(psutil.NoSuchProcess):
                    member.kill()
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def wait_until(self, condition: Callable[[], object], timeout: float = 180) -> None:
        """Wait for the process that was spawned last to be ready."""
        give_up_at = time.monotonic() + timeout
        while not condition():
            if self._running[-1].poll() is not None or time.monotonic() > give_up_at:
                raise SystemExit(f"{type(self).__name__} did not start:\n{self.log[-4000:]}")
            time.sleep(0.02)

    def answers(self, path: str) -> bool:
        connection = HTTPConnection(HOST, self.port, timeout=30)
        try:
            connection.request("GET", path)
            return connection.getresponse().status == 200
        except (OSError, HTTPException):
            return False
        finally:
            connection.close()

    @property
    def log(self) -> str:
        return (self.directory / "log").read_text(errors="replace")


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return probe.getsockname()[1]


def family_of(process: psutil.Process) -> list[psutil.Process]:
    return [process, *process.children(recursive=True)]


def cpu_seconds(*processes: psutil.Process) -> float:
    """User and system time so far, including that of children that have ended."""
    return _total(processes, lambda process: sum(process.cpu_times()[:4]))


def resident_mb(*processes: psutil.Process) -> float:
    return _total(processes, lambda process: process.memory_info().rss / MB)


def proportional_mb(*processes: psutil.Process) -> float:
    """Memory with each shared page split among its users, which is the fair sum for forked processes."""
    return _total(processes, lambda process: process.memory_full_info().pss / MB)


def _total(processes: Sequence[psutil.Process], read: Callable[[psutil.Process], float]) -> float:
    total = 0.0
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            total += read(process)
    return total

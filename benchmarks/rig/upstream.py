"""The instant provider's process, as a benchmark sees it. `instant.py` is the server."""

import json
import sys
from http.client import HTTPConnection
from typing import Any

from benchmarks.rig.processes import HOST, ROOT, Service

CHAT_MODEL, IMAGE_MODEL, VIDEO_MODEL = "instant-chat", "instant-image", "instant-video"
UPSTREAM_KEY = "sk-instant-0123456789abcdef"


class Upstream(Service):
    """`behaviour` sets fields of `instant.Behaviour`."""

    name = "Direct"
    key = UPSTREAM_KEY

    def __init__(self, **behaviour: Any) -> None:
        self._behaviour = behaviour

    def set_up(self) -> None:
        command = [sys.executable, "-m", "benchmarks.rig.instant", self.port, json.dumps(self._behaviour)]
        self.process = self.spawn(command, {"PYTHONPATH": str(ROOT)})
        self.wait_until(lambda: self.answers("/counts"))

    def counts(self) -> dict[str, int]:
        """How many requests of each kind it has served."""
        connection = HTTPConnection(HOST, self.port, timeout=30)
        connection.request("GET", "/counts")
        return json.load(connection.getresponse())

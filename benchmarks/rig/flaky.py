"""The tests' strict Ark simulator, made to fail now and then, and to remember what it did for each prompt."""

import random
import time
from collections import defaultdict, deque
from typing import Any

from tests.simulators.ark import ArkSimulator
from tests.simulators.base import Dropped, Refusal, Request, Response, Task

SUBMIT_ODDS = {"ok": 92, "rate_limited": 1, "server_error": 2, "blocked": 1, "dropped": 2, "bare_502": 2}
ENDING_ODDS = {"done": 95, "failed": 5}
POLL_ERROR_ODDS = DOWNLOAD_ERROR_ODDS = 0.05


class FlakyArk(ArkSimulator):
    def __init__(self, seed: int) -> None:
        super().__init__()
        self._random = random.Random(seed)
        self.retry_after = 0
        #: How each submit of a prompt went, and how each task is to end.
        self.outcomes: dict[str, list[str]] = defaultdict(list)
        self.endings: dict[str, str] = {}

    def accept(self, request: Request) -> str:
        outcome = self._draw(SUBMIT_ODDS)
        self.submits.append(request)
        self.outcomes[request.json.get("prompt") or request.json["content"][0]["text"]].append(outcome)
        # Long enough for a kill to land in the middle of paid calls.
        time.sleep(self._random.uniform(0, 0.6))
        if outcome == "dropped":
            raise Dropped
        if outcome == "bare_502":
            raise Refusal(Response(b"Bad Gateway", 502))
        return outcome

    def new_task(self, id_format: str = "task-{}", **details: Any) -> Task:
        task = super().new_task(id_format, **details)
        polls = range(self._random.randint(1, 8))
        self.endings[task.id] = self._draw(ENDING_ODDS)
        task.states = deque("poll_error" if self._random.random() < POLL_ERROR_ODDS else "running" for _ in polls)
        task.states.append(self.endings[task.id])
        return task

    def download(self, request: Request, content: bytes) -> Response:
        if self._random.random() < DOWNLOAD_ERROR_ODDS:
            return Response(b"Service Unavailable", 503)
        return super().download(request, content)

    def _draw(self, odds: dict[str, int]) -> str:
        return self._random.choices(list(odds), list(odds.values()))[0]

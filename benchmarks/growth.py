"""The time of a request with ten times the jobs, messages and ledger entries, both the caller's and other users'."""

import json
from collections import defaultdict
from contextlib import ExitStack
from statistics import median
from typing import Any

from benchmarks.rig import chats, jobs, load
from benchmarks.rig.gesso import Gesso
from benchmarks.rig.history import MESSAGE, add_history
from benchmarks.rig.rounds import options
from benchmarks.rig.upstream import IMAGE_MODEL, Upstream

#: A path, a body or None, and a field that a right reply has.
Request = tuple[str, Any, str]


def main() -> None:
    chosen = options(__doc__, jobs=10_000, own_percent=5, rounds=5, requests=30)
    sizes = (chosen.jobs, 10 * chosen.jobs)
    times: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    with Upstream() as upstream, ExitStack() as servers:
        sides = []
        for size in sizes:
            gesso = servers.enter_context(jobs.working_gesso(upstream))
            sides.append((size, gesso, requests_after_filling(gesso, size, size * chosen.own_percent // 100)))
        for number in range(chosen.rounds):
            for name in sides[0][2]:
                for size, gesso, requests in reversed(sides) if number % 2 else sides:
                    times[name][size].append(median_ms(gesso, requests[name], chosen.requests))
        print(f"{'Median ms':32}{sizes[0]:>10,}{sizes[1]:>10,}{'Ratio':>8}")
        for name, by_size in times.items():
            small, large = (by_size[size] for size in sizes)
            ratio = median(after / before for before, after in zip(small, large, strict=True))
            print(f"{name:32}{median(small):>10.1f}{median(large):>10.1f}{ratio:>8.2f}")


def requests_after_filling(gesso: Gesso, size: int, own: int) -> dict[str, Request]:
    if own < size:
        add_history(gesso, gesso.run("create_key", "others", "--credits", "1000000"), size - own)
    job = add_history(gesso, gesso.key, own)
    with gesso.postgres.connect() as database:
        # As autovacuum and the checkpointer would have, while so much history gathered.
        database.execute("VACUUM ANALYZE")
        database.execute("CHECKPOINT")
    messages = f"{jobs.API}/conversations/{job['conversationId']}/messages"
    return {
        "Read a job": (f"{jobs.JOBS}/{job['jobId']}", None, "outputs"),
        "List jobs": (jobs.JOBS, None, "items"),
        "List messages": (f"{messages}?order=desc", None, "items"),
        "Read the credits": (f"{jobs.API}/credits", None, "balance"),
        "List ledger entries": (f"{jobs.API}/credits/entries", None, "items"),
        "Chat": (chats.PATH, chats.REQUEST, "choices"),
        "Make an image, and wait": ("/v1/images/generations", {"model": IMAGE_MODEL, "prompt": "A kite"}, "data"),
        "Send a message with a job": (messages, MESSAGE, "aiJobId"),
    }


def median_ms(gesso: Gesso, request: Request, count: int) -> float:
    path, body, field = request
    return load.send(gesso, path, body, lambda reply: json.loads(reply)[field], count=count).median_ms


if __name__ == "__main__":
    main()

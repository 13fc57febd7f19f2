"""The time from the command to the first chat answer, and the web process's memory once it is idle."""

import time

from benchmarks.rig import chats
from benchmarks.rig.processes import resident_mb
from benchmarks.rig.rounds import Figures, Gateway, both_gateways, compare, options
from benchmarks.rig.upstream import Upstream

IDLE_SECONDS = 3


def measure(gateway: Gateway) -> Figures:
    began = time.perf_counter()
    gateway.start()
    chats.ask(gateway, 1)
    seconds = time.perf_counter() - began
    time.sleep(IDLE_SECONDS)
    memory = resident_mb(gateway.web_process)
    gateway.stop()
    return {"Seconds to the first answer": seconds, "Idle web process, MB": memory}


def main() -> None:
    chosen = options(__doc__, rounds=5)
    with Upstream() as upstream, both_gateways(upstream) as gateways:
        # Their first start, which made the tables and filled the file cache, is not measured.
        for gateway in gateways:
            gateway.stop()
        compare(*gateways, measure, chosen.rounds)


if __name__ == "__main__":
    main()

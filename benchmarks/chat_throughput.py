"""Chat requests a second, many at once on one key."""

from benchmarks.rig import chats
from benchmarks.rig.rounds import Figures, Gateway, both_gateways, compare, options
from benchmarks.rig.upstream import Upstream


def main() -> None:
    chosen = options(__doc__, rounds=5, requests=2000, at_once=32)

    def measure(gateway: Gateway) -> Figures:
        chats.ask(gateway, chats.WARM_UP, chosen.at_once)
        before = gateway.cpu_seconds()
        outcome = chats.ask(gateway, chosen.requests, chosen.at_once)
        return {
            "Requests a second": outcome.per_second,
            "CPU ms a request": (gateway.cpu_seconds() - before) * 1000 / outcome.correct,
        }

    with Upstream() as upstream, both_gateways(upstream) as gateways:
        compare(*gateways, measure, chosen.rounds)


if __name__ == "__main__":
    main()

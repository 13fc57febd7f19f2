"""The time that a gateway adds to a chat request, one at a time."""

from benchmarks.rig import chats
from benchmarks.rig.rounds import Figures, Gateway, both_gateways, compare, options
from benchmarks.rig.upstream import Upstream


def main() -> None:
    chosen = options(__doc__, rounds=5, requests=500)

    def measure(gateway: Gateway) -> Figures:
        chats.ask(gateway, chats.WARM_UP)
        direct = chats.ask(upstream, chosen.requests)
        return {"Added ms, median": chats.ask(gateway, chosen.requests).median_ms - direct.median_ms}

    with Upstream() as upstream, both_gateways(upstream) as gateways:
        compare(*gateways, measure, chosen.rounds)


if __name__ == "__main__":
    main()

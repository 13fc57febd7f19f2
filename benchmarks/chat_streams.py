"""Many chat streams open at the same moment: how many complete, and on how much CPU."""

from benchmarks.rig import chats
from benchmarks.rig.rounds import Figures, Gateway, both_gateways, compare, options
from benchmarks.rig.upstream import Upstream


def main() -> None:
    chosen = options(__doc__, rounds=3, streams=500, words=100, word_interval=0.05)

    def measure(gateway: Gateway) -> Figures:
        chats.ask(gateway, chats.WARM_UP, at_once=32)
        before = gateway.cpu_seconds()
        outcome = chats.ask_for_streams(gateway, chosen.streams, chosen.words)
        return {
            "Streams complete": outcome.correct,
            "CPU seconds": gateway.cpu_seconds() - before,
            "Seconds": outcome.seconds,
        }

    behaviour = {"words": chosen.words, "word_interval": chosen.word_interval, "streams_together": chosen.streams}
    with Upstream(**behaviour) as upstream, both_gateways(upstream) as gateways:
        compare(*gateways, measure, chosen.rounds)


if __name__ == "__main__":
    main()

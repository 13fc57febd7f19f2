"""Image requests a second, many at once on one key. Gesso stores and bills each image; LiteLLM passes it through."""

import json

from benchmarks.rig import instant, load
from benchmarks.rig.rounds import Figures, Gateway, both_gateways, compare, options
from benchmarks.rig.upstream import IMAGE_MODEL, Upstream

PATH = "/v1/images/generations"
#: LiteLLM has nowhere to keep an image, so both answer with its bytes.
REQUEST = {"model": IMAGE_MODEL, "prompt": "A kite over the sea"}
WARM_UP = 100


def main() -> None:
    chosen = options(__doc__, rounds=5, requests=1000, at_once=32)

    def draw(gateway: Gateway, count: int) -> load.Outcome:
        request = {**REQUEST, "response_format": "b64_json"} if gateway.name == "Gesso" else REQUEST
        return load.send(
            gateway, PATH, request, lambda body: image_in(body) == image, count=count, at_once=chosen.at_once
        )

    def measure(gateway: Gateway) -> Figures:
        draw(gateway, WARM_UP)
        before = gateway.cpu_seconds()
        outcome = draw(gateway, chosen.requests)
        return {
            "Requests a second": outcome.per_second,
            "CPU ms a request": (gateway.cpu_seconds() - before) * 1000 / outcome.correct,
        }

    with Upstream() as upstream, both_gateways(upstream) as gateways:
        image = image_in(instant.image().partition(b"\r\n\r\n")[2])
        print(f"The image has {len(image) * 3 // 4:,} bytes.")
        compare(*gateways, measure, chosen.rounds)


def image_in(body: bytes) -> str:
    return json.loads(body)["data"][0]["b64_json"]


if __name__ == "__main__":
    main()

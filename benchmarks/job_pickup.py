"""How soon an idle worker submits a new job: from just before the request is sent until the provider gets its call."""

import random
import time

from benchmarks.rig import jobs
from benchmarks.rig.rounds import options
from benchmarks.rig.timekeeper import TimedUpstream
from benchmarks.rig.upstream import IMAGE_MODEL


def main() -> None:
    chosen = options(__doc__, jobs=60)
    with TimedUpstream() as upstream, jobs.working_gesso(upstream) as gesso:
        jobs.run_job(gesso, IMAGE_MODEL)
        upstream.take_times()
        sent = []
        for _ in range(chosen.jobs):
            # Idle again, and out of step with the worker's rounds.
            time.sleep(random.uniform(0.1, 0.3))
            sent.append(time.time())
            jobs.run_job(gesso, IMAGE_MODEL)
        delays = [(came - went) * 1000 for went, came in zip(sent, upstream.take_times()["submits"], strict=True)]
        median, slow = jobs.percentile(delays, 50), jobs.percentile(delays, 95)
        print(f"Request to submit, {len(delays)} jobs: median {median:.0f} ms, p95 {slow:.0f} ms")


if __name__ == "__main__":
    main()

"""How much memory it takes to store one very large video and serve it again."""

import time

import psutil

from benchmarks.rig import jobs
from benchmarks.rig.gesso import Gesso
from benchmarks.rig.processes import MB, family_of, resident_mb
from benchmarks.rig.rounds import options
from benchmarks.rig.timekeeper import TimedUpstream
from benchmarks.rig.upstream import VIDEO_MODEL


def main() -> None:
    chosen = options(__doc__, megabytes=500)
    with TimedUpstream() as upstream, jobs.working_gesso(upstream) as gesso:
        processes = family_of(gesso.process)
        # The first video of any size makes the worker load its video library.
        measure(gesso, processes, "A first, tiny video")
        upstream.pad_videos(chosen.megabytes)
        measure(gesso, processes, "The large video")


def measure(gesso: Gesso, processes: list[psutil.Process], title: str) -> None:
    began = time.monotonic()
    with jobs.sampling(lambda: resident_mb(*processes), interval=0.02) as memory:
        output = jobs.run_job(gesso, VIDEO_MODEL)["outputs"][0]
        reply = jobs.session_for(gesso).get(output["url"], stream=True, timeout=60)
        served = sum(map(len, reply.iter_content(MB)))
    if served != output["size"]:
        raise SystemExit(f"{output['size']:,} bytes were stored and {served:,} served.")
    growth, seconds = max(memory) - memory[0], time.monotonic() - began
    print(f"{title}: {served / MB:,.0f} MB in {seconds:.0f} s; peak growth of all processes' RSS {growth:.0f} MB")


if __name__ == "__main__":
    main()

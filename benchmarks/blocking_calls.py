"""Many provider calls that each block, while videos at the same provider must still be polled on time."""

import time

from benchmarks.rig import jobs
from benchmarks.rig.rounds import options
from benchmarks.rig.timekeeper import TimedUpstream
from benchmarks.rig.upstream import IMAGE_MODEL, VIDEO_MODEL


def main() -> None:
    chosen = options(__doc__, calls=200, seconds=30, videos=500)
    upstream = TimedUpstream(image_seconds=chosen.seconds, video_seconds=3600)
    with upstream, jobs.working_gesso(upstream) as gesso:
        jobs.start_jobs(gesso, VIDEO_MODEL, chosen.videos)
        jobs.wait_for_jobs(gesso, chosen.videos, "step = 'polling'", timeout=120)
        upstream.take_times()

        began = time.monotonic()
        jobs.start_jobs(gesso, IMAGE_MODEL, chosen.calls)
        jobs.wait_for_jobs(gesso, chosen.calls, "status = 'succeeded'", timeout=10 * chosen.seconds)
        seconds = time.monotonic() - began

        print(f"{chosen.calls} calls of {chosen.seconds} s, from the first request to the last image: {seconds:.1f} s")
        jobs.report_lateness(upstream)


if __name__ == "__main__":
    main()

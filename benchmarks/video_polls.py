"""Many videos in flight, each polled every 10 s by one cluster: how late the polls come, and in how much memory."""

import time

import psutil

from benchmarks.rig import jobs
from benchmarks.rig.processes import cpu_seconds, proportional_mb, resident_mb
from benchmarks.rig.rounds import options
from benchmarks.rig.timekeeper import TimedUpstream
from benchmarks.rig.upstream import VIDEO_MODEL

SETTLING_SECONDS = 2 * jobs.POLL_INTERVAL


def main() -> None:
    chosen = options(__doc__, jobs=10_000, seconds=60)
    with TimedUpstream(video_seconds=3600) as upstream, jobs.working_gesso(upstream) as gesso:
        jobs.start_jobs(gesso, VIDEO_MODEL, chosen.jobs)
        jobs.wait_for_jobs(gesso, chosen.jobs, "step = 'polling'", timeout=300)
        # Making them at full speed takes every core, and leaves a backlog of polls.
        time.sleep(SETTLING_SECONDS)
        print(f"While the jobs were being made, and for {SETTLING_SECONDS} s after:")
        jobs.report_lateness(upstream)

        cluster, polls = gesso.worker_processes, upstream.counts().get("polls", 0)
        own_cpu, database_cpu = cpu_seconds(*cluster), gesso.postgres.cpu_seconds()
        psutil.cpu_times_percent()
        with jobs.sampling(lambda: proportional_mb(*cluster), interval=2) as memory:
            time.sleep(chosen.seconds)
        stolen = getattr(psutil.cpu_times_percent(), "steal", 0)
        own_cpu, database_cpu = cpu_seconds(*cluster) - own_cpu, gesso.postgres.cpu_seconds() - database_cpu
        polls = upstream.counts()["polls"] - polls

        print(f"With all {chosen.jobs:,} in flight, for {chosen.seconds} s:")
        jobs.report_lateness(upstream)
        print(f"CPU a poll: cluster {own_cpu * 1000 / polls:.2f} ms, PostgreSQL {database_cpu * 1000 / polls:.2f} ms")
        print(f"CPU time that the virtual machine's host kept back: {stolen:.0f}%")
        print(f"Peak PSS of the supervisor and its cluster, {len(cluster)} processes: {max(memory):.0f} MB")
        print(f"RSS of the largest: {max(map(resident_mb, cluster)):.0f} MB")


if __name__ == "__main__":
    main()

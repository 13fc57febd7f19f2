"""Periodic work. Every cluster runs all of it, so each chore must be safe to run twice at once."""

from collections.abc import Callable

from accounts.rate_limits import forget_ended_windows
from generation.idempotency.claims import remove_expired_records
from generation.media.retention import remove_expired_media
from generation.relay.billing import release_lost_calls
from generation.worker.clusters import forget_dead_clusters
from generation.worker.recovery import recover_abandoned_jobs

#: Run about once a second on the dispatcher's thread: an indexed query or two, and nothing slow.
QUICK_CHORES: list[Callable[[], object]] = [recover_abandoned_jobs, release_lost_calls]

#: Run once a minute, as a task of their own.
SLOW_CHORES: list[Callable[[], object]] = [
    forget_dead_clusters,
    forget_ended_windows,
    remove_expired_records,
    remove_expired_media,
]

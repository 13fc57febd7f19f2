"""The django-q2 cluster and the dispatcher that runs in it. Times are in seconds."""

import sys

from config.settings.environment import env

GESSO_JOB_LEASE = env.float("GESSO_JOB_LEASE", 15)
GESSO_WAIT_FOR_WORKER = env.float("GESSO_WAIT_FOR_WORKER", 10)
GESSO_DISPATCH_TIME_BOX = env.float("GESSO_DISPATCH_TIME_BOX", 300)
GESSO_SUBMIT_THREADS = env.int("GESSO_SUBMIT_THREADS", 256)
GESSO_POLL_THREADS = env.int("GESSO_POLL_THREADS", 64)
GESSO_DOWNLOAD_THREADS = env.int("GESSO_DOWNLOAD_THREADS", 16)
GESSO_WEBHOOK_THREADS = env.int("GESSO_WEBHOOK_THREADS", 32)
GESSO_WEBHOOK_TIMEOUT = env.float("GESSO_WEBHOOK_TIMEOUT", 15)

GESSO_BREAKER_FAILURES = env.int("GESSO_BREAKER_FAILURES", 5)
GESSO_BREAKER_COOLDOWN = env.float("GESSO_BREAKER_COOLDOWN", 30)

_DAY = 24 * 3600

Q_CLUSTER = {
    "name": "gesso",
    "orm": "default",
    # One dispatches, one drains its predecessor's calls, one is free for the successor or for chores.
    "workers": 3,
    "poll": 0.1,
    # The supervisor judges a cluster by the work it does; a timeout would cut paid calls short.
    "timeout": _DAY,
    "retry": 2 * _DAY,
    # It also replaces a cluster that has lost a process, so none is ended on purpose.
    "recycle": sys.maxsize,
    "max_attempts": 1,
    "ack_failures": True,
    "save_limit": -1,
    "catch_up": False,
}

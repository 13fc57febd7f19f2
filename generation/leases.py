"""Leases that a web process renews for as long as it lives, so that the worker can tell a long call from a dead one."""

import logging
import os
import threading
import time
from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any
from weakref import WeakSet

from django.conf import settings
from django.db import connection, models, transaction
from django.utils import timezone

logger = logging.getLogger(__name__)

RENEWALS_PER_LEASE = 4
BATCH = 500

_held: WeakSet["Lease"] = WeakSet()
_lock = threading.Lock()
_renewing_in: int | None = None


def lease_end() -> datetime:
    return timezone.now() + timedelta(seconds=settings.GESSO_REQUEST_LEASE)


class Lease:
    """Keeps a row's `lease_until` in the future until it is dropped or forgotten. A short request costs no write."""

    def __init__(self, model: type[models.Model], pk: Any) -> None:
        global _renewing_in
        self.model, self.pk, self.taken_at = model, pk, time.monotonic()
        with _lock:
            _held.add(self)
            if _renewing_in != os.getpid():
                _renewing_in = os.getpid()
                threading.Thread(target=_keep_renewing, name="leases", daemon=True).start()

    def drop(self) -> None:
        with _lock:
            _held.discard(self)


def _keep_renewing() -> None:
    renewed_at = time.monotonic()
    while True:
        interval = settings.GESSO_REQUEST_LEASE / RENEWALS_PER_LEASE
        time.sleep(min(interval, 0.5))
        if time.monotonic() - renewed_at < interval:
            continue
        try:
            _renew(taken_before=renewed_at)
            renewed_at = time.monotonic()
        except Exception:
            logger.exception("Could not renew the leases of running requests")
        finally:
            connection.close()


def _renew(taken_before: float) -> None:
    due = defaultdict(list)
    with _lock:
        for lease in _held:
            if lease.taken_at < taken_before:
                due[lease.model].append(lease.pk)
    for model, ids in due.items():
        for start in range(0, len(ids), BATCH):
            running = model._default_manager.filter(pk__in=ids[start : start + BATCH], lease_until__isnull=False)
            # Waiting for a locked row could deadlock with a group commit. If it still runs, the next turn renews it.
            with transaction.atomic():
                unlocked = running.select_for_update(skip_locked=True).values("pk")
                model._default_manager.filter(pk__in=unlocked).update(lease_until=lease_end())

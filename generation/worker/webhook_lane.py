"""Delivers webhooks in threads of their own, so that a slow receiver delays no job."""

import logging
import random
import time
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from generation.models import Delivery, Webhook
from generation.webhooks.events import signed_event
from generation.worker.lanes import DATABASE_TROUBLE, Lane, lease_end
from providers import guard, http
from providers.encryption import decrypt

logger = logging.getLogger(__name__)

MINUTE, HOUR = 60, 3600
#: The gaps between tries, which span about three days.
GAPS = (5, 30, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 5 * HOUR, 10 * HOUR, 14 * HOUR, 20 * HOUR, 24 * HOUR)
#: No user's receivers may take up all the threads.
THREADS_PER_USER = 8
CLAIM_INTERVAL = 0.1
GONE = 410


@dataclass(frozen=True)
class Receipt:
    error: str = ""
    gone: bool = False
    retry_after: float = 0


class WebhookLane(Lane[Delivery]):
    model = Delivery
    _next_claim = 0.0

    def claim(self) -> None:
        room = self.threads - len(self.in_flight)
        if room <= 0 or time.monotonic() < self._next_claim:
            return
        self._next_claim = time.monotonic() + CLAIM_INTERVAL
        busy = Counter(delivery.webhook.user_id for delivery in self.in_flight.values())
        full = [user_id for user_id, count in busy.items() if count >= THREADS_PER_USER]
        due = Delivery.objects.filter(due_at__lte=timezone.now()).exclude(webhook__user_id__in=full)
        if not due.exists():
            return
        claimed = []
        with transaction.atomic():
            locked = due.select_for_update(skip_locked=True, of=["self"]).select_related("webhook", "job")
            for delivery in locked.order_by("due_at")[:room]:
                busy[delivery.webhook.user_id] += 1
                if busy[delivery.webhook.user_id] <= THREADS_PER_USER and delivery.pk not in self.in_flight:
                    claimed.append(delivery)
            taken = Delivery.objects.filter(pk__in=[delivery.pk for delivery in claimed])
            taken.update(lease=self.lease, due_at=lease_end(), tries=F("tries") + 1)
        for delivery in claimed:
            try:
                self._send(delivery)
            except DATABASE_TROUBLE:
                raise
            except Exception:
                logger.exception("Could not build the event", extra={"fields": {"job_id": delivery.job_id}})
                self.record(delivery, Receipt("Gesso could not build the event."))

    def _send(self, delivery: Delivery) -> None:
        if secret := decrypt(delivery.webhook.encrypted_secret):
            self.run(delivery, partial(_post, delivery.webhook.url, *signed_event(delivery, secret)))
        else:
            self.record(delivery, Receipt("None of GESSO_ENCRYPTION_KEYS opens this webhook's secret."))

    @transaction.atomic
    def record(self, row: Delivery, outcome: Receipt) -> None:
        now, due_at = timezone.now(), None
        if outcome.error and not outcome.gone and row.tries < len(GAPS):
            gap = max(GAPS[row.tries] * random.uniform(0.9, 1.1), min(outcome.retry_after, GAPS[-1]))
            due_at = now + timedelta(seconds=gap)
        Delivery.objects.filter(pk=row.pk, lease=self.lease).update(
            lease=None, due_at=due_at, last_error=outcome.error, delivered_at=None if outcome.error else now
        )
        if outcome.gone:
            Webhook.objects.filter(pk=row.webhook_id).update(active=False)
            Delivery.objects.filter(webhook_id=row.webhook_id, due_at__isnull=False).update(due_at=None, lease=None)
        # A thread has come free, so a backlog need not wait for the interval.
        self._next_claim = 0


def _post(url: str, body: bytes, headers: dict[str, str]) -> Receipt:
    try:
        status, answer_headers = guard.post(url, body, headers, settings.GESSO_WEBHOOK_TIMEOUT)
    except guard.GuardError as error:
        return Receipt(error.message)
    if 200 <= status < 300:
        return Receipt()
    return Receipt(f"The receiver answered HTTP {status}.", status == GONE, http.retry_after(answer_headers) or 0)

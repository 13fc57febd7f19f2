"""Queues an event in the transaction that ends its job, and signs it when it is sent."""

from collections.abc import Collection

from django.utils import timezone
from rest_framework.renderers import JSONRenderer
from standardwebhooks import Webhook as Signer

from generation.jobs.serializers import JobSerializer
from generation.models import Delivery, Job, Webhook


def queue_events(jobs: Collection[Job]) -> None:
    webhooks = Webhook.objects.filter(user_id__in={job.user_id for job in jobs}, active=True)
    Delivery.objects.bulk_create(
        Delivery(webhook_id=pk, job=job, due_at=job.finished_at)
        for pk, user_id, test in webhooks.values_list("pk", "user_id", "test")
        for job in jobs
        if (job.user_id, job.test) == (user_id, test)
    )


def signed_event(delivery: Delivery, secret: str) -> tuple[bytes, dict[str, str]]:
    """The body and headers of one try. Each try has fresh links and a fresh timestamp, under the same id."""
    job, event_id, now = delivery.job, f"evt_{delivery.id.hex}", timezone.now()
    data = JobSerializer(job, context={"base_url": job.base_url}).data
    body = JSONRenderer().render({"type": f"job.{job.status}", "timestamp": data["finishedAt"], "data": data})
    return body, {
        "Content-Type": "application/json",
        "webhook-id": event_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Signer(secret).sign(event_id, now, body),
    }

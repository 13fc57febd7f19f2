"""Everything that happened to a job, in order."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType

from accounts.models import LedgerEntry
from core.admin.display import amount, counted, span
from generation.admin.spending import TONES, provider_name
from generation.admin.webhooks import host_of
from generation.models import Job
from providers.failures import Fault

Kind = LedgerEntry.Kind
MOVEMENTS: dict[str, str] = {
    Kind.HOLD: "Held",
    Kind.RAISE: "Also held",
    Kind.CHARGE: "Charged",
    Kind.RELEASE: "Released",
}
#: The outcomes of an attempt that do not explain themselves.
OUTCOMES: dict[str, str] = {
    "": "running",
    Fault.CALLER: "a parameter was refused",
    Fault.REFERENCE: "a reference was refused",
    Fault.PROVIDER: "failed",
    Fault.EMPTY: "nothing came back",
    Fault.UNKNOWN: "outcome unknown",
}
MOST_ATTEMPTS = 100


@dataclass(frozen=True)
class Event:
    at: datetime
    title: str
    detail: str = ""
    tone: str = ""


def timeline_of(job: Job) -> list[Event]:
    events = [Event(job.created_at, "Created"), *_attempts(job)]
    if job.finished_at:
        events.append(Event(job.finished_at, job.get_status_display(), tone=TONES.get(job.status, "")))
    return sorted([*events, *_ledger(job), *_deliveries(job), *_operators(job)], key=lambda event: event.at)


def _attempts(job: Job) -> Iterator[Event]:
    # A provider that keeps asking for patience can leave very many.
    for attempt in job.attempts.select_related("provider").reverse()[:MOST_ATTEMPTS]:
        outcome = OUTCOMES.get(attempt.outcome, attempt.outcome.replace("_", " "))
        lines = [
            attempt.upstream_model and f"Model {attempt.upstream_model}",
            attempt.task_id and f"Task {attempt.task_id}",
            ": ".join(filter(None, [attempt.vendor_code, attempt.message])),
        ]
        if attempt.finished_at:
            outcome += f" after {span((attempt.finished_at - attempt.started_at).total_seconds())}"
        yield Event(
            attempt.started_at,
            f"Attempt {attempt.number} at {provider_name(attempt)}: {outcome}",
            "\n".join(filter(None, lines)),
            {"succeeded": "success", "": "", "cancelled": ""}.get(attempt.outcome, "danger"),
        )


def _ledger(job: Job) -> Iterator[Event]:
    for entry in LedgerEntry.objects.filter(job_id=job.pk).order_by("pk"):
        yield Event(entry.created_at, f"{MOVEMENTS[entry.kind]} {amount(entry.amount)} credits")


def _deliveries(job: Job) -> Iterator[Event]:
    for delivery in job.deliveries.select_related("webhook"):
        queued_at, tries = job.finished_at or job.created_at, f"Tried {counted(delivery.tries, 'time')}."
        detail = f"{host_of(delivery.webhook.url)}\n{tries} {delivery.last_error}"
        if delivery.delivered_at:
            yield Event(delivery.delivered_at, "Webhook delivered", detail, "success")
        elif delivery.due_at:
            yield Event(delivery.due_at, "Webhook due", detail, "warning")
        else:
            yield Event(queued_at, "Webhook given up", detail, "danger")


def _operators(job: Job) -> Iterator[Event]:
    entries = LogEntry.objects.filter(content_type=ContentType.objects.get_for_model(Job), object_id=str(job.pk))
    for entry in entries.select_related("user"):
        yield Event(entry.action_time, entry.get_change_message().rstrip("."), f"By {entry.user}")

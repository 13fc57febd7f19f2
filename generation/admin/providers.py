"""Adds recent latency to the providers' pages, from the attempts and calls that this app records."""

from dataclasses import dataclass
from datetime import timedelta
from statistics import median

from django.contrib import admin
from django.utils import timezone
from unfold.decorators import display

from core.admin.display import NOTHING, counted, span, two_lines
from generation.models import Attempt, Call
from providers.admin import ProviderAdmin
from providers.models import Provider

WINDOW = timedelta(hours=24)
SAMPLES = 100


@dataclass(frozen=True)
class Sample:
    size: int
    #: The seconds that each success took.
    successes: list[float]

    @property
    def latency(self) -> str:
        return span(median(self.successes) if self.successes else None)

    @property
    def outcome(self) -> str:
        return f"{len(self.successes)} of {self.size}"


def recent_attempts(provider: Provider) -> Sample:
    attempts = Attempt.objects.filter(provider=provider, started_at__gt=timezone.now() - WINDOW)
    ended = attempts.exclude(outcome__in=["", "cancelled"]).order_by("-started_at")
    rows = ended.values_list("outcome", "started_at", "finished_at")[:SAMPLES]
    seconds = [(end - start).total_seconds() for outcome, start, end in rows if end and outcome == "succeeded"]
    return Sample(len(rows), seconds)


def recent_calls(provider: Provider) -> Sample:
    calls = Call.objects.filter(provider=provider, created_at__gt=timezone.now() - WINDOW)
    ended = calls.filter(status__in=[Call.Status.SUCCEEDED, Call.Status.FAILED]).order_by("-created_at")
    rows = ended.values_list("status", "latency")[:SAMPLES]
    return Sample(len(rows), [seconds or 0 for status, seconds in rows if status == Call.Status.SUCCEEDED])


admin.site.unregister(Provider)


@admin.register(Provider)
class ProviderActivityAdmin(ProviderAdmin):
    list_display = [*ProviderAdmin.list_display, "latency"]

    @display(description="Recent job latency")
    def latency(self, provider: Provider) -> str:
        sample = recent_attempts(provider)
        if not sample.size:
            return NOTHING
        return two_lines(sample.latency, f"{len(sample.successes)} of {counted(sample.size, 'attempt')} succeeded")

    def figures(self, provider: Provider) -> dict[str, object]:
        figures = super().figures(provider)
        if (attempts := recent_attempts(provider)).size:
            figures |= {"Recent attempts that succeeded": attempts.outcome, "Median job latency": attempts.latency}
        if (calls := recent_calls(provider)).size:
            figures |= {"Recent calls that succeeded": calls.outcome, "Median call latency": calls.latency}
        return figures

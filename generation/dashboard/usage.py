"""Counts, failures, latency and spend over a period, added up by the database."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Count, F, FloatField, Func, Q, QuerySet, Sum
from django.utils import timezone

from generation.models import Job
from providers.models import Provider

FAILED, SUCCEEDED = Q(status__in=["failed", "lost"]), Q(status="succeeded")


class SecondsBetween(Func):
    """The first time minus the second. On SQLite, Django's own subtraction would call Python for every row."""

    output_field = FloatField()
    template = "EXTRACT(EPOCH FROM %(expressions)s)::float"
    arg_joiner = " - "

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template, joiner = "(julianday(%(expressions)s)) * 86400", ") - julianday("
        return self.as_sql(compiler, connection, template=template, arg_joiner=joiner, **context)


@dataclass(frozen=True)
class Period:
    title: str
    step: timedelta
    steps: int

    def starts(self) -> list[datetime]:
        """The start of each step. The last step is the one under way."""
        now = timezone.now()
        last = now - (now - datetime(1970, 1, 1, tzinfo=UTC)) % self.step
        return [last - self.step * back for back in reversed(range(self.steps))]


@dataclass
class Usage:
    count: int = 0
    failed: int = 0
    succeeded: int = 0
    spend: Decimal = Decimal(0)
    #: What the successes took, in all.
    seconds: float = 0

    @property
    def latency(self) -> float | None:
        return self.seconds / self.succeeded if self.succeeded else None

    def add(self, sums: dict[str, Any]) -> None:
        for name, value in sums.items():
            setattr(self, name, getattr(self, name) + (value or 0))


@dataclass(frozen=True)
class Report:
    total: Usage
    by_time: dict[datetime, Usage]
    by_model: dict[str, Usage]
    #: By id and name. The id is None for the sandbox.
    by_provider: dict[tuple[int | None, str], Usage]


def report_on(rows: QuerySet[Any], period: Period) -> Report:
    """`rows` are jobs or calls."""
    seconds = SecondsBetween("finished_at", "created_at") if rows.model is Job else F("latency")
    sums = {
        "count": Count("*"),
        "failed": Count("status", filter=FAILED),
        "succeeded": Count("status", filter=SUCCEEDED),
        "spend": Sum("charged"),
        "seconds": Sum(seconds, filter=SUCCEEDED),
    }
    by_time = {start: Usage() for start in period.starts()}
    # A range of the index for each step, because SQLite would truncate every row's time in Python.
    for start, usage in by_time.items():
        usage.add(rows.filter(created_at__gte=start, created_at__lt=start + period.step).aggregate(**sums))
    groups = rows.filter(created_at__gte=min(by_time)).values("model_id", "provider_id", "test").annotate(**sums)
    return _spread(groups, by_time)


def _spread(groups: Iterable[dict[str, Any]], by_time: dict[datetime, Usage]) -> Report:
    report = Report(Usage(), by_time, defaultdict(Usage), defaultdict(Usage))
    names = dict(Provider.objects.values_list("pk", "name"))
    for sums in groups:
        model_id, provider_id, test = sums.pop("model_id"), sums.pop("provider_id"), sums.pop("test")
        provider = (provider_id, names.get(provider_id, "Sandbox" if test else "No provider"))
        for usage in (report.total, report.by_model[model_id], report.by_provider[provider]):
            usage.add(sums)
    return report

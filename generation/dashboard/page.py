"""Puts the dashboard together, from the parts that its user may see."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from django.db.models import Count, Min
from django.http import HttpRequest
from django.utils import timezone

from catalog.models import AiModel
from core.admin.display import span
from generation.dashboard.attention import may_view, notices_for
from generation.dashboard.charts import present
from generation.dashboard.usage import Period, report_on
from generation.models import Call, Cluster, Job

PERIODS = {
    "day": Period("24 hours", timedelta(hours=1), 24),
    "week": Period("7 days", timedelta(hours=6), 28),
    "month": Period("30 days", timedelta(days=1), 30),
}
SOURCES: dict[str, tuple[str, Any]] = {"jobs": ("Jobs", Job), "calls": ("Chat and speech", Call)}
MODES = {"all": "Live and test", "live": "Live only"}


def add_dashboard(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    sources = {name: title for name, (title, model) in SOURCES.items() if may_view(request, model)}
    used = [name for name in sources if SOURCES[name][1].objects.exists()]
    return context | {
        "title": "Dashboard",
        "notices": notices_for(request),
        "queue": _queue() if may_view(request, Job) else None,
        "sees_workers": may_view(request, Cluster),
        "workers": Cluster.objects.working().order_by("started_at"),
        "is_new": bool(sources) and not used,
        "sees_models": may_view(request, AiModel),
        "usage": _usage(request, sources, used[0]) if used else None,
    }


def _queue() -> dict[str, object]:
    unfinished = Job.objects.filter(due_at__isnull=False)
    counts = dict(unfinished.values_list("step").annotate(count=Count("*")))
    oldest = unfinished.filter(step=Job.Step.WAITING).aggregate(oldest=Min("created_at"))["oldest"]
    waiting = counts.pop(Job.Step.WAITING, 0)
    return {
        "Waiting": f"{waiting:,}",
        "Running": f"{sum(counts.values()):,}",
        "Longest wait": span((timezone.now() - oldest).total_seconds() if oldest else None),
    }


def _usage(request: HttpRequest, sources: Mapping[str, str], usual_source: str) -> dict[str, Any]:
    choices = {"source": sources, "mode": MODES, "period": {name: period.title for name, period in PERIODS.items()}}
    chosen = {"source": usual_source, "mode": "all", "period": "day"}
    chosen |= {name: request.GET[name] for name, offered in choices.items() if request.GET.get(name) in offered}
    model, period, live_only = SOURCES[chosen["source"]][1], PERIODS[chosen["period"]], chosen["mode"] == "live"
    report = report_on(model.objects.filter(test=False) if live_only else model.objects.all(), period)
    switches = [
        [
            {"title": title, "query": urlencode(chosen | {name: value}), "current": value == chosen[name]}
            for value, title in offered.items()
        ]
        for name, offered in choices.items()
    ]
    shown = present(report, period, model, {"mode": "live"} if live_only else {}) if report.total.count else {}
    return {"switches": switches, "noun": chosen["source"], "period": period.title, **shown}

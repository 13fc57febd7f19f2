"""A report, as the dashboard's figures, charts and tables."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from core.admin.display import list_url, span
from generation.dashboard.usage import Period, Report, Usage

MOST_ROWS = 10


def _credits(spend: Decimal) -> str:
    return f"{spend:,.0f}" if spend >= 1000 else f"{float(spend):.4g}"


def _failures(usage: Usage) -> str:
    return f"{usage.failed / usage.count:.1%}" if usage.failed else "0%"


#: Each column's size, text and tone.
MEASURES: list[tuple[Callable[[Usage], float], Callable[[Usage], str], str]] = [
    (lambda usage: usage.count, lambda usage: f"{usage.count:,}", ""),
    (lambda usage: usage.failed / usage.count, _failures, "danger"),
    (lambda usage: usage.latency or 0, lambda usage: span(usage.latency), ""),
    (lambda usage: float(usage.spend), lambda usage: _credits(usage.spend), ""),
]


def present(report: Report, period: Period, model: Any, filters: dict[str, str]) -> dict[str, Any]:
    """`filters` are those of the model's list, where each row of a table leads."""
    total, steps = report.total, report.by_time.values()
    by_model = {(name, list_url(model, **filters, model=name)): usage for name, usage in report.by_model.items()}
    by_provider = {
        (name, list_url(model, **filters, **({"provider__id__exact": pk} if pk else {"provider__isnull": True}))): usage
        for (pk, name), usage in report.by_provider.items()
    }
    label = "%b %d" if period.step.days else "%b %d, %H:%M" if (period.step * period.steps).days > 1 else "%H:%M"
    return {
        "count": f"{total.count:,}",
        "failures": f"{total.failed:,} failed ({_failures(total)})",
        "latency": span(total.latency),
        "spend": _credits(total.spend),
        "series": {
            "labels": [start.strftime(label) for start in report.by_time],
            "succeeded": [usage.succeeded for usage in steps],
            "failed": [usage.failed for usage in steps],
            "other": [usage.count - usage.succeeded - usage.failed for usage in steps],
            "latency": [usage.latency and round(usage.latency, 2) for usage in steps],
            "spend": [float(usage.spend) for usage in steps],
        },
        "tables": [_table("model", by_model), _table("provider", by_provider)],
    }


def _table(subject: str, groups: Mapping[tuple[str, str], Usage]) -> dict[str, Any]:
    busiest = sorted(groups.items(), key=lambda group: -group[1].count)[:MOST_ROWS]
    largest = [max(size(usage) for _, usage in busiest) or 1 for size, _, _ in MEASURES]
    rows = [
        {
            "name": name,
            "url": url,
            "cells": [
                {"text": text(usage), "share": round(100 * size(usage) / most), "tone": tone}
                for (size, text, tone), most in zip(MEASURES, largest, strict=True)
            ],
        }
        for (name, url), usage in busiest
    ]
    return {"subject": subject, "rows": rows, "total": len(groups)}

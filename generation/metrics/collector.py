"""Reads the shared tallies, and the state of the queue and the credits, for Prometheus."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from django.db.models import Count, Min, Sum
from django.utils import timezone
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from accounts.models import Wallet
from catalog import registry
from generation import metrics
from generation.metrics.tallies import Counter, Histogram, Series
from generation.models import Cluster, Job, Tally
from providers import health


class GessoCollector(Collector):
    def collect(self) -> Iterator[Metric]:
        tallies: dict[str, dict[Series, float]] = defaultdict(dict)
        for series, value in Tally.objects.order_by("series").values_list("series", "value"):
            name, *labels = json.loads(series)
            tallies[name][tuple(labels)] = value
        for metric in metrics.ALL:
            counts = tallies[metric.name]
            yield _counter(metric, counts) if isinstance(metric, Counter) else _histogram(metric, counts)
        yield from _queue()
        yield _credits()
        yield _resting_providers()


def _counter(counter: Counter, counts: dict[Series, float]) -> Metric:
    family = CounterMetricFamily(counter.name, counter.description, labels=counter.labels)
    for labels, count in counts.items():
        family.add_metric(labels, count)
    return family


def _histogram(histogram: Histogram, counts: dict[Series, float]) -> Metric:
    family = HistogramMetricFamily(histogram.name, histogram.description, labels=histogram.labels)
    buckets = [*map(str, histogram.bounds), "+Inf"]
    for labels in dict.fromkeys(series[:-1] for series in counts):
        totals = accumulate(counts.get((*labels, bucket), 0) for bucket in buckets)
        family.add_metric(labels, list(zip(buckets, totals, strict=True)), counts[*labels, "sum"])
    return family


def _queue() -> Iterator[Metric]:
    depth = GaugeMetricFamily("gesso_queue_depth", "Unfinished jobs.", labels=["step"])
    overdue = GaugeMetricFamily("gesso_queue_overdue_seconds", "The longest wait for a worker.", labels=["step"])
    now, unfinished = timezone.now(), Job.objects.filter(due_at__isnull=False).values_list("step")
    found = {step: (count, first) for step, count, first in unfinished.annotate(count=Count("*"), first=Min("due_at"))}
    for step in Job.Step.values:
        if step != Job.Step.DONE:
            count, first_due = found.get(step, (0, now))
            depth.add_metric([step], count)
            overdue.add_metric([step], max(0, (now - first_due).total_seconds()))
    yield from (depth, overdue)
    yield GaugeMetricFamily("gesso_working_clusters", "Clusters that dispatch.", Cluster.objects.working().count())


def _credits() -> Metric:
    family = GaugeMetricFamily("gesso_credits", "All users' credits.", labels=["state"])
    for state, total in Wallet.objects.aggregate(balance=Sum("balance"), held=Sum("held"), spent=Sum("spent")).items():
        family.add_metric([state], float(total or 0))
    return family


def _resting_providers() -> Metric:
    family = GaugeMetricFamily(
        "gesso_provider_resting", "1 while its breaker is open or it is paused.", labels=["provider"]
    )
    for provider in registry.current().providers.values():
        family.add_metric([provider.name], provider.id in health.resting())
    return family

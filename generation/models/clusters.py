from datetime import timedelta

from django.db import models
from django.utils import timezone

#: A dispatcher reports about once a second.
SILENCE_LIMIT = timedelta(seconds=15)


class ClusterQuerySet(models.QuerySet["Cluster"]):
    def working(self) -> "ClusterQuerySet":
        return self.filter(worked_at__gt=timezone.now() - SILENCE_LIMIT)


class Cluster(models.Model):
    """One django-q2 cluster, and the lease that lets one of its tasks dispatch."""

    name = models.CharField(max_length=50, primary_key=True, help_text="Also the name of its own task queue.")
    host = models.CharField(max_length=255)
    turn = models.PositiveBigIntegerField(default=0, help_text="Each dispatcher takes the next turn from the last.")
    started_at = models.DateTimeField(default=timezone.now)
    worked_at = models.DateTimeField(null=True, blank=True, help_text="When its dispatcher last finished a round.")

    objects = ClusterQuerySet.as_manager()

    class Meta:
        verbose_name = "worker"

    def __str__(self) -> str:
        return self.name

"""The worker clusters that have reported."""

from django.contrib import admin
from unfold.decorators import display

from core.admin.base import ReadOnlyAdmin
from core.admin.display import moment
from generation.models import Cluster


@admin.register(Cluster)
class ClusterAdmin(ReadOnlyAdmin):
    list_display = fields = ["name", "host", "state", "last_worked", "started"]
    empty_help_text = "Start “gesso worker”, or “gesso serve” without --no-worker."
    ordering = ["-started_at"]

    @display(label={"Working": "success", "Silent": "danger"})
    def state(self, cluster: Cluster) -> str:
        return "Working" if Cluster.objects.working().filter(pk=cluster.pk).exists() else "Silent"

    @display(ordering="worked_at")
    def last_worked(self, cluster: Cluster) -> str:
        return moment(cluster.worked_at)

    @display(ordering="started_at")
    def started(self, cluster: Cluster) -> str:
        return moment(cluster.started_at)

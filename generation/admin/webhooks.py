"""Users' webhooks, without their secrets."""

from urllib.parse import urlsplit

from django.contrib import admin
from django.template.loader import render_to_string
from unfold.decorators import display

from core.admin.base import CommonColumns, ReadOnlyAdmin
from generation.admin.spending import ModeFilter
from generation.models import Job, Webhook
from providers.encryption import decrypt

DELIVERIES_SHOWN = 20


def host_of(url: str) -> str:
    """For lists and timelines, since the rest of a receiver's address is often a credential."""
    return urlsplit(url).netloc.rpartition("@")[2]


@admin.register(Webhook)
class WebhookAdmin(CommonColumns, ReadOnlyAdmin):
    list_display = ["receiver", "user", "mode", "state", "created"]
    list_filter = ["active", ModeFilter]
    list_select_related = ["user"]
    ordering = ["-created_at"]
    sortable_by = ["user", "created"]
    search_fields = ["user__username", "url"]
    search_help_text = "Search by user or address"
    empty_help_text = "Users add their own, with POST /api/v1/ai/webhooks."
    fields = ["id", "url", "user", "mode", "state", "created", "latest_deliveries"]

    def receiver(self, webhook: Webhook) -> str:
        return host_of(webhook.url)

    @display(label={"Active": "success", "Secret unreadable": "danger"})
    def state(self, webhook: Webhook) -> str:
        if not webhook.active:
            return "Off"
        return "Active" if decrypt(webhook.encrypted_secret) else "Secret unreadable"

    def latest_deliveries(self, webhook: Webhook) -> str:
        # Starting from the jobs uses their index, where sorting the deliveries would read them all.
        jobs = Job.objects.filter(user=webhook.user, test=webhook.test).exclude(finished_at=None)
        latest = list(jobs.order_by("-created_at").values_list("pk", flat=True)[:DELIVERIES_SHOWN])
        deliveries = sorted(webhook.deliveries.filter(job__in=latest), key=lambda row: latest.index(row.job_id))
        return render_to_string("admin/generation/deliveries.html", {"deliveries": deliveries})

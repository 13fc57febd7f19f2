import uuid
from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.utils import timezone

from accounts.credits import CreditsColumn
from accounts.models import ApiKey, User
from providers.models import Provider


class Call(models.Model):
    """One chat or speech request. It keeps what was used and paid, and none of what was said."""

    class Status(models.TextChoices):
        RUNNING = "running"
        SUCCEEDED = "succeeded"
        FAILED = "failed"
        CANCELLED = "cancelled"  # The client hung up.
        LOST = "lost"  # Its web process died, and the worker released the hold.

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    user = models.ForeignKey(User, models.PROTECT, related_name="calls", db_index=False)
    api_key = models.ForeignKey(ApiKey, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)
    test = models.BooleanField(default=False)
    kind = models.CharField(max_length=10, choices=[("text", "Chat"), ("speech", "Speech")])
    model_id = models.CharField(max_length=200)
    provider = models.ForeignKey(Provider, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)

    status = models.CharField(max_length=10, choices=Status, default=Status.RUNNING)
    lease_until = models.DateTimeField(null=True, blank=True, help_text="Its web process renews this while it runs.")
    held = CreditsColumn(default=Decimal(0))
    charged = CreditsColumn(default=Decimal(0))
    input_tokens = models.PositiveIntegerField(default=0)
    output_tokens = models.PositiveIntegerField(default=0)
    characters = models.PositiveIntegerField(default=0)
    latency = models.FloatField(null=True, blank=True, help_text="Seconds until the reply, or a stream's first chunk.")
    error_code = models.CharField(max_length=30, blank=True)
    error_message = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["lease_until"], condition=Q(lease_until__isnull=False), name="call_running"),
            models.Index(fields=["user", "-created_at"], name="call_by_user"),
            models.Index(fields=["-created_at"], name="call_by_age"),
        ]

    def __str__(self) -> str:
        return str(self.id)

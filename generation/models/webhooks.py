import uuid

from django.db import models
from django.db.models import Q
from django.utils import timezone

from accounts.models import User


class Webhook(models.Model):
    """An address that is told when its owner's jobs end."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    user = models.ForeignKey(User, models.CASCADE, related_name="webhooks")
    test = models.BooleanField(default=False, help_text="It hears of test jobs only, or of live jobs only.")
    url = models.TextField()
    encrypted_secret = models.TextField(editable=False)
    active = models.BooleanField(default=True, help_text="Switched off when the receiver answers 410.")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.id)


class Delivery(models.Model):
    """One event on its way to one webhook. Its id is the `webhook-id` of every try."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    job = models.ForeignKey("generation.Job", models.CASCADE, related_name="deliveries")
    tries = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(null=True, help_text="When it is next tried; under a lease, when that ends.")
    lease = models.UUIDField(null=True, blank=True)
    last_error = models.TextField(blank=True)
    delivered_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name_plural = "deliveries"
        constraints = [models.UniqueConstraint(fields=["job", "webhook"], name="delivery_once")]
        indexes = [models.Index(fields=["due_at"], condition=Q(due_at__isnull=False), name="delivery_due")]

    def __str__(self) -> str:
        return str(self.id)

import uuid

from django.db import models

from accounts.models import User


class IdempotencyRecord(models.Model):
    """A request that may come again, and the reply that a repeat of it gets."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    test = models.BooleanField(default=False)
    key = models.CharField(
        max_length=64, blank=True, help_text="A hash of the key; empty for an SDK's keyless request."
    )
    fingerprint = models.CharField(max_length=64)
    retry_count = models.PositiveSmallIntegerField(default=0, help_text="That of the last SDK retry to join it.")

    lease_until = models.DateTimeField(null=True, blank=True, help_text="Renewed while the first request runs.")
    spent = models.BooleanField(default=False, help_text="Set in the transaction that starts a job or a call.")
    job_id = models.UUIDField(null=True, blank=True)

    status = models.PositiveSmallIntegerField(null=True, blank=True, help_text="Empty if no reply is kept.")
    headers = models.JSONField(default=dict, blank=True)
    body = models.BinaryField(default=b"")
    body_name = models.CharField(max_length=200, blank=True, help_text="Where the storage keeps a body that has media.")
    expires_at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["user", "test", "key"], condition=~models.Q(key=""), name="key_used_once")
        ]
        indexes = [models.Index(fields=["fingerprint"], condition=models.Q(key=""), name="keyless_by_fingerprint")]

    def __str__(self) -> str:
        return str(self.id)

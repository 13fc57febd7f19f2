import uuid

from django.db import models
from django.utils import timezone

from accounts.models import User


class Asset(models.Model):
    """A file in Gesso's storage: a job's output, or an upload. What it says of the file was read from the bytes."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    user = models.ForeignKey(User, models.PROTECT, related_name="assets")
    test = models.BooleanField(default=False)
    job = models.ForeignKey("generation.Job", models.PROTECT, null=True, blank=True, related_name="outputs")
    position = models.PositiveSmallIntegerField(default=0)
    name = models.CharField(max_length=200, help_text="Its name in the storage.")
    cover_name = models.CharField(max_length=200, blank=True)
    mime_type = models.CharField(max_length=100)
    size = models.PositiveBigIntegerField(help_text="In bytes.")
    width = models.PositiveIntegerField(null=True, blank=True)
    height = models.PositiveIntegerField(null=True, blank=True)
    duration = models.FloatField(null=True, blank=True, help_text="In seconds.")
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return str(self.id)

import uuid
from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Upper
from django.utils import timezone

from accounts.credits import CreditsColumn
from accounts.ledger import Payer
from accounts.models import ApiKey, User
from providers.models import Provider

#: The jobs that a vendor may have billed although Gesso refunded them, until somebody has looked.
TO_LOOK_INTO = Q(error_code="outcome_unknown", reviewed_at=None)


class Job(models.Model):
    """One request for an image or a video. This row is the truth about it; the task queue holds nothing of it."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        SUCCEEDED = "succeeded"
        FAILED = "failed"
        CANCELLED = "cancelled"

    class Step(models.TextChoices):
        WAITING = "waiting"  # For a worker, or for its turn at the provider.
        PREPARING = "preparing"  # Its references are being read. Nothing is paid for yet.
        SUBMITTING = "submitting"  # The paid call may have been made.
        POLLING = "polling"
        STORING = "storing"
        DONE = "done"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    user = models.ForeignKey(User, models.PROTECT, related_name="jobs", db_index=False)
    api_key = models.ForeignKey(ApiKey, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)
    test = models.BooleanField(default=False)
    conversation_id = models.UUIDField(null=True, blank=True)
    base_url = models.TextField(help_text="The base of the links that its webhooks and vendors get.")
    hidden = models.BooleanField(default=False, help_text="Its owner has deleted it.")

    # What was asked.
    kind = models.CharField(max_length=10, choices=[("image", "Image"), ("video", "Video")])
    model_id = models.CharField(max_length=200)
    prompt = models.TextField()
    ai_params = models.JSONField(default=dict)
    routing = models.JSONField(null=True, blank=True)
    business_params = models.JSONField(default=dict, blank=True)
    recipe = models.JSONField(default=dict, help_text="The resolved request, as the worker needs it.")
    inputs = models.ManyToManyField("generation.Asset", related_name="used_by", blank=True)
    warnings = models.JSONField(default=list, blank=True)

    # Where it stands.
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    step = models.CharField(max_length=10, choices=Step, default=Step.WAITING)
    progress = models.PositiveSmallIntegerField(default=0)
    routes = models.JSONField(default=list, help_text="The current route, then those left to fall back on.")
    provider = models.ForeignKey(Provider, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)
    attempt_count = models.PositiveIntegerField(default=0)
    task = models.JSONField(null=True, blank=True, help_text="The vendor's handle on the work.")
    results = models.JSONField(default=list, blank=True, help_text="What is stored so far, and what is to fetch.")
    cancel_requested = models.BooleanField(default=False)

    # Who works on it, and when.
    due_at = models.DateTimeField(null=True, help_text="When its next step is due; under a lease, when that ends.")
    lease = models.UUIDField(null=True, blank=True)
    claims = models.PositiveSmallIntegerField(default=0, help_text="Claims since a worker last reported back.")
    lapsed = models.BooleanField(default=False, help_text="Its lease ran out in a paid call, and was extended once.")
    poll_interval = models.FloatField()
    deadline = models.DateTimeField()

    # How it ended.
    estimated = CreditsColumn(default=Decimal(0))
    held = CreditsColumn(default=Decimal(0))
    charged = CreditsColumn(default=Decimal(0))
    error_code = models.CharField(max_length=30, blank=True)
    error_message = models.TextField(blank=True)
    origin_data = models.JSONField(null=True, blank=True, help_text="The vendor's reply, if the caller asked for it.")
    reviewed_at = models.DateTimeField(null=True, blank=True, help_text="When an unknown outcome was looked into.")
    created_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["step", "due_at"], condition=Q(due_at__isnull=False), name="job_due"),
            # With `hidden`, a list's total is counted without reading the rows.
            models.Index(fields=["user", "-created_at", "hidden"], name="job_by_user"),
            models.Index(fields=["user", "status", "-created_at"], name="job_by_status"),
            models.Index("user", Upper("model_id"), F("created_at").desc(), name="job_by_model"),
            models.Index(
                fields=["conversation_id", "-created_at"],
                condition=Q(conversation_id__isnull=False),
                name="job_by_conversation",
            ),
            models.Index(fields=["-created_at"], name="job_by_age"),
            models.Index(fields=["-created_at"], condition=TO_LOOK_INTO, name="job_to_look_into"),
        ]

    def __str__(self) -> str:
        return str(self.id)

    @property
    def finished(self) -> bool:
        return self.step == Job.Step.DONE

    @property
    def payer(self) -> Payer:
        return Payer(self.user_id, self.api_key_id, self.id)


class Attempt(models.Model):
    """One try of a job at one provider. It holds no key and no media."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="attempts", db_index=False)
    number = models.PositiveIntegerField()
    provider = models.ForeignKey(Provider, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)
    model_id = models.CharField(max_length=200)
    upstream_model = models.TextField(blank=True)
    task_id = models.TextField(blank=True, help_text="The vendor's id for the work.")
    outcome = models.CharField(
        max_length=20,
        blank=True,
        help_text="Empty while it runs; then succeeded, cancelled, timed_out, interrupted, or the kind of fault.",
    )
    vendor_code = models.TextField(blank=True)
    message = models.TextField(blank=True)
    started_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["job", "number"], name="attempt_once")]
        indexes = [models.Index(fields=["provider", "-started_at"], name="attempt_by_provider")]

    def __str__(self) -> str:
        return f"Attempt {self.number}"

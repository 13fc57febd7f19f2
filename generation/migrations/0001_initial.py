import uuid
from decimal import Decimal

import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import accounts.credits


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("providers", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Cluster",
            fields=[
                (
                    "name",
                    models.CharField(
                        help_text="Also the name of its own task queue.",
                        max_length=50,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("host", models.CharField(max_length=255)),
                (
                    "turn",
                    models.PositiveBigIntegerField(
                        default=0, help_text="Each dispatcher takes the next turn from the last."
                    ),
                ),
                ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "worked_at",
                    models.DateTimeField(blank=True, help_text="When its dispatcher last finished a round.", null=True),
                ),
            ],
            options={
                "verbose_name": "worker",
            },
        ),
        migrations.CreateModel(
            name="Tally",
            fields=[
                (
                    "series",
                    models.TextField(
                        help_text="JSON: the sample's name, then its label values.", primary_key=True, serialize=False
                    ),
                ),
                ("value", models.FloatField()),
            ],
            options={
                "verbose_name_plural": "tallies",
            },
        ),
        migrations.CreateModel(
            name="Asset",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("test", models.BooleanField(default=False)),
                ("position", models.PositiveSmallIntegerField(default=0)),
                ("name", models.CharField(help_text="Its name in the storage.", max_length=200)),
                ("cover_name", models.CharField(blank=True, max_length=200)),
                ("mime_type", models.CharField(max_length=100)),
                ("size", models.PositiveBigIntegerField(help_text="In bytes.")),
                ("width", models.PositiveIntegerField(blank=True, null=True)),
                ("height", models.PositiveIntegerField(blank=True, null=True)),
                ("duration", models.FloatField(blank=True, help_text="In seconds.", null=True)),
                ("created_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="assets", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("test", models.BooleanField(default=False)),
                ("conversation_id", models.UUIDField(blank=True, null=True)),
                ("base_url", models.TextField(help_text="The base of the links that its webhooks and vendors get.")),
                ("hidden", models.BooleanField(default=False, help_text="Its owner has deleted it.")),
                ("kind", models.CharField(choices=[("image", "Image"), ("video", "Video")], max_length=10)),
                ("model_id", models.CharField(max_length=200)),
                ("prompt", models.TextField()),
                ("ai_params", models.JSONField(default=dict)),
                ("routing", models.JSONField(blank=True, null=True)),
                ("business_params", models.JSONField(blank=True, default=dict)),
                ("recipe", models.JSONField(default=dict, help_text="The resolved request, as the worker needs it.")),
                ("warnings", models.JSONField(blank=True, default=list)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("succeeded", "Succeeded"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                (
                    "step",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("preparing", "Preparing"),
                            ("submitting", "Submitting"),
                            ("polling", "Polling"),
                            ("storing", "Storing"),
                            ("done", "Done"),
                        ],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("progress", models.PositiveSmallIntegerField(default=0)),
                (
                    "routes",
                    models.JSONField(default=list, help_text="The current route, then those left to fall back on."),
                ),
                ("attempt_count", models.PositiveIntegerField(default=0)),
                ("task", models.JSONField(blank=True, help_text="The vendor's handle on the work.", null=True)),
                (
                    "results",
                    models.JSONField(
                        blank=True, default=list, help_text="What is stored so far, and what is to fetch."
                    ),
                ),
                ("cancel_requested", models.BooleanField(default=False)),
                (
                    "due_at",
                    models.DateTimeField(
                        help_text="When its next step is due; under a lease, when that ends.", null=True
                    ),
                ),
                ("lease", models.UUIDField(blank=True, null=True)),
                (
                    "claims",
                    models.PositiveSmallIntegerField(default=0, help_text="Claims since a worker last reported back."),
                ),
                (
                    "lapsed",
                    models.BooleanField(
                        default=False, help_text="Its lease ran out in a paid call, and was extended once."
                    ),
                ),
                ("poll_interval", models.FloatField()),
                ("deadline", models.DateTimeField()),
                ("estimated", accounts.credits.CreditsColumn(default=Decimal("0"))),
                ("held", accounts.credits.CreditsColumn(default=Decimal("0"))),
                ("charged", accounts.credits.CreditsColumn(default=Decimal("0"))),
                ("error_code", models.CharField(blank=True, max_length=30)),
                ("error_message", models.TextField(blank=True)),
                (
                    "origin_data",
                    models.JSONField(
                        blank=True, help_text="The vendor's reply, if the caller asked for it.", null=True
                    ),
                ),
                (
                    "reviewed_at",
                    models.DateTimeField(blank=True, help_text="When an unknown outcome was looked into.", null=True),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                (
                    "api_key",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.apikey",
                    ),
                ),
                ("inputs", models.ManyToManyField(blank=True, related_name="used_by", to="generation.asset")),
                (
                    "provider",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="providers.provider",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="jobs",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Attempt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("model_id", models.CharField(max_length=200)),
                ("upstream_model", models.TextField(blank=True)),
                ("task_id", models.TextField(blank=True, help_text="The vendor's id for the work.")),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        help_text="Empty while it runs; then succeeded, cancelled, timed_out, interrupted, or the kind of fault.",
                        max_length=20,
                    ),
                ),
                ("vendor_code", models.TextField(blank=True)),
                ("message", models.TextField(blank=True)),
                ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                (
                    "provider",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="providers.provider",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="attempts",
                        to="generation.job",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.AddField(
            model_name="asset",
            name="job",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="outputs",
                to="generation.job",
            ),
        ),
        migrations.CreateModel(
            name="Webhook",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "test",
                    models.BooleanField(default=False, help_text="It hears of test jobs only, or of live jobs only."),
                ),
                ("url", models.TextField()),
                ("encrypted_secret", models.TextField(editable=False)),
                ("active", models.BooleanField(default=True, help_text="Switched off when the receiver answers 410.")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="webhooks",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("tries", models.PositiveSmallIntegerField(default=0)),
                (
                    "due_at",
                    models.DateTimeField(help_text="When it is next tried; under a lease, when that ends.", null=True),
                ),
                ("lease", models.UUIDField(blank=True, null=True)),
                ("last_error", models.TextField(blank=True)),
                ("delivered_at", models.DateTimeField(blank=True, null=True)),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="deliveries", to="generation.job"
                    ),
                ),
                (
                    "webhook",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="deliveries", to="generation.webhook"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "deliveries",
            },
        ),
        migrations.CreateModel(
            name="Call",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("test", models.BooleanField(default=False)),
                ("kind", models.CharField(choices=[("text", "Chat"), ("speech", "Speech")], max_length=10)),
                ("model_id", models.CharField(max_length=200)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("running", "Running"),
                            ("succeeded", "Succeeded"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                            ("lost", "Lost"),
                        ],
                        default="running",
                        max_length=10,
                    ),
                ),
                (
                    "lease_until",
                    models.DateTimeField(blank=True, help_text="Its web process renews this while it runs.", null=True),
                ),
                ("held", accounts.credits.CreditsColumn(default=Decimal("0"))),
                ("charged", accounts.credits.CreditsColumn(default=Decimal("0"))),
                ("input_tokens", models.PositiveIntegerField(default=0)),
                ("output_tokens", models.PositiveIntegerField(default=0)),
                ("characters", models.PositiveIntegerField(default=0)),
                (
                    "latency",
                    models.FloatField(
                        blank=True, help_text="Seconds until the reply, or a stream's first chunk.", null=True
                    ),
                ),
                ("error_code", models.CharField(blank=True, max_length=30)),
                ("error_message", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                (
                    "api_key",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.apikey",
                    ),
                ),
                (
                    "provider",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="providers.provider",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="calls",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("lease_until__isnull", False)), fields=["lease_until"], name="call_running"
                    ),
                    models.Index(fields=["user", "-created_at"], name="call_by_user"),
                    models.Index(fields=["-created_at"], name="call_by_age"),
                ],
            },
        ),
        migrations.CreateModel(
            name="IdempotencyRecord",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("test", models.BooleanField(default=False)),
                (
                    "key",
                    models.CharField(
                        blank=True, help_text="A hash of the key; empty for an SDK's keyless request.", max_length=64
                    ),
                ),
                ("fingerprint", models.CharField(max_length=64)),
                (
                    "retry_count",
                    models.PositiveSmallIntegerField(default=0, help_text="That of the last SDK retry to join it."),
                ),
                (
                    "lease_until",
                    models.DateTimeField(blank=True, help_text="Renewed while the first request runs.", null=True),
                ),
                (
                    "spent",
                    models.BooleanField(default=False, help_text="Set in the transaction that starts a job or a call."),
                ),
                ("job_id", models.UUIDField(blank=True, null=True)),
                (
                    "status",
                    models.PositiveSmallIntegerField(blank=True, help_text="Empty if no reply is kept.", null=True),
                ),
                ("headers", models.JSONField(blank=True, default=dict)),
                ("body", models.BinaryField(default=b"")),
                (
                    "body_name",
                    models.CharField(
                        blank=True, help_text="Where the storage keeps a body that has media.", max_length=200
                    ),
                ),
                ("expires_at", models.DateTimeField(db_index=True)),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(condition=models.Q(("key", "")), fields=["fingerprint"], name="keyless_by_fingerprint")
                ],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("key", ""), _negated=True),
                        fields=("user", "test", "key"),
                        name="key_used_once",
                    )
                ],
            },
        ),
        migrations.AddIndex(
            model_name="job",
            index=models.Index(
                condition=models.Q(("due_at__isnull", False)), fields=["step", "due_at"], name="job_due"
            ),
        ),
        migrations.AddIndex(
            model_name="job",
            index=models.Index(fields=["user", "-created_at", "hidden"], name="job_by_user"),
        ),
        migrations.AddIndex(
            model_name="job",
            index=models.Index(fields=["user", "status", "-created_at"], name="job_by_status"),
        ),
        migrations.AddIndex(
            model_name="job",
            index=models.Index(
                models.F("user"),
                django.db.models.functions.text.Upper("model_id"),
                models.OrderBy(models.F("created_at"), descending=True),
                name="job_by_model",
            ),
        ),
        migrations.AddIndex(
            model_name="job",
            index=models.Index(
                condition=models.Q(("conversation_id__isnull", False)),
                fields=["conversation_id", "-created_at"],
                name="job_by_conversation",
            ),
        ),
        migrations.AddIndex(
            model_name="job",
            index=models.Index(fields=["-created_at"], name="job_by_age"),
        ),
        migrations.AddIndex(
            model_name="job",
            index=models.Index(
                condition=models.Q(("error_code", "outcome_unknown"), ("reviewed_at", None)),
                fields=["-created_at"],
                name="job_to_look_into",
            ),
        ),
        migrations.AddIndex(
            model_name="attempt",
            index=models.Index(fields=["provider", "-started_at"], name="attempt_by_provider"),
        ),
        migrations.AddConstraint(
            model_name="attempt",
            constraint=models.UniqueConstraint(fields=("job", "number"), name="attempt_once"),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(condition=models.Q(("due_at__isnull", False)), fields=["due_at"], name="delivery_due"),
        ),
        migrations.AddConstraint(
            model_name="delivery",
            constraint=models.UniqueConstraint(fields=("job", "webhook"), name="delivery_once"),
        ),
    ]

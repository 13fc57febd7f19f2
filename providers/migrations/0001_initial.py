import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Provider",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, unique=True)),
                ("aliases", models.JSONField(blank=True, default=list)),
                ("adapter", models.CharField(max_length=50)),
                ("base_url", models.CharField(blank=True, max_length=500, verbose_name="base URL")),
                (
                    "base_url_env",
                    models.CharField(
                        blank=True,
                        help_text="Read when the base URL is empty.",
                        max_length=100,
                        verbose_name="base URL variable",
                    ),
                ),
                (
                    "api_key_env",
                    models.CharField(
                        blank=True, help_text="Read when no key is stored.", max_length=100, verbose_name="key variable"
                    ),
                ),
                ("encrypted_key", models.TextField(blank=True, editable=False)),
                ("active", models.BooleanField(default=True)),
                (
                    "max_concurrency",
                    models.PositiveIntegerField(blank=True, help_text="Jobs beyond it wait their turn.", null=True),
                ),
                (
                    "requests_per_minute",
                    models.PositiveIntegerField(blank=True, help_text="Submits beyond it wait.", null=True),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalProvider",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("name", models.CharField(db_index=True, max_length=100)),
                ("aliases", models.JSONField(blank=True, default=list)),
                ("adapter", models.CharField(max_length=50)),
                ("base_url", models.CharField(blank=True, max_length=500, verbose_name="base URL")),
                (
                    "base_url_env",
                    models.CharField(
                        blank=True,
                        help_text="Read when the base URL is empty.",
                        max_length=100,
                        verbose_name="base URL variable",
                    ),
                ),
                (
                    "api_key_env",
                    models.CharField(
                        blank=True, help_text="Read when no key is stored.", max_length=100, verbose_name="key variable"
                    ),
                ),
                ("active", models.BooleanField(default=True)),
                (
                    "max_concurrency",
                    models.PositiveIntegerField(blank=True, help_text="Jobs beyond it wait their turn.", null=True),
                ),
                (
                    "requests_per_minute",
                    models.PositiveIntegerField(blank=True, help_text="Submits beyond it wait.", null=True),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical provider",
                "verbose_name_plural": "historical providers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="ProviderHealth",
            fields=[
                (
                    "provider",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="health",
                        serialize=False,
                        to="providers.provider",
                    ),
                ),
                ("consecutive_failures", models.PositiveIntegerField(default=0)),
                (
                    "open_until",
                    models.DateTimeField(blank=True, help_text="The breaker is open until then.", null=True),
                ),
                (
                    "paused_until",
                    models.DateTimeField(
                        blank=True, help_text="The provider asked for no calls until then.", null=True
                    ),
                ),
                ("last_error", models.TextField(blank=True)),
                ("last_error_at", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "verbose_name_plural": "provider health",
            },
        ),
    ]

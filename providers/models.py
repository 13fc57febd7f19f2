import os

from django.db import models
from simple_history.models import HistoricalRecords

from providers.encryption import decrypt
from providers.specs import ProviderSpec


class Provider(models.Model):
    """An account with a vendor: a protocol, an address and a key."""

    name = models.CharField(max_length=100, unique=True)
    aliases = models.JSONField(default=list, blank=True)
    adapter = models.CharField(max_length=50)
    base_url = models.CharField("base URL", max_length=500, blank=True)
    base_url_env = models.CharField(
        "base URL variable", max_length=100, blank=True, help_text="Read when the base URL is empty."
    )
    api_key_env = models.CharField("key variable", max_length=100, blank=True, help_text="Read when no key is stored.")
    encrypted_key = models.TextField(blank=True, editable=False)
    active = models.BooleanField(default=True)
    max_concurrency = models.PositiveIntegerField(null=True, blank=True, help_text="Jobs beyond it wait their turn.")
    requests_per_minute = models.PositiveIntegerField(null=True, blank=True, help_text="Submits beyond it wait.")

    history = HistoricalRecords(excluded_fields=["encrypted_key"])

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def spec(self) -> ProviderSpec:
        stored_key = decrypt(self.encrypted_key) if self.encrypted_key else None
        return ProviderSpec(
            id=self.pk,
            name=self.name,
            adapter_name=self.adapter,
            base_url=self.base_url or os.environ.get(self.base_url_env, "").strip(),
            aliases=tuple(self.aliases),
            api_key=stored_key or os.environ.get(self.api_key_env, "").strip(),
            api_key_env=self.api_key_env,
            active=self.active,
            max_concurrency=self.max_concurrency,
            requests_per_minute=self.requests_per_minute,
            base_url_env=self.base_url_env,
        )


class ProviderHealth(models.Model):
    """What every process knows of a provider's recent behaviour. Its row is also the lock for its job limits."""

    provider = models.OneToOneField(Provider, models.CASCADE, primary_key=True, related_name="health")
    consecutive_failures = models.PositiveIntegerField(default=0)
    open_until = models.DateTimeField(null=True, blank=True, help_text="The breaker is open until then.")
    paused_until = models.DateTimeField(null=True, blank=True, help_text="The provider asked for no calls until then.")
    last_error = models.TextField(blank=True)
    last_error_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name_plural = "provider health"

    def __str__(self) -> str:
        return f"Health of {self.provider}"

from decimal import Decimal
from typing import Any, NoReturn

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone

from accounts.credits import CreditsColumn


class User(AbstractUser):
    pass


class Wallet(models.Model):
    """The running totals of a user's ledger. Only `accounts.ledger` changes them."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="wallet")
    balance = CreditsColumn(default=Decimal(0), help_text="What can be spent now.")
    held = CreditsColumn(default=Decimal(0))
    spent = CreditsColumn(default=Decimal(0))

    def __str__(self) -> str:
        return f"Wallet of {self.user}"


class ApiKey(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="api_keys")
    name = models.CharField(max_length=100, blank=True)
    prefix = models.CharField(max_length=20, editable=False, help_text="The start of the key, to tell keys apart.")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    test = models.BooleanField(default=False, help_text="The sandbox serves a test key, and nothing is charged.")
    budget = CreditsColumn(null=True, blank=True, help_text="The most that this key may ever spend.")
    used = CreditsColumn(default=Decimal(0), editable=False, help_text="Held plus spent.")
    requests_per_minute = models.PositiveIntegerField(
        null=True, blank=True, help_text="Empty for the server's default, 0 for no limit."
    )
    expires_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    class Meta:
        verbose_name = "API key"

    def __str__(self) -> str:
        return f"{self.prefix}…"


class LedgerEntry(models.Model):
    """One movement of credits. Entries are only ever added: a refund is another entry."""

    class Kind(models.TextChoices):
        GRANT = "grant"  # Into the balance, or out of it if negative.
        HOLD = "hold"  # From the balance to held.
        RAISE = "raise"  # The same, for a fallback to a dearer route.
        OVERRUN = "overrun"  # The same, for chat that used more than it held.
        CHARGE = "charge"  # From held to spent.
        RELEASE = "release"  # From held back to the balance.

    user = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    api_key = models.ForeignKey(ApiKey, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)
    kind = models.CharField(max_length=10, choices=Kind)
    amount = CreditsColumn()
    job_id = models.UUIDField(null=True, blank=True, help_text="The job, or the chat or speech call.")
    attempt = models.PositiveSmallIntegerField(default=0, help_text="For a raise, the attempt that it pays for.")
    reason = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name_plural = "ledger entries"
        constraints = [models.UniqueConstraint(fields=["job_id", "kind", "attempt"], name="ledger_once_per_job")]
        indexes = [models.Index(fields=["user", "-id"], name="ledger_by_user")]

    def __str__(self) -> str:
        return f"{self.kind} {self.amount}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("The ledger is append-only.")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("The ledger is append-only.")


class RateWindow(models.Model):
    """How many requests a key, user or address has made in its current window."""

    scope = models.CharField(max_length=100, primary_key=True)
    ends_at = models.FloatField(help_text="Unix time.")
    count = models.PositiveIntegerField()

    def __str__(self) -> str:
        return self.scope

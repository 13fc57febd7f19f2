"""Every movement of credits. Call these inside the transaction that changes the job's state.

Rows are always locked in the order job, wallet, key.
"""

from dataclasses import dataclass
from decimal import Decimal
from uuid import UUID

from django.db import transaction
from django.db.models import F, Q

from accounts.credits import MOST, to_units
from accounts.models import ApiKey, LedgerEntry, Wallet
from core.errors import ApiError

Kind = LedgerEntry.Kind


@dataclass(frozen=True)
class Payer:
    """Whose credits a job moves."""

    user_id: int
    key_id: int | None
    job_id: UUID

    def entry(self, kind: str, amount: Decimal, attempt: int = 0) -> LedgerEntry:
        return LedgerEntry(
            user_id=self.user_id, api_key_id=self.key_id, job_id=self.job_id, kind=kind, amount=amount, attempt=attempt
        )


@transaction.atomic
def grant(user_id: int, amount: Decimal, reason: str) -> None:
    """Add credits, or take them back with a negative amount."""
    wallet = Wallet.objects.select_for_update().get_or_create(user_id=user_id)[0]
    if amount < 0 and wallet.balance + amount < 0:
        raise ApiError("insufficient_credits", f"Only {wallet.balance:f} credits can be taken back.")
    if wallet.balance + amount > MOST:
        raise ApiError("invalid_request", f"A balance may be at most {MOST:,} credits.")
    wallet.balance += amount
    wallet.save(update_fields=["balance"])
    LedgerEntry.objects.create(user_id=user_id, kind=Kind.GRANT, amount=amount, reason=reason)


@transaction.atomic
def hold(payer: Payer, amount: Decimal, *, attempt: int = 0) -> None:
    """Set credits aside, or refuse with nothing changed. With an `attempt`, this raises an earlier hold."""
    wallet = Wallet.objects.filter(pk=payer.user_id)
    if not amount:
        if wallet.filter(balance__lt=0).exists():
            raise _too_few_credits(payer, amount)
        return
    units = to_units(amount)
    # The check is part of the update, so concurrent holds cannot spend the same credits.
    if amount > MOST or not wallet.filter(balance__gte=amount).update(
        balance=F("balance") - units, held=F("held") + units
    ):
        raise _too_few_credits(payer, amount)
    within_budget = Q(budget=None) | Q(budget__gte=F("used") + units)
    if payer.key_id and not ApiKey.objects.filter(within_budget, pk=payer.key_id).update(used=F("used") + units):
        raise ApiError("budget_exceeded", f"This needs {amount:f} credits, more than is left of the key's budget.")
    payer.entry(Kind.RAISE if attempt else Kind.HOLD, amount, attempt).save()


@transaction.atomic(savepoint=False)
def settle(payer: Payer, *, held: Decimal, charge: Decimal) -> None:
    """Charge what was delivered and release the rest. A charge above the hold overdraws the balance."""
    amounts = {Kind.OVERRUN: charge - held, Kind.CHARGE: charge, Kind.RELEASE: held - charge}
    entries = [payer.entry(kind, amount) for kind, amount in amounts.items() if amount > 0]
    if not entries:
        return
    if not held:
        Wallet.objects.get_or_create(user_id=payer.user_id)
    refund = to_units(held) - to_units(charge)
    Wallet.objects.filter(pk=payer.user_id).update(
        balance=F("balance") + refund, held=F("held") - to_units(held), spent=F("spent") + to_units(charge)
    )
    if payer.key_id and refund:
        ApiKey.objects.filter(pk=payer.key_id).update(used=F("used") - refund)
    LedgerEntry.objects.bulk_create(entries)


def wallet_of(user_id: int) -> Wallet:
    return Wallet.objects.filter(pk=user_id).first() or Wallet(user_id=user_id)


def _too_few_credits(payer: Payer, amount: Decimal) -> ApiError:
    balance = wallet_of(payer.user_id).balance
    return ApiError("insufficient_credits", f"This needs {amount:f} credits, and the balance is {balance:f}.")

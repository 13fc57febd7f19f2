"""Every movement of credits. Money moves with the state of its job or call: call these inside the transaction
that changes it, or pass that change as `along_with`.

Rows are always locked in the order job, wallet, key.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from uuid import UUID

from django.db import transaction

from accounts.credits import MOST, to_units
from accounts.models import LedgerEntry, Wallet
from core.errors import ApiError
from core.sql.steps import Step, apply, inserting

Kind = LedgerEntry.Kind

# Each check is part of its update, so concurrent holds cannot spend the same credits.
BEGIN_HOLD = "UPDATE accounts_wallet SET balance = balance - %s, held = held + %s WHERE user_id = %s AND balance >= %s"
USE_BUDGET = "UPDATE accounts_apikey SET used = used + %s WHERE id = %s AND (budget IS NULL OR budget >= used + %s)"
END_HOLD = "UPDATE accounts_wallet SET balance = balance + %s, held = held - %s, spent = spent + %s WHERE user_id = %s"
RETURN_BUDGET = "UPDATE accounts_apikey SET used = used - %s WHERE id = %s"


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


def hold(payer: Payer, amount: Decimal, *, attempt: int = 0, along_with: Sequence[Step] = ()) -> None:
    """Set credits aside, or refuse with nothing changed. With an `attempt`, this raises an earlier hold."""
    steps, units = list(along_with), to_units(amount)
    if amount > MOST or (not amount and wallet_of(payer.user_id).balance < 0):
        raise _too_few_credits(payer, amount)
    if amount:
        steps.append(Step(BEGIN_HOLD, (units, units, payer.user_id, units), lambda: _too_few_credits(payer, amount)))
        if payer.key_id:
            steps.append(Step(USE_BUDGET, (units, payer.key_id, units), lambda: _over_budget(amount)))
        steps.append(inserting(payer.entry(Kind.RAISE if attempt else Kind.HOLD, amount, attempt)))
    apply(steps, group=payer.user_id)


def settle(payer: Payer, *, held: Decimal, charge: Decimal, along_with: Sequence[Step] = ()) -> None:
    """Charge what was delivered and release the rest. A charge above the hold overdraws the balance."""
    steps = list(along_with)
    amounts = {Kind.OVERRUN: charge - held, Kind.CHARGE: charge, Kind.RELEASE: held - charge}
    if entries := [payer.entry(kind, amount) for kind, amount in amounts.items() if amount > 0]:
        if not held:
            Wallet.objects.get_or_create(user_id=payer.user_id)
        refund = to_units(held) - to_units(charge)
        steps.append(Step(END_HOLD, (refund, to_units(held), to_units(charge), payer.user_id)))
        if payer.key_id and refund:
            steps.append(Step(RETURN_BUDGET, (refund, payer.key_id)))
        steps.append(inserting(*entries))
    apply(steps, group=payer.user_id)


def lock_wallet(user_id: int) -> None:
    Wallet.objects.select_for_update().filter(pk=user_id).exists()


def wallet_of(user_id: int) -> Wallet:
    return Wallet.objects.filter(pk=user_id).first() or Wallet(user_id=user_id)


def _too_few_credits(payer: Payer, amount: Decimal) -> ApiError:
    balance = wallet_of(payer.user_id).balance
    return ApiError("insufficient_credits", f"This needs {amount:f} credits, and the balance is {balance:f}.")


def _over_budget(amount: Decimal) -> ApiError:
    return ApiError("budget_exceeded", f"This needs {amount:f} credits, more than is left of the key's budget.")

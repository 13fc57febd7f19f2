"""Checks that balances, holds and budgets agree with the ledger, and the ledger with the jobs and calls."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db import connection, transaction
from django.db.models import Exists, OuterRef, Q, Subquery, Sum
from django.db.models.functions import Coalesce

from accounts.credits import CreditsColumn
from accounts.models import ApiKey, LedgerEntry, Wallet
from generation.models import Call, Job

Kind = LedgerEntry.Kind
INTO_HELD = (Kind.HOLD, Kind.RAISE, Kind.OVERRUN)
#: The tables whose rows hold and are charged credits, each with the condition of a row that has ended.
SPENDERS: dict[Any, Q] = {Job: Q(step=Job.Step.DONE), Call: ~Q(status=Call.Status.RUNNING)}


def ledger_problems() -> list[str]:
    """Describe every disagreement. It reads one snapshot, so it can run beside live traffic."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost and connection.vendor == "postgresql":
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        return [*_wallet_problems(), *_key_problems(), *_spender_problems(), *_stray_entries()]


def _totals(owner: str) -> dict[int, dict[str, Decimal]]:
    totals: dict[int, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for owner_id, kind, total in LedgerEntry.objects.values_list(owner, "kind").annotate(Sum("amount")):
        totals[owner_id][kind] = total
    return totals


def _committed(total: dict[str, Decimal]) -> Decimal:
    """Held plus spent."""
    return sum((total[kind] for kind in INTO_HELD), -total[Kind.RELEASE])


def _wallet_problems() -> Iterator[str]:
    totals, wallets = _totals("user_id"), Wallet.objects.in_bulk()
    for user_id in sorted({*totals, *wallets}):
        total, wallet = totals[user_id], wallets.get(user_id, Wallet())
        expected = {
            "balance": total[Kind.GRANT] - _committed(total),
            "held": _committed(total) - total[Kind.CHARGE],
            "spent": total[Kind.CHARGE],
        }
        for name, amount in expected.items():
            if getattr(wallet, name) != amount:
                yield f"User {user_id}: {name} is {getattr(wallet, name):f}, and the ledger says {amount:f}."


def _key_problems() -> Iterator[str]:
    totals = _totals("api_key_id")
    for key in ApiKey.objects.all():
        if key.used != (used := _committed(totals[key.pk])):
            yield f"Key {key.prefix}: it has used {key.used:f}, and the ledger says {used:f}."


def _spender_problems() -> Iterator[str]:
    for model, ended in SPENDERS.items():
        name = model._meta.verbose_name.capitalize()
        rows = model.objects.annotate(
            taken=_sum_of(*INTO_HELD), released=_sum_of(Kind.RELEASE), billed=_sum_of(Kind.CHARGE)
        ).values_list("pk", "held", "charged", "taken", "released", "billed")
        for pk, held, charged, taken, released, billed in rows.iterator():
            if charged != billed:
                yield f"{name} {pk}: it was charged {charged:f}, and the ledger says {billed:f}."
            if held != taken - released - billed:
                yield f"{name} {pk}: it holds {held:f}, and the ledger says {taken - released - billed:f}."
        for pk in model.objects.filter(ended, held__gt=0).values_list("pk", flat=True):
            yield f"{name} {pk}: it has ended and still holds credits."


def _sum_of(*kinds: str) -> Coalesce:
    entries = LedgerEntry.objects.filter(job_id=OuterRef("pk"), kind__in=kinds).values("job_id")
    return Coalesce(Subquery(entries.annotate(total=Sum("amount")).values("total")), 0, output_field=CreditsColumn())


def _stray_entries() -> Iterator[str]:
    entries = LedgerEntry.objects.exclude(kind=Kind.GRANT)
    for model in SPENDERS:
        entries = entries.exclude(Exists(model.objects.filter(pk=OuterRef("job_id"))))
    for entry in entries:
        yield f"Ledger entry {entry.pk}: its job {entry.job_id} does not exist."

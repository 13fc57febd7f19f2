"""Settles many holds at once, for jobs that end together. The rules of `accounts.ledger` apply."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from decimal import Decimal

from django.db import transaction
from django.db.models import F

from accounts.credits import to_units
from accounts.ledger import Kind, Payer
from accounts.models import ApiKey, LedgerEntry, Wallet


@transaction.atomic(savepoint=False)
def settle_all(settlements: Iterable[tuple[Payer, Decimal, Decimal]]) -> None:
    """Each is a payer, what it holds, and a charge of no more than that. The rest is released."""
    entries, releases_by_key = [], Counter[int]()
    totals_by_user: dict[int, Counter[str]] = defaultdict(Counter)
    for payer, held, charge in settlements:
        for kind, amount in ((Kind.CHARGE, charge), (Kind.RELEASE, held - charge)):
            if amount:
                entries.append(payer.entry(kind, amount))
                totals_by_user[payer.user_id][kind] += to_units(amount)
        if payer.key_id and held > charge:
            releases_by_key[payer.key_id] += to_units(held - charge)
    # The wallets come late, since every request of their users needs them, and in order, against deadlocks.
    LedgerEntry.objects.bulk_create(entries)
    for user_id, totals in sorted(totals_by_user.items()):
        Wallet.objects.filter(pk=user_id).update(
            balance=F("balance") + totals[Kind.RELEASE],
            held=F("held") - totals.total(),
            spent=F("spent") + totals[Kind.CHARGE],
        )
    for key_id, units in sorted(releases_by_key.items()):
        ApiKey.objects.filter(pk=key_id).update(used=F("used") - units)

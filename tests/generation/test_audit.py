import uuid
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from accounts.models import ApiKey, LedgerEntry, Wallet
from generation.models import Job
from tests.clients import Api


def stray_entry(api):
    LedgerEntry.objects.create(user=api.user, job_id=uuid.uuid4(), kind="hold", amount=Decimal(0))


@pytest.mark.parametrize(
    ("tamper", "complaint"),
    [
        (lambda api: Wallet.objects.update(balance=Decimal(91)), "balance is 91, and the ledger says 80"),
        (lambda api: Wallet.objects.update(held=Decimal(0)), "held is 0, and the ledger says 10"),
        (lambda api: ApiKey.objects.update(used=Decimal(0)), "it has used 0, and the ledger says 20"),
        (lambda api: Job.objects.update(charged=Decimal(0)), "it was charged 0, and the ledger says 10"),
        (lambda api: Job.objects.update(step="done"), "it has ended and still holds credits"),
        (stray_entry, "does not exist"),
    ],
)
def test_check_ledger_names_a_disagreement(ark, run_jobs, tamper, complaint):
    api = Api(credits=100)
    api.start_job("painter")
    run_jobs()
    api.start_job("painter")
    assert "agree" in call_command("check_ledger")

    tamper(api)

    with pytest.raises(CommandError, match=complaint):
        call_command("check_ledger")

import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from accounts.models import ApiKey, LedgerEntry, User

pytestmark = pytest.mark.django_db


def test_it_prints_a_working_key_alone_and_stores_only_its_digest(capsys):
    call_command("create_key", "ada", "--credits", "12.5", "--budget", "3", "--rpm", "7")

    secret = capsys.readouterr().out.removesuffix("\n")
    reply = Client().get("/api/v1/ai/credits", headers={"Authorization": f"Bearer {secret}"})
    assert reply.json() == {"balance": 12.5, "held": 0, "spent": 0}
    stored = ApiKey.objects.values().get()
    assert (stored["budget"], stored["requests_per_minute"], stored["test"]) == (3, 7, False)
    assert secret not in str(stored)


@pytest.mark.parametrize(
    "arguments",
    [["ada", "--credits", "lots"], ["ada", "--credits=-1"], ["ada", "--budget", "NaN"], ["ada", "--rpm=-1"], ["a b"]],
)
def test_a_bad_argument_creates_nothing(arguments):
    with pytest.raises(CommandError):
        call_command("create_key", *arguments)

    assert not User.objects.exists()


def test_a_ledger_entry_cannot_be_changed(live_api):
    entry = LedgerEntry.objects.get()

    for change in (entry.save, entry.delete):
        with pytest.raises(TypeError, match="append-only"):
            change()

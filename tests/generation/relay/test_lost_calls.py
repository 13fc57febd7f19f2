from datetime import timedelta

import pytest
from django.db import OperationalError
from django.utils import timezone

from accounts import ledger
from generation.audit import ledger_problems
from generation.models import Call
from generation.relay import billing
from generation.relay.billing import release_lost_calls
from tests.chats import COMPLETIONS, asking, money
from tests.server import wait_until
from tests.simulators.chat import DONE, PAUSE, USAGE, chunk, frame


@pytest.fixture
def slow(first):
    first.frames = [frame(chunk({"content": "Hi"})), PAUSE, frame(chunk(usage=USAGE)), DONE]
    return first


def test_the_worker_releases_a_lapsed_hold_and_a_late_answer_is_still_charged(live_api, slow):
    reply = live_api.post(COMPLETIONS, asking(stream=True))
    release_lost_calls()
    assert money(live_api) == (0.205, 0)

    Call.objects.update(lease_until=timezone.now() - timedelta(seconds=1))
    release_lost_calls()
    release_lost_calls()
    assert (Call.objects.get().status, money(live_api), ledger_problems()) == ("lost", (0, 0), [])

    slow.released.set()
    reply.getvalue()
    assert (Call.objects.get().status, money(live_api)) == ("succeeded", (0, 0.021))


@pytest.mark.django_db(transaction=True)
def test_a_live_call_renews_its_lease(live_api, slow, settings):
    settings.GESSO_REQUEST_LEASE = 0.4
    reply = live_api.post(COMPLETIONS, asking(stream=True))
    first_end = Call.objects.get().lease_until
    wait_until(lambda: Call.objects.get().lease_until > first_end + timedelta(seconds=0.4))

    slow.released.set()
    reply.getvalue()
    assert Call.objects.get().lease_until is None


@pytest.mark.django_db(transaction=True)
def test_a_database_error_while_settling_loses_neither_the_answer_nor_the_charge(live_api, monkeypatch):
    settle, errors = ledger.settle, [OperationalError("The database is restarting.")]

    def settle_then_fail_once(*args, **kwargs):
        settle(*args, **kwargs)
        if errors:
            raise errors.pop()

    monkeypatch.setattr(billing.ledger, "settle", settle_then_fail_once)

    assert live_api.post(COMPLETIONS, asking()).status_code == 200
    assert (errors, money(live_api)) == ([], (0, 0.021))


def test_the_audit_sees_a_call_that_disagrees_with_the_ledger(live_api):
    live_api.post(COMPLETIONS, asking())
    charged = Call.objects.get().charged
    Call.objects.update(charged=1)

    assert "it was charged 1, and the ledger says 0.021" in ledger_problems()[0]
    Call.objects.update(charged=charged)

"""Outside a test's transaction, so that on PostgreSQL each hold is one statement and calls commit together."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from django.db import connection, transaction

from accounts import ledger
from accounts.callers import Caller
from accounts.models import LedgerEntry
from core.errors import ApiError
from core.sql import group_commit
from generation.models import Call
from generation.relay.billing import Bill
from tests.chats import COMPLETIONS, asking, money
from tests.server import wait_until

pytestmark = pytest.mark.django_db(transaction=True)

WAITING_FOR_ME = "SELECT 1 FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid))"


def then_closing(call, *arguments):
    try:
        return call(*arguments)
    finally:
        connection.close()


@pytest.mark.parametrize(
    ("limit", "code"),
    [({"credits": 0.2}, "insufficient_credits"), ({"credits": 9, "budget": 0.2}, "budget_exceeded")],
)
def test_a_refused_hold_leaves_nothing_behind(make_api, first, limit, code):
    api = make_api(**limit)

    assert api.post(COMPLETIONS, asking()).json()["error"]["code"] == code
    assert (Call.objects.count(), money(api), first.requests) == (0, (0, 0), [])


def test_calls_on_one_key_are_each_charged_once(live_api):
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda _: then_closing(live_api.post, COMPLETIONS, asking()), range(24)))

    assert [reply.status_code for reply in replies] == [200] * 24
    assert money(live_api) == (0, 0.504)
    assert Counter(LedgerEntry.objects.values_list("kind", flat=True)) == Counter(
        grant=1, hold=24, charge=24, release=24
    )


@pytest.mark.postgres
@pytest.mark.parametrize(
    ("amounts", "refused", "commits"),
    [([1, 2, 3, 4], [], 1), ([1, 500, 3, 4], [500], 3), ([60, 60, 60], [60, 60], 1)],
)
def test_holds_that_wait_for_a_wallet_share_a_commit_and_are_refused_apart(live_api, amounts, refused, commits):
    user_id = live_api.user.pk
    ahead, *bills = [Bill(Caller(user_id), kind="text", model_id="talker") for _ in range(len(amounts) + 1)]

    def hold(bill, amount):
        try:
            bill.hold(Decimal(amount), provider_id=None, attempt=0)
        except ApiError:
            return amount

    with ThreadPoolExecutor(len(amounts) + 1) as pool, transaction.atomic():
        ledger.lock_wallet(user_id)
        pool.submit(then_closing, hold, ahead, 10)
        wait_until(lambda: query(WAITING_FOR_ME))
        outcomes = [pool.submit(then_closing, hold, *each) for each in zip(bills, amounts, strict=True)]
        wait_until(lambda: len(group_commit._waiting[user_id]) == len(amounts))
        assert not any(outcome.done() for outcome in outcomes)

    assert [amount for outcome in outcomes if (amount := outcome.result())] == refused
    assert money(live_api) == (10 + sum(amounts) - sum(refused), 0)
    assert len(query("SELECT DISTINCT xmin::text FROM generation_call WHERE id <> %s", ahead.call.pk)) == commits


def query(sql, *params):
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return cursor.fetchall()

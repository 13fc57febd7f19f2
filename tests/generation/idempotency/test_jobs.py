from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from decimal import Decimal
from threading import Barrier
from unittest.mock import patch

import pytest
from django.db import connection
from django.utils import timezone

from accounts import ledger
from generation.idempotency.claims import Claim
from generation.jobs import views
from generation.models import IdempotencyRecord, Job
from tests.chats import money

KITE = {"modelId": "painter", "prompt": "A kite"}
PAST = timezone.now() - timedelta(seconds=1)


class Killed(BaseException):
    pass


def post(api, key="k", body=KITE, path="jobs"):
    return api.post(path, body, {"Idempotency-Key": key})


def test_a_repeat_gets_the_first_reply_whether_its_key_is_quoted_or_bare(live_api, ark, run_jobs):
    first = post(live_api, 'a"b')
    run_jobs()
    repeat = post(live_api, r'"a\"b"', dict(reversed(KITE.items())))

    assert (repeat.status_code, repeat.json(), repeat["Idempotent-Replayed"]) == (202, first.json(), "true")
    assert (len(ark.submits), money(live_api)) == (1, (0, 10))


@pytest.mark.parametrize("other", [{"body": {**KITE, "prompt": "A boat"}}, {"path": "/v1/videos"}])
def test_another_payload_or_route_is_a_422(live_api, ark, other):
    post(live_api)
    reply = post(live_api, **other)

    assert (reply.status_code, reply.json()["error"]["code"], Job.objects.count()) == (422, "idempotency_mismatch", 1)


def test_a_key_belongs_to_a_user_and_a_mode(live_api, test_api, make_api, ark):
    ids = [post(api).json()["jobId"] for api in (live_api, make_api(), test_api, make_api("bob", credits=10))]

    assert (ids[0] == ids[1], len(set(ids))) == (True, 3)


def test_an_empty_key_is_refused(live_api, ark):
    assert (post(live_api, '""').status_code, Job.objects.count()) == (400, 0)


def test_a_refused_request_does_not_use_up_its_key(make_api, ark):
    api = make_api()
    assert [post(api, body={**KITE, "aiParams": {"n": 99}}).status_code, post(api).status_code] == [422, 402]

    ledger.grant(api.user.pk, Decimal(10), "A top-up")
    assert post(api).status_code == 202


def test_a_key_is_free_again_after_a_day(live_api, ark):
    post(live_api)
    lifetime = IdempotencyRecord.objects.get().expires_at - timezone.now()
    IdempotencyRecord.objects.update(expires_at=PAST)

    assert round(lifetime / timedelta(hours=1)) == 24
    assert (post(live_api, body={**KITE, "prompt": "A boat"}).status_code, Job.objects.count()) == (202, 2)


def test_a_retry_takes_a_key(live_api, ark):
    job_id = live_api.start_job("painter")
    live_api.post(f"jobs/{job_id}/cancel")
    first, repeat = (post(live_api, body=None, path=f"jobs/{job_id}/retry").json() for _ in range(2))

    assert (first, Job.objects.count()) == (repeat, 2)


@pytest.mark.parametrize("dies_in", ["create_job", "wait_for_end"])
def test_after_a_crash_before_or_after_spending_a_repeat_ends_with_one_job(live_api, ark, dies_in):
    with patch.object(views, dies_in, side_effect=Killed), pytest.raises(Killed):
        post(live_api)
    IdempotencyRecord.objects.update(lease_until=PAST)
    repeat = post(live_api)

    assert (repeat.status_code, repeat.json()["jobId"]) == (202, str(Job.objects.get().pk))
    assert money(live_api) == (10, 0)


def test_a_request_that_stalled_until_its_key_was_taken_over_spends_nothing(live_api, ark, monkeypatch):
    take = Claim.take

    def take_and_lose(**fields):
        claim = take(**fields)
        claim.row.delete()
        return claim

    monkeypatch.setattr(Claim, "take", take_and_lose)

    assert (post(live_api).status_code, Job.objects.count(), money(live_api)) == (409, 0, (0, 0))


@pytest.mark.django_db(transaction=True)
def test_eight_at_once_make_one_job(live_api, make_api, ark):
    clients, together = [make_api() for _ in range(8)], Barrier(8)

    def start(api):
        together.wait()
        try:
            return post(api).json()["jobId"]
        finally:
            connection.close()

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(start, clients)) == {str(Job.objects.get().pk)}
    assert money(live_api) == (10, 0)

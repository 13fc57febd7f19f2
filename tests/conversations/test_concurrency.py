"""Requests at the same moment, each on a connection of its own."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Barrier

import pytest
from django.core.management import call_command
from django.db import connection

from generation.jobs import creating
from generation.models import Asset, Job
from tests import samples
from tests.conversations.storyboard import created, messages, new_conversation, new_resource, refusal, send, upload

pytestmark = [pytest.mark.postgres, pytest.mark.django_db(transaction=True)]


@pytest.fixture
def together(make_api):
    """Runs functions that take a client, and gives their replies once the ledger has passed its check."""

    def run(requests):
        clients, barrier = [make_api() for _ in requests], Barrier(len(requests))

        def call(request, api):
            barrier.wait()
            try:
                return request(api)
            finally:
                connection.close()

        with ThreadPoolExecutor(len(requests)) as pool:
            replies = list(pool.map(call, requests, clients))
        call_command("check_ledger")
        return replies

    return run


def statuses(replies):
    return sorted(reply.status_code for reply in replies)


def test_twenty_jobs_against_a_balance_for_five_leave_no_gap_in_the_order(make_api, ark, together):
    api = make_api(credits=50)
    path = new_conversation(api)
    paid, free = partial(send, conversation=path, model="painter"), partial(send, conversation=path)

    replies = together([paid] * 20 + [free] * 6)

    assert statuses(replies) == [201] * 11 + [402] * 15
    listed = messages(api, path)
    assert [message["orderIndex"] for message in listed] == list(range(16))
    for answer in (message for message in listed if message["role"] == 2):
        assert listed[answer["orderIndex"] - 1]["aiJobId"] == answer["aiJobId"]
    assert api.credits() == {"balance": 0, "held": 50, "spent": 0}


def test_eight_sends_with_one_key_make_one_message_and_one_job(live_api, ark, together):
    path = new_conversation(live_api)

    replies = together([partial(send, conversation=path, model="painter", headers={"Idempotency-Key": "once"})] * 8)

    asked, _ = messages(live_api, path)
    assert {created(reply)["messageId"] for reply in replies} == {asked["messageId"]}
    assert (Job.objects.count(), live_api.credits()["held"]) == (1, 10)


def test_retries_sends_and_renames_do_not_deadlock(live_api, ark, together):
    path = new_conversation(live_api)
    job_id = created(send(live_api, path, model="painter"))["aiJobId"]
    live_api.post(f"jobs/{job_id}/cancel")
    requests = [
        lambda api: api.post(f"jobs/{job_id}/retry"),
        lambda api: send(api, path, model="painter"),
        lambda api: api.patch(path, {"title": "Busy"}),
    ]

    assert statuses(together(requests * 4)) == [200] * 4 + [201] * 4 + [202] * 4
    assert [message["orderIndex"] for message in messages(live_api, path)] == list(range(14))


def test_a_cancel_racing_the_finish_gives_one_final_state(live_api, ark, run_jobs, together):
    path = new_conversation(live_api)
    job_ids = [created(send(live_api, path, model="clip-maker"))["aiJobId"] for _ in range(8)]
    ark.script_tasks("queued")
    run_jobs(until=lambda: Job.objects.filter(step=Job.Step.POLLING).count() == 8)
    for task in ark.tasks.values():
        task.states.append("done")
    cancels = [lambda api, job_id=job_id: api.post(f"jobs/{job_id}/cancel") for job_id in job_ids]

    *replies, _ = together([*cancels, lambda api: run_jobs()])

    ends = [live_api.job(job_id)["status"] for job_id in job_ids]
    assert ends == [{200: "cancelled", 409: "succeeded"}[reply.status_code] for reply in replies]
    spent = 10 * ends.count("succeeded")
    assert live_api.credits() == {"balance": 100 - spent, "held": 0, "spent": spent}


def test_an_asset_deleted_just_before_its_job_is_saved_is_a_404(live_api, make_api, ark, monkeypatch):
    asset, start_job = created(upload(live_api, samples.image())), creating.start_job

    def delete_then_start(plan):
        assert make_api().delete(f"assets/{asset['assetId']}").status_code == 204
        return start_job(plan)

    monkeypatch.setattr(creating, "start_job", delete_then_start)
    reply = live_api.post("jobs", {"modelId": "painter", "prompt": "A kite", "aiParams": {"image": asset["url"]}})

    assert (refusal(reply)[:2], Job.objects.count(), live_api.credits()["held"]) == ((404, "not_found"), 0, 0)


@pytest.mark.parametrize("route", ["jobs", "resources"])
def test_a_delete_racing_a_use_of_the_asset_has_one_winner(live_api, ark, together, route):
    for _ in range(5):
        asset = created(upload(live_api, samples.image()))
        bodies = {
            "jobs": {"modelId": "painter", "prompt": "A kite", "aiParams": {"image": asset["url"]}},
            "resources": {"resourceType": 1, "title": "Mei", "assetId": asset["assetId"]},
        }
        use, delete = together(
            [
                lambda api, body=bodies[route]: api.post(route, body),
                lambda api, asset=asset: api.delete(f"assets/{asset['assetId']}"),
            ]
        )

        kept = Asset.objects.filter(pk=asset["assetId"]).exists()
        assert (use.status_code, delete.status_code) in ([(201, 409), (202, 409)] if kept else [(404, 204)])


def test_resources_can_name_each_other_while_one_is_deleted(live_api, together):
    ids = [new_resource(live_api)["resourceId"] for _ in range(6)]
    changes = [lambda api, each=each: api.patch(f"resources/{each}", {"relatedIds": ids}) for each in ids]

    *changed, deleted = together([*changes, lambda api: api.delete(f"resources/{ids[0]}")])

    assert (set(statuses(changed)) - {200, 404}, deleted.status_code) == (set(), 204)
    assert not any(ids[0] in item["relatedIds"] for item in live_api.get("resources").json()["items"])

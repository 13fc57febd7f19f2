"""Workers that are slow, that stall, or that die in the middle of a step."""

import uuid

import pytest
from django.db import OperationalError

from accounts.models import LedgerEntry
from generation.jobs import ending
from generation.models import Delivery
from generation.worker import dispatcher
from generation.worker.job_lanes import FATAL_CLAIMS, PollLane
from generation.worker.submit_lane import SubmitLane
from tests.generation.worker.workers import claimed_by, in_threads, let_leases_run_out
from tests.server import wait_until

pytestmark = pytest.mark.django_db(transaction=True)


def test_a_submit_that_outlasts_its_lease_is_made_once_by_two_workers(live_api, ark, run_jobs, settings):
    settings.GESSO_JOB_LEASE = 1.5
    ark.submit_delay = 3.2
    job_id = live_api.start_job("painter")

    in_threads(run_jobs, run_jobs)

    assert live_api.job(job_id)["status"] == "succeeded"
    assert len(ark.submits) == 1


def test_a_worker_that_lost_its_lease_cannot_write(live_api, ark, run_jobs, settings):
    settings.GESSO_JOB_LEASE = 0.3
    job_id = live_api.start_job("painter")
    stalled = claimed_by(SubmitLane)
    wait_until(lambda: stalled.finished)
    let_leases_run_out()
    run_jobs()

    stalled.record_finished()

    job = live_api.job(job_id)
    assert (job["status"], job["error"]["code"], job["outputs"]) == ("failed", "outcome_unknown", [])
    assert len(ark.submits) == 1
    assert live_api.credits() == {"balance": 100, "held": 0, "spent": 0}


def test_a_job_abandoned_while_its_references_were_read_starts_again(live_api, ark, run_jobs):
    job_id = live_api.start_job("painter", ai_params={"referenceImages": [ark.publish(ark.image)]})
    claimed_by(SubmitLane)
    let_leases_run_out()

    run_jobs()

    assert live_api.job(job_id)["status"] == "succeeded"
    assert len(ark.submits) == 1


def test_a_job_that_kills_its_workers_is_given_up_and_the_others_go_on(live_api, ark, run_jobs):
    ark.script_tasks("running")
    poison, *others = [live_api.start_job("clip-maker") for _ in range(4)]
    run_jobs(until=lambda: len(ark.submits) == 4)

    for _ in range(FATAL_CLAIMS * 3):
        let_leases_run_out()
        worker = claimed_by(PollLane)
        wait_until(lambda lane=worker: len(lane.finished) == len(lane.in_flight))
        # A worker that holds the poison dies with everything else that it holds.
        if uuid.UUID(poison) not in worker.in_flight:
            worker.record_finished()
    for task in ark.tasks.values():
        task.states[0] = "done"
    let_leases_run_out()
    run_jobs()

    assert live_api.job(poison)["error"]["code"] == "outcome_unknown"
    assert [live_api.job(job_id)["status"] for job_id in others] == ["succeeded"] * 3
    assert live_api.credits() == {"balance": 70, "held": 0, "spent": 30}


def test_a_database_error_between_refund_and_status_refunds_once(live_api, ark, run_jobs, monkeypatch):
    errors, settle = [OperationalError("The connection was lost")], ending.settle_all

    def settle_then_fail(*arguments, **options):
        settle(*arguments, **options)
        if errors:
            raise errors.pop()

    monkeypatch.setattr(ending, "settle_all", settle_then_fail)
    monkeypatch.setattr(dispatcher, "TROUBLE_PAUSE", 0)
    ark.script_tasks("running", "failed")
    job_id = live_api.start_job("clip-maker")

    run_jobs()

    assert (errors, live_api.job(job_id)["status"]) == ([], "failed")
    assert LedgerEntry.objects.filter(kind="release").count() == 1
    assert live_api.credits() == {"balance": 100, "held": 0, "spent": 0}


def test_two_workers_and_cancels_end_each_job_once(live_api, ark, run_jobs):
    ark.script_tasks("queued", "failed")
    live_api.post("webhooks", {"url": ark.publish(b"")})
    job_ids = [live_api.start_job("clip-maker") for _ in range(8)]

    def cancel_all():
        wait_until(lambda: ark.submits)
        for job_id in job_ids:
            live_api.post(f"jobs/{job_id}/cancel")

    in_threads(run_jobs, run_jobs, cancel_all)

    assert sorted(str(delivery.job_id) for delivery in Delivery.objects.all()) == sorted(job_ids)
    assert LedgerEntry.objects.filter(kind="release").count() == 8
    assert live_api.credits() == {"balance": 100, "held": 0, "spent": 0}

"""A database that fails, errors that repeat for ever, and results that come too late."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.files.storage import default_storage
from django.db import DataError, OperationalError, connection, transaction
from django.test.utils import CaptureQueriesContext

from accounts.models import Wallet
from generation.jobs import ending, waiting
from generation.models import Attempt, Job
from generation.worker import dispatcher, lanes
from generation.worker.job_lanes import DownloadLane, PollLane
from generation.worker.recovery import recover_abandoned_jobs
from generation.worker.submit_lane import SubmitLane
from providers.adapters.ark import ArkAdapter
from providers.adapters.values import Finished, Output
from providers.failures import Fault, ProviderError
from tests.generation.worker.workers import claimed_by, in_threads, let_leases_run_out
from tests.server import wait_until


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(dispatcher, "TROUBLE_PAUSE", 0)


def with_results(lane_class):
    """A lane whose calls have all come back, and are not recorded yet."""
    lane = claimed_by(lane_class)
    wait_until(lambda: len(lane.finished) == len(lane.in_flight))
    return lane


def abandon_paid_calls():
    for _ in range(2):
        let_leases_run_out()
        recover_abandoned_jobs()


def test_a_paid_result_survives_an_outage_that_outlasts_its_lease(live_api, ark, run_jobs):
    job_id = live_api.start_job("painter")
    cut_off = with_results(SubmitLane)

    # Twice, and each time another worker reaches the database first.
    for _ in range(2):
        let_leases_run_out()
        recover_abandoned_jobs()
        cut_off.renew_leases()
    cut_off.record_finished()
    run_jobs()

    assert (live_api.job(job_id)["status"], len(ark.submits)) == ("succeeded", 1)


@pytest.mark.parametrize("error", [OperationalError, DataError])
def test_an_outcome_that_is_never_written_stops_no_other_and_its_job_ends(
    live_api, ark, run_jobs, monkeypatch, settings, error
):
    settings.GESSO_JOB_LEASE = 0.2
    monkeypatch.setattr(lanes, "WRITE_PAUSES", (0, 0.01))
    poison, *others = [live_api.start_job("painter") for _ in range(3)]
    succeed = ending.succeed

    def refuse_the_poison(deliveries):
        succeed(deliveries)
        if poison in map(str, deliveries):
            raise error

    monkeypatch.setattr(ending, "succeed", refuse_the_poison)
    run_jobs()

    assert live_api.job(poison)["error"]["code"] == "outcome_unknown"
    assert [live_api.job(job_id)["status"] for job_id in others] == ["succeeded"] * 2
    assert live_api.credits() == {"balance": 80, "held": 0, "spent": 20}


def test_a_write_that_went_through_but_reported_trouble_counts_once(live_api, ark, run_jobs):
    job_id = live_api.start_job("painter")
    with_results(SubmitLane).record_finished()
    lane = with_results(DownloadLane)
    report = lane.finished[0]
    lane.record_finished()

    lane.record(report.row, report.outcome)

    assert [live_api.download(output["url"]) for output in live_api.job(job_id)["outputs"]] == [ark.image]
    assert live_api.credits() == {"balance": 90, "held": 0, "spent": 10}


def test_jobs_that_succeed_together_share_their_statements(make_api, ark):
    ada, bob = make_api("ada", credits=100), make_api("bob", credits=100)
    ada.post("webhooks", {"url": ark.publish(b"")})
    ark.image_limit = 2

    def statements_to_end(pairs):
        for _ in range(pairs):
            ada.start_job("painter")
            bob.start_job("painter", ai_params={"n": 3})
        with_results(SubmitLane).record_finished()
        lane = with_results(DownloadLane)
        with CaptureQueriesContext(connection) as queries:
            lane.record_finished()
        return len([query for query in queries if "providerhealth" not in query["sql"]])

    assert statements_to_end(1) == statements_to_end(2)
    assert (ada.credits()["spent"], bob.credits()) == (30, {"balance": 40, "held": 0, "spent": 60})
    assert {(job.user.username, len(job.warnings), job.outputs.count()) for job in Job.objects.all()} == {
        ("ada", 0, 1),
        ("bob", 1, 2),
    }
    assert Job.objects.filter(user=ada.user, deliveries__isnull=False).count() == 3
    assert not Job.objects.filter(user=bob.user, deliveries__isnull=False)


def test_a_task_id_that_comes_too_late_is_kept_for_the_operator(live_api, ark):
    job_id = live_api.start_job("clip-maker")
    stalled = with_results(SubmitLane)
    abandon_paid_calls()

    stalled.record_finished()

    assert live_api.job(job_id)["error"]["code"] == "outcome_unknown"
    assert [Attempt.objects.get().task_id] == list(ark.tasks)


def test_a_file_that_another_worker_stored_first_is_not_left_behind(live_api, ark, run_jobs):
    job_id = live_api.start_job("painter")
    with_results(SubmitLane).record_finished()
    stalled = with_results(DownloadLane)
    name = stalled.finished[0].outcome.results[0]["file"]["name"]
    let_leases_run_out()
    run_jobs()
    assert default_storage.exists(name)

    stalled.record_finished()

    assert not default_storage.exists(name)
    assert live_api.download(live_api.job(job_id)["outputs"][0]["url"]) == ark.image


def test_a_call_is_made_though_no_further_thread_can_start(live_api, ark, monkeypatch):
    ark.script("hang")
    live_api.start_job("clip-maker")
    lane = claimed_by(SubmitLane)
    live_api.start_job("clip-maker")
    start = threading.Thread.start

    def start_none_for_lanes(thread):
        if thread.name.startswith("SubmitLane"):
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_none_for_lanes)
    lane.claim()
    ark.released.set()
    wait_until(lambda: len(lane.finished) == 2)
    lane.record_finished()

    assert list(Job.objects.values_list("step", flat=True)) == ["polling"] * 2


def test_an_endless_retry_after_waits_only_until_the_deadline(live_api, ark, monkeypatch):
    def ask_for_patience(adapter, task):
        raise ProviderError(Fault.RATE_LIMITED, "Later.", retry_after=float("inf"))

    monkeypatch.setattr(ArkAdapter, "poll", ask_for_patience)
    live_api.start_job("clip-maker")
    with_results(SubmitLane).record_finished()
    let_leases_run_out()

    with_results(PollLane).record_finished()

    job = Job.objects.get()
    assert (job.lease, job.due_at) == (None, job.deadline)


def test_a_reply_that_no_database_would_take_does_not_cost_the_image(live_api, ark, run_jobs, monkeypatch):
    finished = Finished([Output(data=ark.image)], {"score": float("nan"), "note": "a\x00b"})
    monkeypatch.setattr(ArkAdapter, "submit_image", lambda adapter, request: finished)
    job_id = live_api.start_job("painter")
    job = Job.objects.get()
    Job.objects.update(recipe={**job.recipe, "keep_origin_data": True})

    run_jobs()

    assert live_api.job(job_id)["status"] == "succeeded"
    assert Job.objects.get().origin_data == {"score": None, "note": "a\ufffdb"}


def test_a_cancel_does_not_refund_work_that_has_moved_to_another_attempt(live_api, ark, monkeypatch):
    job_id = live_api.start_job("clip-maker")
    with_results(SubmitLane).record_finished()
    monkeypatch.setattr(ArkAdapter, "cancel", lambda adapter, task: Job.objects.update(attempt_count=2))

    assert live_api.post(f"jobs/{job_id}/cancel").status_code == 409
    assert live_api.credits()["held"] == 10


@pytest.mark.django_db(transaction=True)
def test_a_request_goes_on_waiting_while_the_database_is_away(live_api, ark, run_jobs, monkeypatch):
    errors, look = [OperationalError()] * 2, waiting._look

    def look_after_an_outage(watches):
        if errors:
            raise errors.pop()
        look(watches)

    def ask():
        try:
            return live_api.post("jobs?wait=60", {"modelId": "painter", "prompt": "A kite"}).json()
        finally:
            connection.close()

    monkeypatch.setattr(waiting, "_look", look_after_an_outage)
    monkeypatch.setattr(waiting, "TROUBLE_PAUSE", 0)
    with ThreadPoolExecutor(1) as pool:
        reply = pool.submit(ask)
        wait_until(lambda: not errors)
        run_jobs()

    assert (reply.result()["status"], len(reply.result()["outputs"])) == ("succeeded", 1)


@pytest.mark.postgres
@pytest.mark.django_db(transaction=True)
def test_a_wallet_that_stays_locked_holds_up_only_its_owner(make_api, ark, run_jobs, monkeypatch):
    monkeypatch.setattr(dispatcher, "LIMIT_LOCKS", dispatcher.LIMIT_LOCKS.replace("'3s'", "'50ms'"))
    ada, bob, locked = make_api("ada", credits=100), make_api("bob", credits=100), threading.Event()
    first, second = ada.start_job("painter"), bob.start_job("painter")

    def freeze_with_the_lock():
        with transaction.atomic():
            Wallet.objects.select_for_update().get(pk=ada.user.pk)
            locked.set()
            wait_until(lambda: Job.objects.get(pk=second).finished)

    in_threads(freeze_with_the_lock, lambda: locked.wait(60) and run_jobs())

    jobs = Job.objects.order_by("finished_at")
    assert [(str(job.pk), job.status) for job in jobs] == [(second, "succeeded"), (first, "succeeded")]

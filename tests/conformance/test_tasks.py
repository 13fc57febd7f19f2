"""A job stays with the task that a vendor accepted, until that ends or the deadline comes."""

from django.utils import timezone

from generation.models import Attempt, Job
from tests.conformance.rig import PRICE, attempts, finish_tasks, for_each
from tests.conformance.vendors import VENDORS

pytestmark = for_each([vendor for vendor in VENDORS if vendor.polled])


def test_odd_answers_to_polls_and_downloads_do_not_stop_the_job(rig):
    rig.publish()
    rig.first.script_tasks("queued", "new_word", "odd_progress", "poll_error", "running", "done")
    rig.first.failing_downloads = 2
    job_id, shown = rig.start(), {}

    def watch():
        polls = len(rig.first.polls)
        if polls not in shown:
            shown[polls] = rig.api.job(job_id)
        return Job.objects.get().finished

    rig.run(until=watch)

    rig.assert_served(rig.api.job(job_id), "first")
    assert (rig.submits, len(rig.first.polls)) == ((1, 0), 6)
    assert {job["status"] for job in shown.values()} <= {"queued", "running", "succeeded"}
    progress = [job["progress"] for job in shown.values()]
    assert progress == sorted(progress)
    assert all(type(percent) is int and 0 <= percent <= 100 for percent in progress)


def test_a_task_that_ends_without_a_result_is_refunded(rig):
    rig.publish()
    rig.first.script_tasks("running", "blocked")
    rig.assert_failed(rig.generate(), "content_blocked")
    rig.first.script_tasks("running", "empty")
    rig.assert_failed(rig.generate(), "empty_output")
    rig.first.script_tasks("running", "failed")
    rig.assert_failed(rig.generate(provider={"allow_fallbacks": False}), "provider_error")
    assert rig.submits == (3, 0)


def test_a_task_that_never_ends_times_out_and_keeps_its_id(rig):
    rig.publish()
    rig.first.script_tasks("running")
    job_id = rig.start()
    rig.run(until=lambda: len(rig.first.polls) >= 2)
    Job.objects.update(deadline=timezone.now())
    rig.run()

    rig.assert_failed(rig.api.job(job_id), "timed_out")
    assert rig.submits == (1, 0)
    assert [Attempt.objects.get().task_id] == list(rig.first.tasks)


def test_polls_and_downloads_go_to_the_account_that_accepted_the_job(rig):
    rig.publish()
    rig.first.script_tasks("failed")
    rig.second.script_tasks("running")
    job_id = rig.start()
    rig.run(until=lambda: bool(rig.second.polls))
    calls_to_first = len(rig.first.requests)

    rig.publish(routes=("second", "first"))
    finish_tasks(rig.second)
    rig.run()

    rig.assert_served(rig.api.job(job_id), "second")
    assert attempts(job_id) == [("first", "provider"), ("second", "succeeded")]
    assert (rig.submits, len(rig.first.requests)) == ((1, 1), calls_to_first)
    assert not any(rig.first.key in str(request.headers) for request in rig.second.requests)


def test_cancelling_between_providers_calls_neither(rig):
    rig.publish(second={"requestsPerMinute": 1})
    rig.generate(provider={"only": ["second"]})
    rig.first.script_tasks("running", "failed")
    job_id = rig.start()
    rig.run(until=lambda: attempts(job_id) == [("first", "provider")])
    calls = len(rig.first.requests), len(rig.second.requests)

    reply = rig.api.post(f"jobs/{job_id}/cancel")
    rig.run()

    assert (reply.status_code, reply.json()["status"]) == (200, "cancelled")
    assert (len(rig.first.requests), len(rig.second.requests)) == calls
    rig.assert_spent(PRICE)


def test_a_cancel_is_refunded_only_where_the_vendor_stops_for_free(rig):
    rig.publish()
    rig.first.script_tasks("queued")
    job_id = rig.start()
    rig.run(until=lambda: bool(rig.first.polls))

    reply = rig.api.post(f"jobs/{job_id}/cancel")
    finish_tasks(rig.first)
    rig.run()

    if rig.vendor.cancels:
        assert (reply.status_code, rig.api.job(job_id)["status"], len(rig.first.cancels)) == (200, "cancelled", 1)
        rig.assert_spent(0)
    else:
        assert reply.status_code == 409
        rig.assert_served(rig.api.job(job_id), "first")

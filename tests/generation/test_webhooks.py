import threading
from datetime import timedelta

import pytest
from django.utils import timezone
from standardwebhooks import Webhook as Verifier

from generation.models import Delivery, Job, Webhook
from tests.file_host import FileHost


@pytest.fixture
def receiver():
    with FileHost() as host:
        yield host


def subscribe(api, url):
    reply = api.post("webhooks", {"url": url})
    assert reply.status_code == 201
    return reply.json()


def nothing_is_due():
    due = Delivery.objects.filter(due_at__lte=timezone.now())
    return not Job.objects.exclude(step="done").exists() and not due.exists()


@pytest.mark.parametrize(("outcome", "status"), [("ok", "succeeded"), ("blocked", "failed"), (None, "cancelled")])
def test_each_ending_sends_one_signed_event(live_api, ark, receiver, run_jobs, outcome, status):
    secret = subscribe(live_api, receiver.serve("/hook"))["secret"]
    job_id = live_api.start_job("painter", "风筝 <b>")
    if outcome:
        ark.script(outcome)
    else:
        live_api.post(f"jobs/{job_id}/cancel")

    run_jobs(until=nothing_is_due)

    (request,) = receiver.requests
    event = Verifier(secret).verify(request.body, request.headers)
    assert (event["type"], event["data"]["jobId"], event["data"]["prompt"]) == (f"job.{status}", job_id, "风筝 <b>")
    assert [live_api.download(output["url"]) for output in event["data"]["outputs"]] == [ark.image] * (outcome == "ok")
    assert secret not in str(Webhook.objects.values().get())


@pytest.mark.parametrize(("status", "headers", "gap"), [(500, {}, 5), (302, {}, 5), (429, {"Retry_After": "90"}, 90)])
def test_a_failed_try_is_repeated_later_under_the_same_id(live_api, ark, receiver, run_jobs, status, headers, gap):
    subscribe(live_api, receiver.serve("/hook", status=status, **headers))
    live_api.start_job("painter")
    began = timezone.now()
    run_jobs(until=nothing_is_due)

    due_at = Delivery.objects.get().due_at
    assert began + timedelta(seconds=gap * 0.9) <= due_at <= timezone.now() + timedelta(seconds=gap * 1.1)
    receiver.serve("/hook")
    Delivery.objects.update(due_at=timezone.now())
    run_jobs(until=nothing_is_due)

    first, second = receiver.requests
    assert first.headers["webhook-id"] == second.headers["webhook-id"]
    assert Delivery.objects.get().delivered_at


def test_410_switches_the_webhook_off(live_api, ark, receiver, run_jobs):
    subscribe(live_api, receiver.serve("/hook", status=410))

    for _ in range(2):
        live_api.start_job("painter")
        run_jobs(until=nothing_is_due)

    assert len(receiver.requests) == 1
    assert live_api.get("webhooks").json()["items"][0]["active"] is False


def test_a_stalled_receiver_delays_no_job(live_api, ark, receiver, run_jobs):
    released, later_jobs = threading.Event(), []
    receiver.authenticate = lambda request: released.wait(60)
    subscribe(live_api, f"{receiver.url}/stalls")
    live_api.start_job("painter")

    def a_later_job_has_ended():
        if receiver.requests and not later_jobs:
            later_jobs.append(live_api.start_job("clip-maker"))
        if Job.objects.filter(status="succeeded").count() == 2:
            assert not Delivery.objects.exclude(last_error="").exists()
            released.set()
        return released.is_set()

    run_jobs(until=a_later_job_has_ended)

    assert live_api.job(later_jobs[0])["status"] == "succeeded"


def test_a_webhook_hears_only_its_owner_and_its_mode(make_api, live_api, test_api, ark, receiver, run_jobs):
    subscribe(test_api, receiver.serve("/test"))
    subscribe(make_api("grace"), receiver.serve("/grace"))
    live_hook = subscribe(live_api, receiver.serve("/live"))

    live_api.start_job("painter")
    run_jobs(until=nothing_is_due)

    assert [request.path for request in receiver.requests] == ["/live"]
    assert live_hook["secret"] not in live_api.get("webhooks").text
    assert test_api.delete(f"webhooks/{live_hook['webhookId']}").status_code == 403
    assert live_api.delete(f"webhooks/{live_hook['webhookId']}").status_code == 204


def test_an_address_that_is_not_public_is_refused(live_api, receiver, settings):
    settings.GESSO_ALLOW_PRIVATE_HOSTS = []

    reply = live_api.post("webhooks", {"url": receiver.serve("/hook")})

    assert (reply.status_code, reply.json()["error"]["param"]) == (422, "url")
    assert not Webhook.objects.exists()

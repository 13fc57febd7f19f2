import pytest

from generation.models import Job


def test_a_queued_job_is_refunded_and_never_sent(live_api, ark, run_jobs):
    job_id = live_api.start_job("clip-maker")

    replies = [live_api.post(f"jobs/{job_id}/cancel") for _ in range(2)]
    run_jobs()

    assert [reply.json()["status"] for reply in replies] == ["cancelled", "cancelled"]
    assert live_api.credits() == {"balance": 100, "held": 0, "spent": 0}
    assert ark.requests == []


def test_a_job_is_refunded_if_its_provider_agrees_to_stop(live_api, ark, run_jobs):
    ark.script_tasks("queued")
    job_id = live_api.start_job("clip-maker")
    run_jobs(until=lambda: ark.polls)

    reply = live_api.post(f"jobs/{job_id}/cancel")

    assert (reply.status_code, reply.json()["status"], len(ark.cancels)) == (200, "cancelled", 1)
    assert live_api.credits()["balance"] == 100


def test_a_job_goes_on_if_its_provider_will_not_stop(live_api, ark, run_jobs):
    ark.script_tasks("running")
    job_id = live_api.start_job("clip-maker")
    run_jobs(until=lambda: ark.polls)

    reply = live_api.post(f"jobs/{job_id}/cancel")
    next(iter(ark.tasks.values())).states[0] = "done"
    run_jobs()

    assert (reply.status_code, reply.json()["error"]["code"]) == (409, "conflict")
    assert live_api.job(job_id)["status"] == "succeeded"
    assert live_api.post(f"jobs/{job_id}/cancel").status_code == 409
    assert live_api.credits()["spent"] == 10


def test_a_retry_is_a_new_job_with_the_same_request(live_api, ark, run_jobs):
    ark.script("server_error")
    failed_id = live_api.start_job("painter", ai_params={"size": "4K"}, businessParams={"shot": 7})
    run_jobs()

    retry = live_api.post(f"jobs/{failed_id}/retry")
    run_jobs()

    job = live_api.job(retry.json()["jobId"])
    assert (retry.status_code, job["status"], job["businessParams"]) == (202, "succeeded", {"shot": 7})
    assert live_api.job(failed_id)["status"] == "failed"
    assert ark.submits[0].json == ark.submits[1].json
    assert live_api.post(f"jobs/{job['jobId']}/retry").status_code == 409
    assert live_api.credits()["spent"] == 10


@pytest.mark.parametrize("action", ["cancel", "retry"])
def test_a_test_key_cannot_change_a_live_job(live_api, test_api, ark, action):
    job_id = live_api.start_job("painter")

    reply = test_api.post(f"jobs/{job_id}/{action}")

    assert (reply.status_code, reply.json()["error"]["code"]) == (403, "forbidden")
    assert live_api.job(job_id)["status"] == "queued"


def test_a_request_that_waits_for_an_image_is_told_when_no_worker_runs(live_api, ark, settings, monkeypatch):
    settings.GESSO_WAIT_FOR_WORKER = 0
    monkeypatch.setattr("gateway.openai.drawing.HANG_UP_CHECK_SECONDS", 0)

    reply = live_api.post("/v1/images/generations", {"model": "painter", "prompt": "A kite"})

    assert reply.status_code == 503
    assert "gesso worker" in reply.json()["error"]["message"]
    assert [job["status"] for job in live_api.get("jobs").json()["items"]] == ["cancelled"]
    assert live_api.credits() == {"balance": 100, "held": 0, "spent": 0}


@pytest.mark.parametrize(("test", "status"), [(True, 200), (False, 409)])
def test_only_a_test_job_can_be_cancelled_while_it_is_submitted(make_api, ark, test, status):
    api = make_api(test=test, credits=100)
    job_id = api.start_job("painter", "[sandbox:slow]")
    Job.objects.update(status=Job.Status.RUNNING, step=Job.Step.SUBMITTING)

    assert api.post(f"jobs/{job_id}/cancel").status_code == status

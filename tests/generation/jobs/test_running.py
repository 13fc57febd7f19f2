import base64
import json

import pytest
from django.core import serializers

from accounts.models import LedgerEntry
from generation.models import Job
from generation.worker import calls
from tests import samples
from tests.studio import studio_catalog


def test_an_image_is_held_then_stored_and_charged_once(live_api, ark, run_jobs):
    job_id = live_api.start_job("painter")
    assert live_api.credits() == {"balance": 90, "held": 10, "spent": 0}

    run_jobs()

    job = live_api.job(job_id)
    assert (job["status"], job["progress"], job["provider"], job["chargedCredits"]) == ("succeeded", 100, "studio", 10)
    assert live_api.download(job["outputs"][0]["url"]) == ark.image
    assert [submit.json["size"] for submit in ark.submits] == ["2048x2048"]
    assert live_api.credits() == {"balance": 90, "held": 0, "spent": 10}
    assert list(LedgerEntry.objects.order_by("id").values_list("kind", flat=True)) == ["grant", "hold", "charge"]


def test_credits_are_exact(make_api, ark, load_catalog, run_jobs):
    catalog = studio_catalog(ark)
    catalog["models"][0]["routes"][0]["price"]["credits"] = 0.1
    load_catalog(catalog)
    api = make_api(credits="0.3")

    for _ in range(3):
        api.start_job("painter")
    run_jobs()

    assert api.credits() == {"balance": 0, "held": 0, "spent": 0.3}


def test_an_inline_reference_reaches_the_vendor_but_no_row(live_api, ark, run_jobs):
    picture = base64.b64encode(samples.image()).decode()
    job_id = live_api.start_job("painter", ai_params={"referenceImages": [f"data:image/png;base64,{picture}"]})

    run_jobs()

    assert picture in json.dumps(ark.submits[0].json["image"])
    assert picture[:100] not in serializers.serialize("json", Job.objects.all())
    assert live_api.download(live_api.job(job_id)["aiParams"]["referenceImages"][0]) == samples.image()


def test_a_reference_that_is_no_image_fails_before_the_paid_call(live_api, ark, run_jobs):
    job_id = live_api.start_job("painter", ai_params={"referenceImages": [ark.publish(b"<html>")]})

    run_jobs()

    assert live_api.job(job_id)["error"]["code"] == "reference_invalid"
    assert ark.submits == []
    assert live_api.credits()["balance"] == 100


def test_failed_polls_and_downloads_are_repeated(live_api, ark, run_jobs):
    ark.script_tasks("poll_error", "poll_error", "done")
    ark.failing_downloads = 2
    job_id = live_api.start_job("clip-maker")

    run_jobs()

    assert live_api.download(live_api.job(job_id)["outputs"][0]["url"]) == ark.video
    assert (len(ark.submits), len(ark.polls), len(ark.downloads)) == (1, 3, 3)


def test_a_result_outlasts_a_storage_outage(live_api, ark, run_jobs, monkeypatch):
    outages, store = [OSError("No space left")], calls.store

    def flaky_store(*arguments, **options):
        if outages:
            raise outages.pop()
        return store(*arguments, **options)

    monkeypatch.setattr(calls, "store", flaky_store)
    job_id = live_api.start_job("painter")

    run_jobs()

    assert live_api.job(job_id)["status"] == "succeeded"
    assert (outages, len(ark.submits)) == ([], 1)


def test_a_result_that_is_not_media_is_not_charged(live_api, ark, run_jobs):
    ark.image = b"<html>Sign in</html>"
    job_id = live_api.start_job("painter")

    run_jobs()

    assert live_api.job(job_id)["error"]["code"] == "empty_output"
    assert live_api.credits() == {"balance": 100, "held": 0, "spent": 0}


def test_a_price_edit_does_not_change_a_job_under_way(live_api, ark, load_catalog, run_jobs):
    job_id = live_api.start_job("painter")
    catalog = studio_catalog(ark)
    catalog["models"][0]["routes"][0]["price"]["credits"] = 50
    load_catalog(catalog)

    run_jobs()

    assert live_api.job(job_id)["chargedCredits"] == 10


@pytest.mark.parametrize("test_key", [True, False])
def test_test_mode_is_priced_but_neither_sent_nor_charged(make_api, ark, run_jobs, test_key):
    api = make_api(test=test_key)
    headers = {} if test_key else {"Gesso-Test-Mode": "true"}
    job_id = api.post("jobs", {"modelId": "painter", "prompt": "A kite"}, headers).json()["jobId"]

    run_jobs()

    job = api.job(job_id)
    assert (job["status"], job["test"], job["provider"]) == ("succeeded", True, "sandbox")
    assert (job["estimatedCredits"], job["chargedCredits"]) == (10, 0)
    assert ark.requests == []
    assert not LedgerEntry.objects.exists()


def test_a_model_with_no_capabilities_generates_from_a_prompt(live_api, ark, load_catalog, run_jobs):
    catalog = studio_catalog(ark)
    catalog["models"][0]["capabilities"] = {}
    load_catalog(catalog)
    job_id = live_api.start_job("painter")

    run_jobs()

    assert live_api.job(job_id)["status"] == "succeeded"
    assert ark.submits[0].json["prompt"] == "A kite"

import re
from html import unescape
from io import BytesIO

import pytest
from PIL import Image

from accounts.models import ApiKey, User
from generation.models import Attempt, Call, Job
from tests.admin.pages import text_of, token_of, url

JOBS = "/admin/generation/job/"


def listed(client, **query):
    return {str(job.pk) for job in client.get(JOBS, query).context["cl"].result_list}


def retry(client, job_id, times=1):
    address = url("generation_job_retry", job_id)
    form = {"token": token_of(client.get(address))}
    return [text_of(client.post(address, form, follow=True)) for _ in range(times)][-1]


def test_jobs_are_found_by_search_and_filter(operator, live_api, make_api, ark, run_jobs):
    clip = live_api.start_job("clip-maker", "A Lighthouse at dusk")
    picture = make_api("grace", test=True).start_job("painter")
    run_jobs(until=lambda: ark.polls)

    for term in (clip, clip[:8].upper(), Attempt.objects.get(job=clip).task_id, "ADA", "clip-m", "lighthouse at"):
        assert listed(operator, q=term) == {clip}, term
    assert listed(operator, q="%") == listed(operator, model="\x00") == set()
    assert listed(operator, mode="test") == listed(operator, model="Painter") == {picture}


def test_a_video_plays_and_has_a_thumbnail_and_a_timeline(operator, live_api, ark, run_jobs):
    job_id = live_api.start_job("clip-maker")
    run_jobs()

    page = operator.get(url("generation_job_change", job_id))
    thumbnail = operator.get(re.search(r'class="g-thumb" src="([^"]+)"', operator.get(JOBS).text)[1])

    assert live_api.download(unescape(re.search(r'<video [^>]*src="([^"]+)"', page.text)[1])) == ark.video
    assert Image.open(BytesIO(thumbnail.content)).size == (80, 80)
    assert re.search("Held 10 credits.*Attempt 1 at studio: succeeded.*Charged 10 credits", text_of(page))


def test_cancelling_refunds(superuser, live_api, ark):
    job_id = live_api.start_job("clip-maker")

    page = superuser.post(url("generation_job_cancel", job_id), follow=True)

    assert (live_api.job(job_id)["status"], live_api.credits()["balance"]) == ("cancelled", 100)
    assert "Cancelled the job By root" in text_of(page)


def test_a_provider_that_will_not_stop_is_reported(superuser, live_api, ark, run_jobs):
    ark.script_tasks("running")
    job_id = live_api.start_job("clip-maker")
    run_jobs(until=lambda: ark.polls)

    assert "will not stop, so it goes on" in text_of(superuser.post(url("generation_job_cancel", job_id)))
    assert live_api.credits()["held"] == 10


def test_a_retry_sent_twice_charges_its_owner_once(superuser, unknown_job, live_api, run_jobs):
    assert "already been sent" in retry(superuser, unknown_job, times=2)
    run_jobs()

    assert Job.objects.exclude(pk=unknown_job).get().status == "succeeded"
    assert (live_api.credits()["spent"], ApiKey.objects.get().used) == (10, 10)


@pytest.mark.parametrize(
    ("model", "change", "message"),
    [
        (ApiKey, {"budget": 1}, "budget"),
        (Job, {"hidden": True}, "has deleted"),
        (User, {"is_active": False}, "is switched off"),
    ],
)
def test_a_retry_can_be_refused(superuser, unknown_job, model, change, message):
    (model.objects.filter(username="ada") if model is User else model.objects).update(**change)

    assert message in retry(superuser, unknown_job)
    assert Job.objects.count() == 1


@pytest.mark.parametrize("in_bulk", [False, True])
def test_an_unknown_outcome_is_listed_until_it_is_looked_into(superuser, unknown_job, live_api, in_bulk):
    other = live_api.start_job("painter")
    assert listed(superuser, unknown="open") == {unknown_job}

    if in_bulk:
        superuser.post(JOBS, {"action": "mark_looked_into", "_selected_action": [unknown_job, other]})
    else:
        superuser.post(url("generation_job_review", unknown_job))

    assert (listed(superuser, unknown="open"), listed(superuser, unknown="closed")) == (set(), {unknown_job})
    assert "Marked as looked into By root" in text_of(superuser.get(url("generation_job_change", unknown_job)))


def test_the_id_of_a_call_leads_to_its_page(operator):
    call = Call.objects.create(user=operator.user, kind="speech", characters=1200)

    assert "1,200 characters" in text_of(operator.get(url("generation_job_change", call.pk), follow=True))
    assert operator.get(url("generation_job_change", "nonsense")).status_code == 404

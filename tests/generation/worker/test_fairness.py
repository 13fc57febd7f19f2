"""No provider and no user may hold up the others."""

from datetime import timedelta

import pytest
from django.utils import timezone

from generation.models import Job
from tests.simulators.ark import ArkSimulator
from tests.studio import studio_catalog


class StallingArk(ArkSimulator):
    """Requests whose method and path begin with `stalls` wait until it is released."""

    stalls = None

    def respond(self, request):
        if self.stalls and f"{request.method} {request.path}".startswith(self.stalls):
            self.stalled.append(request)
            self.released.wait(120)
        return super().respond(request)

    def __enter__(self):
        self.stalled = []
        return super().__enter__()


@pytest.fixture
def slow(ark, load_catalog, provider_entry):
    with StallingArk() as simulator:
        model = {**studio_catalog(simulator)["models"][1], "modelId": "slow-clips"}
        model["routes"][0]["provider"] = "slow"
        load_catalog({"providers": [provider_entry(simulator, "slow")], "models": [model]})
        yield simulator


@pytest.fixture
def one_place(ark, load_catalog):
    catalog = studio_catalog(ark)
    catalog["providers"][0]["maxConcurrency"] = 1
    load_catalog(catalog)


def status_of(job_id):
    return Job.objects.get(pk=job_id).status


@pytest.mark.parametrize("stalls", ["POST /api", "GET /api", "GET /files"], ids=["submits", "polls", "downloads"])
def test_a_provider_that_stalls_holds_up_only_its_own_jobs(make_api, ark, slow, run_jobs, settings, stalls):
    settings.GESSO_SUBMIT_THREADS = settings.GESSO_POLL_THREADS = settings.GESSO_DOWNLOAD_THREADS = 2
    api, slow.stalls, quick = make_api(credits=1000), stalls, []
    stalled = [api.start_job("slow-clips") for _ in range(3)]

    def a_later_job_has_overtaken():
        if len(slow.stalled) >= 2 and not quick:
            quick.append(api.start_job("clip-maker"))
        if quick and status_of(quick[0]) == "succeeded":
            assert len(slow.stalled) == 2
            slow.released.set()
        return slow.released.is_set()

    run_jobs(until=a_later_job_has_overtaken)
    run_jobs()

    assert [status_of(job_id) for job_id in stalled] == ["succeeded"] * 3


def test_users_take_turns_at_a_full_provider(make_api, ark, one_place, run_jobs, monkeypatch):
    monkeypatch.setattr("generation.worker.submit_lane.FULL_PAUSE", 0)
    for name, count in (("ada", 4), ("bob", 2), ("cy", 1)):
        api = make_api(name, credits=100)
        for number in range(1, count + 1):
            api.start_job("painter", f"{name} {number}")

    run_jobs()

    order = [submit.json["prompt"] for submit in ark.submits]
    assert order == ["ada 1", "bob 1", "cy 1", "ada 2", "bob 2", "ada 3", "ada 4"]


def test_a_job_times_out_on_time_behind_calls_that_fill_every_thread(live_api, ark, run_jobs, settings):
    settings.GESSO_SUBMIT_THREADS = 1
    ark.script("hang")
    live_api.start_job("painter")
    waiting = live_api.start_job("painter")
    Job.objects.filter(pk=waiting).update(deadline=timezone.now() + timedelta(seconds=0.2))

    def it_has_ended():
        if status_of(waiting) == "failed":
            ark.released.set()
        return ark.released.is_set()

    run_jobs(until=it_has_ended)

    assert (live_api.job(waiting)["error"]["code"], len(ark.submits)) == ("timed_out", 1)

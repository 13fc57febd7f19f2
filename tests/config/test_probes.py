from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.test import Client
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from config import probes
from generation.models import Cluster


@pytest.fixture(autouse=True)
def fresh_storage_probe():
    probes._storage_passes.cache_clear()


def readiness():
    reply = Client().get("/readyz")
    return reply.status_code, [name for name, passed in reply.json()["checks"].items() if not passed]


def scrape(token):
    text = Client().get("/metrics", headers={"Authorization": f"Bearer {token}"}).text
    samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    return {(sample.name, *sample.labels.values()): sample.value for sample in samples}


@pytest.mark.parametrize(("silent_for", "expected"), [(1, (200, [])), (60, (503, ["worker"]))])
def test_ready_needs_a_cluster_that_has_lately_done_work(db, silent_for, expected):
    Cluster.objects.create(name="one", worked_at=timezone.now() - timedelta(seconds=silent_for))

    assert readiness() == expected


def test_ready_needs_a_storage_that_takes_files(db, monkeypatch):
    Cluster.objects.create(name="one", worked_at=timezone.now())

    def refuse(*arguments):
        raise OSError("No space left on device")

    monkeypatch.setattr(default_storage, "save", refuse)

    assert readiness() == (503, ["storage"])


def test_metrics_are_for_staff_or_the_token(live_api, admin_client, settings):
    assert Client().get("/metrics", headers={"Authorization": "Bearer "}).status_code == 401
    settings.GESSO_METRICS_TOKEN = "scraper"

    assert Client().get("/metrics", headers={"Authorization": "Bearer guess"}).status_code == 401
    assert live_api.get("/metrics").status_code == 403
    assert admin_client.get("/metrics").status_code == 200
    assert Client().get("/metrics", headers={"Authorization": "Bearer scraper"}).status_code == 200


def test_metrics_follow_the_work(transactional_db, live_api, ark, run_jobs, settings):
    settings.GESSO_METRICS_TOKEN = "scraper"
    before = scrape("scraper")
    ark.script("server_error")
    live_api.start_job("painter")
    run_jobs()
    job_id = live_api.start_job("clip-maker")
    run_jobs()
    live_api.job(job_id)
    live_api.start_job("painter")

    after = scrape("scraper")

    grown = {series: value - before.get(series, 0) for series, value in after.items()}
    assert grown["gesso_http_requests_total", "POST", "/api/v1/ai/jobs", "202"] == 3
    assert grown["gesso_http_requests_total", "GET", "/api/v1/ai/jobs/{jobId}", "200"] == 1
    assert grown["gesso_jobs_ended_total", "provider_error", "live", "failed"] == 1
    assert grown["gesso_provider_failures_total", "provider", "studio"] == 1
    assert grown["gesso_provider_call_seconds_count", "submit", "studio"] == 2
    assert grown["gesso_poll_lateness_seconds_bucket", "+Inf"] == len(ark.polls) == 2
    assert after["gesso_queue_depth", "waiting"] == 1
    assert [after["gesso_credits", state] for state in ("balance", "held", "spent")] == [80, 10, 10]

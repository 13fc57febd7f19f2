from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from catalog import registry
from catalog.models import AiModel, Route
from generation.models import Cluster, Job
from tests.admin.pages import logged_in, text_of
from tests.studio import KEY_VARIABLE


def test_a_new_install_says_what_to_do(superuser, operator):
    assert "Give a provider its key" in text_of(superuser.get("/admin/"))
    page = text_of(operator.get("/admin/"))
    assert "Open the playground" in page
    assert "Give a provider its key" not in page


def test_usage_is_added_up_by_time_model_and_provider(operator, unknown_job, live_api, test_api, run_jobs):
    live_api.start_job("painter")
    test_api.start_job("painter")
    old = live_api.start_job("clip-maker")
    run_jobs()
    Job.objects.filter(pk=old).update(created_at=timezone.now() - timedelta(days=3))
    Job.objects.update(finished_at=F("created_at") + timedelta(seconds=6))
    live_api.start_job("clip-maker")

    day, week = operator.get("/admin/?period=nonsense"), operator.get("/admin/?period=week&mode=live")

    for row in ("painter 3 33.3% 6.0 s 10", "studio 3 33.3% 6.0 s 10", "Sandbox 1 0% 6.0 s 0", "Waiting 1 Running 0"):
        assert row in text_of(day)
    series = week.context["usage"]["series"]
    assert [sum(series[name]) for name in ("succeeded", "failed", "other", "spend")] == [2, 1, 1, 20]
    assert max(filter(None, series["latency"])) == pytest.approx(6, abs=0.01)
    for table in day.context["usage"]["tables"]:
        for row in table["rows"]:
            assert operator.get(row["url"]).context["cl"].result_count


def test_what_needs_attention_is_shown_to_those_who_may_see_it(operator, unknown_job, monkeypatch):
    monkeypatch.delenv(KEY_VARIABLE)
    Route.objects.update(retires_on=timezone.localdate() + timedelta(days=3))
    AiModel.objects.filter(model_id="painter").update(needs_price=True)
    AiModel.objects.filter(model_id="clip-maker").update(capabilities={"size": {"values": ["1K"], "default": "9K"}})
    registry.forget()

    page, bare = text_of(operator.get("/admin/")), text_of(logged_in("staff").get("/admin/"))

    for notice in (
        "No worker is running",
        "1 job with an unknown outcome",
        "1 provider with no key studio",
        "1 model with a route about to retire painter",
        "1 model without a price painter",
        "1 model cannot be read clip-maker",
    ):
        assert notice in page
        assert notice not in bare
    assert "painter" not in bare
    assert "Queue" not in bare


def test_a_working_cluster_is_listed(operator):
    Cluster.objects.create(name="one", host="worker-host", worked_at=timezone.now())

    page = text_of(operator.get("/admin/"))

    assert "Working worker-host" in page
    assert "No worker is running" not in page

"""The breaker, a provider's limits, holds on fallback, and what is measured and recorded."""

import base64
import threading
from datetime import timedelta

import pytest
from django.core import serializers
from django.db import connection
from django.db.models import F

from generation.models import Attempt, Job
from providers import health
from providers.models import ProviderHealth
from tests import samples
from tests.conformance.rig import attempts, finish_tasks, for_each
from tests.conformance.vendors import IMAGES, VIDEOS
from tests.simulators.base import Refusal, Response

on_images = for_each([vendor for vendor in IMAGES if str(vendor) == "openai-image"])
on_videos = for_each([vendor for vendor in VIDEOS if str(vendor) == "vidu-video"])
ONLY_FIRST = {"only": ["first"]}


def run_two_dispatchers(rig, until):
    def second_worker():
        try:
            rig.run(until=stop.is_set)
        finally:
            connection.close()

    stop, thread = threading.Event(), threading.Thread(target=second_worker)
    thread.start()
    try:
        rig.run(until=until)
    finally:
        stop.set()
        thread.join()


def pass_the_cooldown(settings):
    ProviderHealth.objects.update(open_until=F("open_until") - timedelta(seconds=settings.GESSO_BREAKER_COOLDOWN))
    health.forget()


@on_images
def test_the_breaker_opens_and_tries_again_after_its_cooldown(rig, settings):
    settings.GESSO_BREAKER_FAILURES, settings.GESSO_BREAKER_COOLDOWN = 2, 600
    rig.publish()
    rig.first.script("server_error", "server_error", "server_error", "ok", "server_error")

    def tried():
        return [provider for provider, _ in attempts(rig.generate()["jobId"])]

    assert [tried(), tried(), tried()] == [["first", "second"], ["first", "second"], ["second"]]
    pass_the_cooldown(settings)
    assert [tried(), tried()] == [["first", "second"], ["second"]]
    pass_the_cooldown(settings)
    assert [tried(), tried(), tried()] == [["first"], ["first", "second"], ["first"]]
    rig.assert_spent(80)


@on_images
def test_a_resting_provider_still_serves_when_it_is_the_only_one(rig, settings):
    settings.GESSO_BREAKER_FAILURES = 1
    rig.publish(routes=["first"])
    rig.first.script("server_error")
    rig.assert_failed(rig.generate(), "provider_error")
    rig.assert_served(rig.generate(), "first")


@on_images
def test_safety_stops_and_bad_parameters_leave_the_breaker_closed(rig, settings):
    settings.GESSO_BREAKER_FAILURES = 1
    rig.publish()
    rig.first.script("blocked", "invalid")
    assert [rig.generate()["provider"] for _ in range(3)] == ["first"] * 3
    assert rig.submits == (3, 0)


@on_images
def test_a_refused_connection_falls_back(rig):
    rig.publish()
    rig.first.__exit__()
    rig.assert_served(rig.generate(), "second")


@on_images
def test_retry_after_holds_back_every_job_for_that_provider(rig):
    rig.publish(routes=["first"])
    rig.first.script("rate_limited")
    limited = rig.start()
    rig.run(until=lambda: attempts(limited) == [("first", "rate_limited")])
    assert rig.api.job(limited)["status"] == "queued"
    rig.start()
    rig.run()

    refused, *later = rig.first.submits
    assert [submit.received_at - refused.received_at >= rig.first.retry_after for submit in later] == [True, True]
    rig.assert_spent(20)


@on_videos
@pytest.mark.django_db(transaction=True)
def test_max_concurrency_holds_across_two_dispatchers(rig):
    rig.publish(routes=["first"], first={"maxConcurrency": 2})
    rig.first.script_tasks("running")
    job_ids = [rig.start() for _ in range(5)]

    for admitted in (2, 4, 5):
        enough_polls = len(rig.first.polls) + 20
        run_two_dispatchers(rig, lambda: rig.submits[0] >= admitted and len(rig.first.polls) > enough_polls)  # noqa: B023
        assert rig.submits == (admitted, 0)
        assert [rig.api.job(job_id)["status"] for job_id in job_ids].count("queued") == 5 - admitted
        finish_tasks(rig.first)
    rig.run()
    rig.assert_spent(50)


@on_images
@pytest.mark.django_db(transaction=True)
def test_requests_per_minute_holds_across_two_dispatchers(rig):
    rig.publish(routes=["first"], first={"requestsPerMinute": 3})
    for _ in range(5):
        rig.start()
    run_two_dispatchers(rig, lambda: Job.objects.filter(status="succeeded").count() >= 3)
    assert rig.submits == (3, 0)

    Attempt.objects.update(started_at=F("started_at") - timedelta(minutes=1))
    rig.run()
    assert rig.submits == (5, 0)
    rig.assert_spent(50)


@on_videos
def test_a_dearer_fallback_raises_the_hold(rig):
    rig.publish(prices={"second": 30})
    rig.first.script("server_error")
    rig.second.script_tasks("running")
    job_id = rig.start()
    assert rig.api.credits()["held"] == 10
    rig.run(until=lambda: bool(rig.second.polls))
    assert rig.api.credits() == {"balance": 70, "held": 30, "spent": 0}

    finish_tasks(rig.second)
    rig.run()
    rig.assert_served(rig.api.job(job_id), "second", charge=30)


@on_images
def test_a_cheaper_fallback_is_charged_its_own_price(rig):
    rig.publish(prices={"second": 4})
    rig.first.script("server_error")
    rig.assert_served(rig.generate(), "second", charge=4)


@on_images
@pytest.mark.parametrize(("price", "budget"), [(101, None), (30, 29)])
def test_a_fallback_beyond_the_balance_or_the_budget_is_skipped(rig, make_api, price, budget):
    rig.api = make_api(budget=budget)
    rig.publish(prices={"second": price})
    rig.first.script("server_error")
    rig.assert_failed(rig.generate(), "provider_error")
    assert rig.submits == (1, 0)


@on_images
def test_attempts_are_recorded_without_keys_or_media(rig):
    picture = base64.b64encode(samples.image()).decode()

    def quote_the_request(request):
        rig.first.submits.append(request)
        message = f"The key {rig.first.key} may not send data:image/png;base64,{picture}"
        raise Refusal(Response({"error": {"code": "invalid_api_key", "message": message}}, 401))

    rig.first.accept = quote_the_request
    rig.publish(capabilities={"reference_image": 1})
    job = rig.generate({"referenceImages": [f"data:image/png;base64,{picture}"]})

    rig.assert_served(job, "second")
    refused, served = Attempt.objects.all()
    assert (refused.vendor_code, served.upstream_model) == ("invalid_api_key", rig.vendor.route["upstreamModel"])
    assert "may not send" in refused.message
    assert refused.started_at <= refused.finished_at <= served.started_at <= served.finished_at
    rows = serializers.serialize("json", [refused, served, *Job.objects.all(), *ProviderHealth.objects.all()])
    assert [secret for secret in (rig.first.key, rig.second.key, picture[:100]) if secret in rows] == []


@on_images
def test_sorting_by_latency_uses_what_was_measured(rig):
    rig.publish()
    by_latency = {"sort": "latency"}
    rig.generate(provider=ONLY_FIRST)
    rig.generate(provider={"only": ["second"]})

    for slow, fast, minutes in (("first", "second", 1), ("second", "first", 5)):
        slowed = Attempt.objects.filter(provider__name=slow)
        slowed.update(started_at=F("started_at") - timedelta(minutes=minutes))
        assert rig.generate(provider=by_latency)["provider"] == fast

"""Whatever a vendor answers, the caller pays only for a result and no paid call is made twice."""

from dataclasses import replace

import pytest

from generation.models import Job
from providers.adapters import BUILT_IN, adapter_class
from providers.adapters.base import Adapter
from providers.models import ProviderHealth
from tests.conformance.rig import attempts, for_each
from tests.conformance.vendors import VENDORS


def test_the_suite_covers_every_kind_that_a_built_in_adapter_makes():
    abilities = {
        (name, kind)
        for name in BUILT_IN
        for kind in ("image", "video")
        if getattr(adapter_class(name), f"submit_{kind}") is not getattr(Adapter, f"submit_{kind}")
    }
    assert {(vendor.simulator.adapter, vendor.kind) for vendor in VENDORS} == abilities


@for_each(VENDORS)
def test_a_result_is_charged_once_and_outlives_the_vendors_link(rig):
    rig.publish()
    job = rig.generate()

    rig.assert_served(job, "first")
    assert rig.submits == (1, 0)
    assert b"A kite" in rig.first.submits[0].body
    rig.first.files.clear()
    rig.first.tasks.clear()
    (output,) = rig.api.job(job["jobId"])["outputs"]
    assert rig.first.url not in output["url"]
    assert rig.api.download(output["url"]) == getattr(rig.first, rig.vendor.kind)


@for_each(VENDORS)
def test_what_another_provider_would_not_mend_or_might_duplicate_ends_the_job(rig, settings):
    settings.GESSO_BREAKER_FAILURES = 100
    rig.publish()
    outcomes = [
        ("invalid", "invalid_parameter", 0),
        ("blocked", "content_blocked", 0),
        ("empty", "empty_output", 1),
        ("dropped", "outcome_unknown", 2),
        ("bare_502", "outcome_unknown", 3),
    ]
    for count, (outcome, code, failures_so_far) in enumerate(outcomes, 1):
        rig.first.script(outcome)
        rig.assert_failed(rig.generate(), code)
        assert rig.submits == (count, 0), outcome
        assert sum(ProviderHealth.objects.values_list("consecutive_failures", flat=True)) == failures_so_far, outcome


@for_each(VENDORS)
def test_an_error_body_under_a_200_is_still_that_error(rig):
    rig.publish()
    respond = rig.first.respond
    rig.first.respond = lambda request: replace(respond(request), status=200)
    rig.first.script("invalid", "blocked")

    rig.assert_failed(rig.generate(), "invalid_parameter")
    rig.assert_failed(rig.generate(), "content_blocked")
    assert rig.submits == (2, 0)


@for_each(VENDORS)
def test_the_providers_own_faults_fall_back(rig):
    rig.publish()
    rig.first.retry_after = 30
    faults = {
        "bad_key": "provider",
        "no_credit": "provider",
        "server_error": "provider",
        "rate_limited": "rate_limited",
    }
    for count, (outcome, fault) in enumerate(faults.items(), 1):
        rig.first.script(outcome)
        job = rig.generate()
        assert attempts(job["jobId"]) == [("first", fault), ("second", "succeeded")], outcome
        assert (job["status"], job["provider"], rig.submits) == ("succeeded", "second", (count, count))
    rig.assert_spent(40)

    job = Job.objects.get(pk=rig.start())
    assert job.provider.name == "second"
    pause = (health := ProviderHealth.objects.get(provider__name="first")).paused_until - health.last_error_at
    assert pause.total_seconds() == pytest.approx(30)

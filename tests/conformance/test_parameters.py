"""What the caller asked for, and was billed for, is what the vendor receives."""

from tests.conformance.rig import for_each, sent
from tests.conformance.vendors import IMAGES, VENDORS, VIDEOS


def post_form(rig, **fields):
    return rig.api.client.post("/v1/videos", {"model": "subject", "prompt": "A kite", **fields})


@for_each(VENDORS)
def test_size_and_shape_reach_the_first_provider_and_the_fallback(rig):
    size = rig.vendor.size
    ratios = {"values": ["16:9", "9:16"], "default": "16:9"}
    table = {"pixels": {size: {"9:16": rig.vendor.pixels}}} if rig.vendor.pixels else {}
    rig.publish(capabilities={"size": {"values": [size], "default": size}, "aspect_ratio": ratios}, config=table)
    rig.first.script("server_error")
    is_video = rig.vendor.kind == "video"
    job = rig.generate({"size": size, "aspectRatio": "9:16"} | ({"duration": 8} if is_video else {}))

    rig.assert_served(job, "second", charge=20 if is_video else 10)
    for submit in (*rig.first.submits, *rig.second.submits):
        assert sent(submit, rig.vendor.tall) == rig.vendor.tall


@for_each(VIDEOS)
def test_the_duration_that_is_billed_arrives_in_the_vendors_type(rig):
    rig.publish()
    for duration in (True, 4.5, "abc"):
        reply = rig.api.post("jobs", {"modelId": "subject", "prompt": "A kite", "aiParams": {"duration": duration}})
        assert (reply.status_code, reply.json()["error"]["param"]) == (422, "duration")
        assert post_form(rig, seconds=str(duration).lower()).status_code == 400
    rig.assert_spent(0)

    for ai_params in ({}, {"duration": 4}, {"duration": "4"}):
        rig.start(ai_params)
    assert post_form(rig, seconds="4").status_code == 200
    rig.run()

    expected = rig.vendor.four_seconds
    assert [repr(sent(submit, expected)) for submit in rig.first.submits] == [repr(expected)] * 4
    rig.assert_spent(40)


@for_each([vendor for vendor in IMAGES if vendor.batches])
def test_only_the_images_that_came_back_are_charged(rig):
    rig.publish(capabilities={"n": {"type": "integer", "min": 1, "max": 4}})
    rig.first.image_limit = 2
    job = rig.generate({"n": 4})

    rig.assert_served(job, "first", charge=20)
    assert (job["estimatedCredits"], len(job["outputs"]), rig.submits) == (40, 2, (1, 0))
    assert job["warnings"] == ["Only 2 of the 4 results that were asked for came back."]


@for_each(IMAGES)
def test_the_response_format_is_not_forwarded(rig):
    rig.publish(capabilities={"response_format": {"values": ["url", "b64_json"], "default": "url"}})
    job_ids = [rig.start({"responseFormat": form}) for form in ("url", "b64_json")]
    rig.run()

    first, second = rig.first.submits
    assert first.json == second.json
    for job_id in job_ids:
        assert rig.api.download(rig.api.job(job_id)["outputs"][0]["url"]) == rig.first.image

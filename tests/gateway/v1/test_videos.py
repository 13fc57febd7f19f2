import pytest

from generation.models import Asset, Job

VIDEOS = "/v1/videos"
KITE = {"model": "clip-maker", "prompt": "A kite"}


def start(api, **fields):
    return api.post(VIDEOS, {**KITE, **fields}).json()["id"]


@pytest.mark.parametrize("seconds", [8, "8"])
@pytest.mark.parametrize("as_form", [False, True])
def test_seconds_and_pixels_reach_the_vendor_in_its_own_terms(live_api, ark, run_jobs, seconds, as_form):
    fields = {**KITE, "seconds": seconds, "size": "1080x1920"}
    video = (live_api.client.post if as_form else live_api.post)(VIDEOS, fields).json()
    run_jobs()

    assert (video["status"], video["seconds"], video["size"]) == ("queued", "8", "1080x1920")
    sent = ark.submits[0].json
    assert (sent["duration"], sent["resolution"], sent["ratio"]) == (8, "1080p", "9:16")


@pytest.mark.parametrize("seconds", [True, 4.5, "abc"])
@pytest.mark.parametrize("as_form", [False, True])
def test_seconds_of_another_type_are_refused(live_api, ark, seconds, as_form):
    reply = (live_api.client.post if as_form else live_api.post)(VIDEOS, {**KITE, "seconds": seconds})

    assert (reply.status_code, reply.json()["error"]["param"], Job.objects.count()) == (400, "seconds", 0)


def test_a_broken_rule_is_a_400(live_api, ark):
    reply = live_api.post(VIDEOS, {**KITE, "seconds": "4", "size": "1920x1080"})

    assert (reply.status_code, reply.json()["error"]["code"]) == (400, "constraint_violation")


def test_the_list_is_paged_by_the_last_id(live_api, ark):
    ids = [start(live_api) for _ in range(3)]
    live_api.start_job("painter")

    def page(query):
        body = live_api.get(f"{VIDEOS}?{query}").json()
        return [video["id"] for video in body["data"]], body["has_more"]

    assert page("limit=2") == ([ids[2], ids[1]], True)
    assert page(f"limit=2&after={ids[1]}") == ([ids[0]], False)
    assert page(f"order=asc&after={ids[0]}") == (ids[1:], False)


def test_an_unfinished_video_has_no_content_and_cannot_be_deleted(live_api, ark):
    path = f"{VIDEOS}/{start(live_api)}"

    for reply in (live_api.get(f"{path}/content"), live_api.delete(path)):
        assert (reply.status_code, reply["x-should-retry"]) == (409, "false")


def test_a_cancelled_job_is_a_failed_video(live_api, ark):
    video_id = start(live_api)
    live_api.post(f"jobs/{video_id}/cancel")
    video = live_api.get(f"{VIDEOS}/{video_id}").json()

    assert (video["status"], video["error"]["code"]) == ("failed", "cancelled")


def test_only_its_owners_live_key_deletes_a_video_and_its_file(live_api, test_api, make_api, ark, run_jobs):
    path, stranger = f"{VIDEOS}/{start(live_api)}", make_api("bob")
    run_jobs()

    refused = [stranger.get(path), stranger.get(f"{path}/content"), stranger.delete(path), test_api.delete(path)]
    assert [reply.status_code for reply in refused] == [404, 404, 404, 403]
    assert live_api.delete(path).json()["deleted"] is True
    assert (live_api.get(VIDEOS).json()["data"], Asset.objects.count()) == ([], 0)


def test_a_reference_keeps_its_own_role(test_api, ark):
    video_id = start(test_api, input_reference={"image_url": "https://files.example/a.png", "role": "last_frame"})

    assert [image["role"] for image in test_api.job(video_id)["aiParams"]["referenceImages"]] == ["last_frame"]

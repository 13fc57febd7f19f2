import pytest
from django.utils import timezone

from generation.models import Asset
from tests import samples
from tests.generation.media import files


def test_an_upload_is_described_by_its_bytes_and_served_unchanged(live_api, upload):
    reply = upload(live_api, files.rotated())
    assert reply.status_code == 201
    for output in (reply.json(), live_api.get(f"assets/{reply.json()['assetId']}/").json()):
        assert output["url"].startswith(f"http://testserver/media/{output['assetId']}.jpg?")
        assert live_api.download(output.pop("url")) == files.rotated()
        assert output == {
            "assetId": str(Asset.objects.get().pk),
            "mimeType": "image/jpeg",
            "size": len(files.rotated()),
            "width": 32,
            "height": 64,
            "duration": None,
            "coverUrl": None,
        }


def test_an_uploaded_video_has_a_length_and_a_cover(live_api, upload, client):
    reply = upload(live_api, files.clip())
    assert b'"duration":2,' in reply.content
    cover = client.get(reply.json()["coverUrl"])
    assert (cover["Content-Type"], int(cover["Content-Length"])) == ("image/jpeg", len(cover.getvalue()))


@pytest.mark.parametrize(
    ("content", "status", "cause"),
    [
        (b"", 422, "empty"),
        (b"<svg xmlns='http://www.w3.org/2000/svg'><script/></svg>", 422, "not an image"),
        (files.noise("JPEG")[:3000] + b"\0", 422, "cut short"),
        (files.png_claiming(8001, 8000), 413, "64,000,000 pixels"),
        (files.png_claiming(10_000, 10_000), 413, "64,000,000 pixels"),
        (files.png_claiming(60_000, 60_000), 413, "64,000,000 pixels"),
    ],
    ids=range(6),
)
@pytest.mark.filterwarnings("ignore::PIL.Image.DecompressionBombWarning")
def test_a_bad_file_is_refused_with_its_cause(live_api, upload, stored_files, content, status, cause):
    reply = upload(live_api, content)
    assert (reply.status_code, reply.json()["error"]["param"]) == (status, "file")
    assert cause in reply.json()["error"]["message"]
    assert (Asset.objects.count(), stored_files()) == (0, [])


def test_an_image_has_a_lower_byte_limit_than_a_video(live_api, upload, settings):
    settings.GESSO_MAX_REFERENCE_BYTES = 500
    assert upload(live_api, files.noise("PNG")).json()["error"]["code"] == "too_large"
    assert upload(live_api, files.clip()).status_code == 201
    settings.GESSO_MAX_BODY_BYTES = 500
    assert upload(live_api, files.clip()).status_code == 413


def test_a_request_without_a_file_is_refused(live_api):
    for form in ({}, {"file": "text"}):
        reply = live_api.client.post("/api/v1/ai/assets", form)
        assert (reply.status_code, reply.json()["error"]["param"]) == (400, "file")
    assert live_api.post("assets", {"file": "text"}).status_code == 400


def test_only_the_owner_reaches_an_asset(live_api, make_api, upload, client):
    path = f"/api/v1/ai/assets/{upload(live_api, samples.image()).json()['assetId']}"
    stranger = make_api("bo")
    assert [stranger.get(path).status_code, stranger.delete(path).status_code] == [404, 404]
    assert [client.get(path).status_code, client.delete(path).status_code] == [401, 401]
    assert live_api.get("assets/not-an-id").status_code == 404
    assert live_api.get(path).status_code == 200


def test_deleting_removes_the_files_and_ends_the_links(
    live_api, upload, client, stored_files, django_capture_on_commit_callbacks
):
    output = upload(live_api, samples.video()).json()
    with django_capture_on_commit_callbacks(execute=True):
        assert live_api.delete(f"assets/{output['assetId']}").status_code == 204
    assert stored_files() == []
    assert client.get(output["url"]).status_code == live_api.get(f"assets/{output['assetId']}").status_code == 404


def test_a_test_key_deletes_only_what_was_made_in_test_mode(live_api, test_api, upload):
    live, test = (upload(api, samples.image()).json()["assetId"] for api in (live_api, test_api))
    assert [test_api.delete(f"assets/{asset_id}").status_code for asset_id in (live, test)] == [403, 204]


def test_an_asset_stays_until_the_job_that_needs_it_has_finished(test_api, upload, job_using):
    asset_id = upload(test_api, samples.image()).json()["assetId"]
    job = job_using(asset_id)
    assert test_api.delete(f"assets/{asset_id}").status_code == 409
    job.step, job.status, job.finished_at = "done", "cancelled", timezone.now()
    job.save()
    assert test_api.delete(f"assets/{asset_id}").status_code == 204

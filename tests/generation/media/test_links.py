import uuid

import pytest
from django.db import connections

from generation.media import serving
from generation.media.links import with_links
from tests.generation.media import files

CONTENT = files.noise("PNG")
SIZE = len(CONTENT)


@pytest.fixture
def output(live_api, upload):
    return upload(live_api, CONTENT).json()


def test_a_link_needs_no_key_and_is_safe_to_open_from_any_page(output, client):
    reply = client.get(output["url"], headers={"Origin": "https://studio.test"})
    assert (reply.status_code, reply.getvalue()) == (200, CONTENT)
    assert (reply["Content-Type"], reply["X-Content-Type-Options"]) == ("image/png", "nosniff")
    assert reply["Content-Security-Policy"].startswith("default-src 'none'")
    assert (reply["Access-Control-Allow-Origin"], reply["Accept-Ranges"]) == ("*", "bytes")
    assert reply["Cache-Control"].startswith("private, max-age=604")
    assert client.post(output["url"]).status_code == 405


def test_a_page_on_any_origin_may_send_its_own_headers(output, client):
    asking = {"Origin": "https://studio.test", "Access-Control-Request-Method": "GET"}
    reply = client.options(output["url"], headers=asking | {"Access-Control-Request-Headers": "range"})
    assert (reply["Access-Control-Allow-Origin"], reply["Access-Control-Allow-Headers"]) == ("*", "*")


def test_links_begin_with_the_public_url(live_api, upload, settings):
    settings.GESSO_PUBLIC_URL = "https://gesso.test/ai"
    assert upload(live_api, CONTENT).json()["url"].startswith("https://gesso.test/ai/media/")


@pytest.mark.parametrize(
    ("asked", "start", "stop"),
    [
        ("bytes=0-0", 0, 1),
        ("bytes=10-19", 10, 20),
        ("bytes=0-", 0, SIZE),
        ("bytes=-7", SIZE - 7, SIZE),
        (f"bytes=-{10**25}", 0, SIZE),
        (f"bytes=5-{10**25}", 5, SIZE),
    ],
)
def test_a_range(output, client, asked, start, stop, monkeypatch):
    monkeypatch.setattr(serving, "CHUNK_BYTES", 4096)
    reply = client.get(output["url"], headers={"Range": asked})
    assert (reply.status_code, reply.getvalue()) == (206, CONTENT[start:stop])
    assert (reply["Content-Range"], int(reply["Content-Length"])) == (f"bytes {start}-{stop - 1}/{SIZE}", stop - start)


@pytest.mark.parametrize("asked", [f"bytes={SIZE}-", f"bytes={10**25}-", "bytes=-0"])
def test_a_range_outside_the_file(output, client, asked):
    reply = client.get(output["url"], headers={"Range": asked})
    assert (reply.status_code, reply["Content-Range"]) == (416, f"bytes */{SIZE}")


@pytest.mark.parametrize("asked", ["bytes=9-2", "bytes=-", "bytes=0-1,5-6", "lines=1-2", "bytes=²-"])
def test_a_range_that_is_not_understood_is_ignored(output, client, asked):
    reply = client.get(output["url"], headers={"Range": asked})
    assert (reply.status_code, reply.getvalue()) == (200, CONTENT)


def test_head_and_conditional_requests(output, client):
    url = output["url"]
    head = client.head(url)
    assert (head.status_code, int(head["Content-Length"]), head.getvalue()) == (200, SIZE, b"")
    assert client.get(url, headers={"If-None-Match": head["ETag"]}).status_code == 304
    assert client.head(url, headers={"Range": "bytes=0-1", "If-Range": head["ETag"]}).status_code == 206
    assert client.head(url, headers={"Range": "bytes=0-1", "If-Range": '"other"'}).status_code == 200


def test_a_changed_link_is_refused(output, live_api, upload, client):
    url, other = output["url"], upload(live_api, CONTENT).json()["assetId"]
    for changed in (
        url.replace(output["assetId"], other),
        url.replace("expires=", "expires=9"),
        url.replace(".png", ".html"),
        url.partition("?")[0],
        url[:-1] + "é",
        "/media/../secret-key?expires=x&signature=%00",
    ):
        reply = client.get(changed)
        assert (reply.status_code, reply.json()["error"]["code"]) == (403, "forbidden")


def test_a_link_expires_and_reading_the_asset_gives_a_fresh_one(live_api, upload, client, settings):
    settings.GESSO_LINK_LIFETIME = -2
    output = upload(live_api, CONTENT).json()
    assert "expired" in client.get(output["url"]).json()["error"]["message"]
    settings.GESSO_LINK_LIFETIME = 600
    assert live_api.download(live_api.get(f"assets/{output['assetId']}").json()["url"]) == CONTENT


def test_a_file_that_is_missing_from_storage_is_not_found(output, client, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "elsewhere"
    assert client.get(output["url"]).status_code == 404


def test_a_pooled_connection_goes_back_before_the_first_byte(output, client, monkeypatch):
    closed, connection = [], connections["default"]
    with monkeypatch.context() as patch:
        patch.setattr(type(connection), "pool", True, raising=False)
        patch.setattr(connection, "in_atomic_block", False)
        patch.setattr(connection, "close", lambda: closed.append(True))
        reply = client.get(output["url"])
    assert closed == [True]
    assert reply.getvalue() == CONTENT


def test_links_replace_stored_files_and_no_other_text(output, live_api):
    stored, foreign = f"asset:{output['assetId']}", f"asset:{uuid.uuid4()}"
    text = {"negativePrompt": foreign, "style_image_url": foreign, "n": 2}
    frames = [{"type": "image_url", "image_url": {"url": stored}, "role": "first_frame"}, "https://files.test/a.png"]
    linked = with_links({"referenceImages": frames, "mask": stored, **text}, "http://testserver")
    assert live_api.download(linked["referenceImages"][0]["image_url"]["url"]) == CONTENT
    assert live_api.download(linked["mask"]) == CONTENT
    assert linked["referenceImages"][1] == frames[1]
    assert text.items() <= linked.items()
    assert frames[0]["image_url"]["url"] == stored

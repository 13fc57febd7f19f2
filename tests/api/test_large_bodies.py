"""Bodies as the real server gets them, with and without a Content-Length."""

import http.client
import json
from urllib.parse import urlsplit

import psutil
import pytest
import requests
from urllib3 import encode_multipart_formdata

from tests import samples
from tests.server import Server

MB = 1024 * 1024
JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def server():
    with Server() as server:
        server.process = server.start("--no-worker", "--workers", "1")
        yield server


@pytest.fixture
def api(server):
    with server.client(server.test_key) as api:
        yield api


def in_chunks(content):
    return (content[start : start + 7] for start in range(0, len(content), 7))


def test_a_chunked_body_is_read_like_any_other(api):
    picture = samples.image()
    form, content_type = encode_multipart_formdata({"file": ("picture", picture)})

    titled = api.post("conversations", data=in_chunks(b'{"title": "Sent in pieces"}'), headers=JSON)
    empty = api.post("conversations", data=in_chunks(b""), headers=JSON)
    asset = api.post("assets", data=in_chunks(form), headers={"Content-Type": content_type})

    assert "Content-Length" not in titled.request.headers
    assert (titled.json()["title"], empty.status_code) == ("Sent in pieces", 201)
    assert api.get(asset.json()["url"]).content == picture


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize(
    ("route", "content_type"), [("conversations", "application/json"), ("assets", "multipart/form-data; boundary=b")]
)
def test_a_body_past_the_limit_is_refused_and_never_held(server, api, route, content_type, chunked):
    processes = psutil.Process(server.process.pid).children(recursive=True)
    api.get("conversations")
    before = most = sum(process.memory_info().rss for process in processes)

    def pieces():
        nonlocal most
        for _ in range(80):
            yield b" " * MB
            most = max(most, sum(process.memory_info().rss for process in processes))

    request = api.prepare_request(
        requests.Request("POST", f"{server.url}/api/v1/ai/{route}", {"Content-Type": content_type}, data=pieces())
    )
    if not chunked:
        del request.headers["Transfer-Encoding"]
        request.headers["Content-Length"] = str(80 * MB)
    reply = api.send(request, timeout=90)

    assert (reply.status_code, reply.json()["error"]["code"]) == (413, "too_large")
    assert most - before < 20 * MB
    assert api.get("conversations").ok


def test_malformed_chunks_get_the_error_body(server):
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=60)
    headers = {**JSON, "Authorization": f"Bearer {server.test_key}", "Transfer-Encoding": "chunked"}

    connection.request("POST", "/api/v1/ai/conversations", b"2\r\n{}\r\nnot a size\r\n", headers)

    with connection.getresponse() as reply:
        assert (reply.status, json.load(reply)["error"]["code"]) == (400, "invalid_request")
    connection.close()

"""Timeouts, hang-ups and a killed web process, with real sockets."""

from concurrent.futures import ThreadPoolExecutor

import openai
import pytest
import requests

from tests.chats import asking
from tests.server import wait_until
from tests.simulators.chat import PAUSE, chunk, frame


def releasing_on_retry(gesso, simulator):
    """A client that gives up on its first attempt. The vendor answers only once the client has tried again."""

    def on_request(request):
        if request.headers["x-stainless-retry-count"] == "0":
            return
        wait_until(lambda: simulator.submits)
        request.extensions["timeout"]["read"] = 60
        simulator.released.set()

    simulator.script("hang")
    return gesso.client(timeout=0.3, http_client=openai.DefaultHttpxClient(event_hooks={"request": [on_request]}))


def test_the_sdks_retry_of_an_image_joins_the_first_job(gesso):
    images = releasing_on_retry(gesso, gesso.ark).images.with_raw_response.generate(model="painter", prompt="Slow")

    assert (images.retries_taken, len(images.parse().data)) == (1, 1)
    assert (len(gesso.ark.submits), gesso.spent()) == (1, 10)


def test_the_sdks_retry_of_a_chat_gets_the_first_answer(gesso):
    completion = releasing_on_retry(gesso, gesso.vendor).chat.completions.with_raw_response.create(**asking("Slow"))

    assert (completion.retries_taken, completion.parse().choices[0].message.content) == (1, "Hello there.")
    assert (len(gesso.vendor.submits), gesso.spent()) == (1, 0.021)


def test_two_deliberate_identical_requests_stay_two_jobs(gesso, live):
    first, second = (live.images.generate(model="painter", prompt="Twice") for _ in range(2))

    assert (first.job_id != second.job_id, len(gesso.ark.submits), gesso.spent()) == (True, 2, 20)


def test_the_sdk_does_not_repeat_an_unknown_outcome(gesso, live):
    gesso.ark.script("dropped")
    with pytest.raises(openai.InternalServerError) as raised:
        live.images.generate(model="painter", prompt="Lost")

    assert (raised.value.code, raised.value.request.headers["x-stainless-retry-count"]) == ("outcome_unknown", "0")
    assert (len(gesso.ark.submits), gesso.spent()) == (1, 0)


def test_an_image_is_kept_and_charged_once_after_its_client_has_left(gesso):
    gesso.ark.script("hang")
    with pytest.raises(openai.APITimeoutError):
        gesso.client(timeout=0.3, max_retries=0).images.generate(model="painter", prompt="Left behind")
    wait_until(lambda: gesso.ark.submits)
    gesso.ark.released.set()

    assert gesso.spent() == 10
    job = gesso.server.client(gesso.key).get(f"{gesso.url}/api/v1/ai/jobs").json()["items"][0]
    assert (job["prompt"], requests.get(job["outputs"][0]["url"]).content) == ("Left behind", gesso.ark.image)


def test_leaving_a_silent_stream_closes_the_upstream_and_settles(gesso, live):
    gesso.vendor.frames = [frame(chunk({"content": "Four"})), frame(chunk({"content": "more"})), PAUSE]
    with live.chat.completions.create(**asking(), stream=True) as stream:
        assert [next(stream).choices[0].delta.content for _ in range(2)] == ["Four", "more"]

    assert gesso.vendor.hung_up.wait(30)
    assert gesso.spent() == 0.009


def test_leaving_before_the_first_byte_closes_the_upstream_and_is_free(gesso):
    gesso.vendor.script("hang")
    with pytest.raises(openai.APITimeoutError):
        gesso.client(timeout=1, max_retries=0).chat.completions.create(**asking(), stream=True)

    assert gesso.vendor.hung_up.wait(30)
    assert gesso.spent() == 0


def test_eight_concurrent_requests_with_one_key_make_one_job(gesso):
    def draw(_):
        options = {"extra_headers": {"Idempotency-Key": "one-for-eight"}}
        return gesso.client(max_retries=0).images.generate(model="painter", prompt="Once", **options).job_id

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(draw, range(8)))) == 1
    assert (len(gesso.ark.submits), gesso.spent()) == (1, 10)


@pytest.mark.parametrize("stream", [False, True])
def test_more_calls_can_wait_than_the_database_pool_has_connections(gesso, live, stream):
    gesso.vendor.script(*["hang"] * 15)
    with ThreadPoolExecutor(15) as pool:
        answers = [
            pool.submit(lambda: list(live.chat.completions.create(**asking(), stream=stream))) for _ in range(15)
        ]
        try:
            wait_until(lambda: len(gesso.vendor.submits) == 15, timeout=25, what="every call to reach the vendor")
        finally:
            gesso.vendor.released.set()

    assert all(answer.result() for answer in answers)
    assert gesso.spent() == 0.315


def test_a_killed_web_process_leaves_no_hold_and_its_keys_never_pay_twice(gesso, monkeypatch):
    monkeypatch.setitem(gesso.server.environment, "GESSO_REQUEST_LEASE", "4")
    monkeypatch.setattr(gesso.server, "url", gesso.url)
    doomed = gesso.server.start("--no-worker")
    gesso.ark.script("hang")
    gesso.vendor.script("hang")

    def draw(url):
        client = gesso.client(url=url, max_retries=0, default_headers={"Idempotency-Key": "image"})
        return client.images.generate(model="painter", prompt="Survivor")

    def chat(url):
        client = gesso.client(url=url, max_retries=0, default_headers={"Idempotency-Key": "chat"})
        return client.chat.completions.create(**asking())

    with ThreadPoolExecutor() as pool:
        attempts = [pool.submit(ask, gesso.server.url) for ask in (draw, chat)]
        wait_until(lambda: gesso.ark.submits and gesso.vendor.submits)
        gesso.server.kill(doomed)
    assert [type(attempt.exception()) for attempt in attempts] == [openai.APIConnectionError] * 2
    gesso.ark.released.set()

    assert requests.get(draw(gesso.url).data[0].url).content == gesso.ark.image
    with pytest.raises(openai.InternalServerError, match="answer is lost"):
        chat(gesso.url)
    assert (len(gesso.ark.submits), len(gesso.vendor.submits), gesso.spent()) == (1, 1, 10)

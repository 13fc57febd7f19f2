import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from generation.idempotency.claims import remove_expired_records
from generation.models import IdempotencyRecord
from tests.chats import COMPLETIONS, SPEECH, asking, events_in, hanging_up, money, text_in
from tests.simulators.chat import PAUSE, chunk, frame

KEY = {"Idempotency-Key": "k"}
SAYING = {"model": "speaker", "input": "Hello", "voice": "alloy"}


def attempt(api, count):
    return api.post(COMPLETIONS, asking(), {"x-stainless-retry-count": str(count)})


@pytest.mark.parametrize(
    ("path", "body"), [(COMPLETIONS, asking()), (COMPLETIONS, asking(stream=True)), (SPEECH, SAYING)]
)
def test_a_repeat_gets_the_same_bytes_without_a_second_call(live_api, vendor, path, body):
    first = live_api.post(path, body, KEY)
    content, spent = first.getvalue(), money(live_api)
    repeat = live_api.post(path, body, KEY)

    assert (repeat.getvalue(), repeat["Content-Type"]) == (content, first["Content-Type"])
    assert (len(vendor.submits), money(live_api)) == (1, spent)


def test_audio_is_kept_in_the_storage_until_its_record_expires(live_api, vendor):
    live_api.post(SPEECH, SAYING, KEY)
    remove_expired_records()
    record = IdempotencyRecord.objects.get()
    assert (bytes(record.body), default_storage.exists(record.body_name)) == (b"", True)

    IdempotencyRecord.objects.update(expires_at=timezone.now())
    remove_expired_records()
    assert (IdempotencyRecord.objects.count(), default_storage.exists(record.body_name)) == (0, False)


def test_an_error_after_a_provider_was_asked_is_repeated_too(live_api, vendor):
    vendor.script("dropped")
    first, repeat = (live_api.post(COMPLETIONS, asking(), KEY) for _ in range(2))

    assert (repeat.status_code, repeat.json(), repeat["x-should-retry"]) == (502, first.json(), "false")
    assert len(vendor.submits) == 1


def test_a_busy_provider_does_not_use_up_the_key(live_api, vendor):
    vendor.script("rate_limited")

    assert [live_api.post(COMPLETIONS, asking(), KEY).status_code for _ in range(2)] == [429, 200]


@pytest.mark.parametrize(("reads", "text"), [(True, "Four"), (False, "")])
def test_the_repeat_of_a_stream_that_was_left_says_so_and_is_free(live_api, vendor, reads, text):
    vendor.frames = [frame(chunk({"content": "Four"})), PAUSE]
    with hanging_up(live_api.post(COMPLETIONS, asking(stream=True), KEY)) as pieces:
        if reads:
            next(pieces)
    vendor.frames = None
    events = events_in(live_api.post(COMPLETIONS, asking(stream=True), KEY).getvalue())

    assert (text_in(events), events[-1]["error"]["code"]) == (text, "outcome_unknown")
    assert (len(vendor.submits), money(live_api)) == (1, (0, 0.007))


def test_each_sdk_retry_joins_a_first_attempt_of_its_own(live_api, vendor):
    firsts = {attempt(live_api, 0)["Gesso-Job-Id"] for _ in range(2)}
    retries = {attempt(live_api, 1)["Gesso-Job-Id"] for _ in range(2)}

    assert (len(firsts), retries, len(vendor.submits)) == (2, firsts, 2)


def test_a_retry_whose_first_attempt_never_arrived_does_the_work(live_api, make_api, vendor):
    attempt(make_api(), 0)

    assert (attempt(live_api, 1).status_code, attempt(live_api, 2).status_code, len(vendor.submits)) == (200, 200, 2)


def test_the_retry_of_a_throttled_request_is_not_mistaken_for_an_older_one(make_api, vendor):
    api = make_api(credits=1, requests_per_minute=1)
    assert [attempt(api, 0).status_code for _ in range(2)] == [200, 429]
    api.api_key.requests_per_minute = 0
    api.api_key.save(update_fields=["requests_per_minute"])

    assert (attempt(api, 1).status_code, len(vendor.submits)) == (200, 2)


def test_a_request_that_cannot_be_repeated_leaves_no_record(live_api, vendor):
    live_api.post(COMPLETIONS, asking())
    live_api.post(COMPLETIONS, asking(stream=True), {"x-stainless-retry-count": "0"}).getvalue()

    assert (len(vendor.submits), IdempotencyRecord.objects.count()) == (2, 0)

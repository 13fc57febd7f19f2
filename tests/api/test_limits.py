"""Each limit at its default: what just fits is taken, and one more is refused."""

import io
import json
import tracemalloc

import pytest
from PIL import Image

from conversations.models import Message
from generation.models import Asset, Job
from tests import samples
from tests.conversations.storyboard import (
    created,
    data_url,
    mention,
    new_conversation,
    new_resource,
    refusal,
    send,
    upload,
)

MB = 1024 * 1024


@pytest.fixture
def path(live_api, ark):
    return new_conversation(live_api)


def peak_memory_of(request):
    tracemalloc.start()
    try:
        return request(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def nested(depth):
    return json.loads("[" * depth + "]" * depth)


@pytest.mark.parametrize(
    ("most", "fields", "expected"),
    [
        (32_000, lambda size: {"content": "画" * size}, (413, "too_large", "content")),
        (64 * 1024 - 8, lambda size: {"businessParams": {"a": "x" * size}}, (413, "too_large", "businessParams")),
        (256 * 1024 - 14, lambda size: {"ai_params": {"quality": "x" * size}}, (413, "too_large", "aiParams")),
        (64 - 3, lambda size: {"businessParams": {"a": nested(size)}}, (400, "invalid_request", None)),
    ],
)
def test_the_sizes_of_a_message(live_api, path, most, fields, expected):
    assert refusal(send(live_api, path, model="painter", **fields(most + 1))) == expected
    assert (Message.objects.count(), Job.objects.count(), live_api.credits()["held"]) == (0, 0, 0)
    created(send(live_api, path, model="painter", **fields(most)))


def test_the_markup_of_fifty_mentions_does_not_count_towards_the_prompt(live_api, path):
    mei = mention(new_resource(live_api))

    assert refusal(send(live_api, path, mei * 51, "painter")) == (413, "too_large", "content")
    assert len(created(send(live_api, path, mei * 50 + "x" * 31_850, "painter"))["generation"]["prompt"]) == 32_000


def test_the_size_of_a_page(live_api, path):
    assert live_api.get(f"{path}/messages?pageSize=100").json()["pageSize"] == 100
    assert refusal(live_api.get(f"{path}/messages?pageSize=101")) == (400, "invalid_request", "pageSize")


def test_an_image_with_too_many_bytes_or_pixels(live_api, path):
    wide = io.BytesIO()
    Image.new("1", (8001, 8000)).save(wide, "PNG")

    for content in (wide.getvalue(), samples.image().ljust(30 * MB + 1, b"\0")):
        assert refusal(upload(live_api, content))[:2] == (413, "too_large")
        assert refusal(send(live_api, path, "A kite", "painter", {"image": data_url(content)}))[:2] == (
            413,
            "too_large",
        )
    assert not Asset.objects.exists()


def test_json_that_would_swell_is_refused_before_it_is_parsed(live_api, path):
    raw = b'{"content": "A kite", "padding": [' + b"{}," * 2_000_000 + b"{}]}"

    reply, peak = peak_memory_of(lambda: live_api.post(f"{path}/messages", raw))

    assert refusal(reply)[:2] == (413, "too_large")
    assert peak < 4 * len(raw)

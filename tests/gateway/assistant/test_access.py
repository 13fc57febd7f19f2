"""Credentials, anonymous callers and public links."""

import base64
from decimal import Decimal
from urllib.parse import urlencode

import pytest
from django.test import Client
from rest_framework_simplejwt.tokens import AccessToken

from accounts import ledger
from gateway.assistant.access import anonymous_user
from generation.models import Asset, Call
from tests import samples
from tests.assistants import content_of, error_of, saying

SAVE = "/upload/save-b64-image"
POSTS = ("chat", "chat/humanities", "chat/stem", "code", "vision", "draw", "video/task")
TEST_MODE = {"Gesso-Test-Mode": "true"}
PICTURE = samples.image(40, 30, "JPEG")
ENCODED = base64.b64encode(PICTURE).decode()


def post(path, body, address="127.0.0.1", **headers):
    return Client(REMOTE_ADDR=address).post(path, body, "application/json", headers=headers)


@pytest.fixture
def open_routes(settings, make_api):
    settings.AI_REQUIRE_AUTH, settings.GESSO_ANONYMOUS_USER = False, "visitors"


def test_a_key_or_a_jwt_is_needed(make_api, assistant_catalog):
    for path in (SAVE, *(f"/ai/{route}" for route in POSTS)):
        assert error_of(post(path, {})) == (401, "unauthenticated")
    assert error_of(Client().get("/ai/video/task/1")) == (401, "unauthenticated")
    token = AccessToken.for_user(make_api().user)
    assert "sandbox" in content_of(post("/ai/code", saying("Hi"), Authorization=f"Bearer {token}", **TEST_MODE))


def test_anonymous_calls_are_billed_to_their_user(open_routes, relay, live_api):
    assert error_of(post("/ai/code", saying("Hi"))) == (402, "insufficient_credits")
    ledger.grant(anonymous_user().pk, Decimal(1), "For a test")
    content_of(post("/ai/code", saying("Hi")))
    content_of(live_api.post("/ai/code", saying("Hi")))
    assert sorted(Call.objects.filter(charged__gt=0).values_list("user__username", flat=True)) == ["ada", "visitors"]
    assert error_of(post("/ai/code", saying("Hi"), Authorization="Bearer gsk_wrong")) == (401, "unauthenticated")
    assert not anonymous_user().has_usable_password()


def test_only_the_assistant_is_opened(open_routes, assistant_catalog, test_api):
    own = post("/ai/video/task", {"prompt": "A dog"}, **TEST_MODE).json()["id"]
    others = test_api.post("/ai/video/task", {"prompt": "A dog"}).json()["id"]
    assert [Client().get(f"/ai/video/task/{each}").status_code for each in (own, others)] == [200, 404]
    for path in ("/api/v1/ai/jobs", f"/api/v1/ai/jobs/{own}", "/v1/videos", f"/llmage/tasks?taskid={own}"):
        assert error_of(Client().get(path)) == (401, "unauthenticated")


def test_strangers_share_neither_a_limit_nor_idempotency_keys(open_routes, assistant_catalog, settings):
    settings.AI_RATE_LIMIT_PER_MINUTE = 2
    first, repeat, refused, other = (
        post("/ai/video/task", {"prompt": "A dog"}, address, **TEST_MODE, **{"Idempotency-Key": "1"})
        for address in ("127.0.0.2", "127.0.0.2", "127.0.0.2", "127.0.0.3")
    )
    assert first.json()["id"] == repeat.json()["id"] != other.json()["id"]
    assert error_of(refused) == (429, "rate_limited")


def test_a_key_is_rate_limited_as_elsewhere(make_api):
    api = make_api(requests_per_minute=1)
    assert [api.get("/ai/video/task/1").status_code for _ in range(2)] == [404, 429]


def test_an_image_is_saved_however_it_is_sent(test_api):
    assert "+" in ENCODED
    replies = [
        test_api.post(SAVE, {"data": ENCODED}),
        test_api.post(SAVE, {"data": f"data:image/jpeg;base64,{ENCODED}"}),
        test_api.post(SAVE, f'"{ENCODED}"'),
        test_api.client.post(SAVE, {"data": ENCODED}),
        test_api.client.post(SAVE, ENCODED, "text/plain"),
        *(
            test_api.client.post(SAVE, body, "application/x-www-form-urlencoded")
            for body in (urlencode({"data": ENCODED, "other": 1}), f"data={ENCODED}", ENCODED)
        ),
    ]
    for reply in replies:
        served = Client().get(reply.json()["url"])
        assert (served["Content-Type"], served.getvalue()) == ("image/jpeg", PICTURE)


def test_what_is_no_image_is_not_saved(test_api):
    contents = (b"<svg onload='x()'/>", samples.video(), PICTURE[:60])
    for data in ("not base64!", "猫", *(base64.b64encode(content).decode() for content in contents)):
        reply = test_api.post(SAVE, {"data": data})
        assert (*error_of(reply), reply.json()["error"]["param"]) == (422, "invalid_parameter", "data")
    for body in ({}, {"data": 5}, {"data": ""}):
        assert error_of(test_api.post(SAVE, body)) == (400, "invalid_request")
    assert not Asset.objects.exists()


def test_a_link_opens_its_own_image_alone_until_that_is_deleted(test_api):
    one, other = (test_api.post(SAVE, {"data": ENCODED}).json() for _ in range(2))
    one_id, other_id = (saved["asset_id"].replace("-", "") for saved in (one, other))
    for path in (f"/static/ai/{one['asset_id']}.png", f"/static/ai/{one_id}.png", one["url"].replace(one_id, other_id)):
        assert error_of(Client().get(path)) == (404, "not_found")
    test_api.delete(f"assets/{one['asset_id']}")
    assert [Client().get(saved["url"]).status_code for saved in (one, other)] == [404, 200]

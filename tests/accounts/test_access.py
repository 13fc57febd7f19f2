from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from accounts.keys import revoke_key
from accounts.models import RateWindow, User

CREDITS = "/api/v1/ai/credits"


@pytest.fixture
def ada(live_api):
    live_api.user.set_password("correct horse")
    live_api.user.save()
    return live_api.user


def post(path, address="127.0.0.1", **body):
    return Client().post(f"/api/v1/auth/{path}", body, "application/json", REMOTE_ADDR=address)


def log_in(password="correct horse", **options):
    return post("token", username="ada", password=password, **options)


def credits_with(token):
    return Client().get(CREDITS, headers={"Authorization": f"Bearer {token}"})


def test_a_login_gives_tokens_that_work_and_refresh(ada):
    tokens = log_in().json()
    refreshed = post("token/refresh", refresh=tokens["refresh"]).json()

    assert credits_with(tokens["access"]).json()["balance"] == 100
    assert credits_with(refreshed["access"]).json()["balance"] == 100
    assert credits_with(tokens["refresh"]).status_code == 401
    assert post("token/refresh", refresh=tokens["access"]).status_code == 401


@pytest.mark.parametrize("change", [{"password": "another hash"}, {"is_active": False}])
def test_a_new_password_or_a_closed_account_ends_its_tokens(ada, change):
    tokens = log_in().json()

    User.objects.update(**change)

    assert credits_with(tokens["access"]).status_code == 401
    assert post("token/refresh", refresh=tokens["refresh"]).status_code == 401


def test_guesses_are_throttled_without_locking_the_user_out_elsewhere(ada, settings):
    settings.GESSO_LOGIN_ATTEMPTS = 3

    assert [log_in().status_code for _ in range(4)] == [200] * 4
    assert [log_in("guess").status_code for _ in range(4)] == [401, 401, 401, 429]

    assert int(log_in().headers["Retry-After"]) > 0
    assert "Too many failed logins" in Client().post("/admin/login/", {"username": "ada", "password": "guess"}).text
    assert log_in(address="127.0.0.2").status_code == 200


def test_a_key_stops_when_it_is_revoked_or_expires(make_api):
    revoked, expired = make_api(), make_api(expires_at=timezone.now() - timedelta(seconds=1))
    assert revoked.get("credits").status_code == 200

    revoke_key(revoked.api_key)

    assert "revoked" in revoked.get("credits").json()["error"]["message"]
    assert "expired" in expired.get("credits").json()["error"]["message"]
    assert credits_with("gsk_live_unknown").status_code == credits_with("é.é.é").status_code == 401


def test_a_keys_rate_limit_is_its_own_and_ends_with_its_window(make_api, settings):
    settings.AI_RATE_LIMIT_PER_MINUTE = 1
    limited, usual, unlimited = make_api(requests_per_minute=2), make_api(), make_api(requests_per_minute=0)

    assert [limited.get("credits").status_code for _ in range(3)] == [200, 200, 429]
    assert [usual.get("credits").status_code for _ in range(3)] == [200, 429, 429]
    assert [unlimited.get("credits").status_code for _ in range(3)] == [200, 200, 200]
    refused = limited.get("credits")
    assert refused.json()["error"]["code"] == "rate_limited"
    assert 1 <= int(refused.headers["Retry-After"]) <= 60

    RateWindow.objects.update(ends_at=0)
    assert limited.get("credits").status_code == 200


def test_a_misspelt_test_mode_spends_nothing(live_api, ark):
    reply = live_api.post("jobs", {"modelId": "painter", "prompt": "A kite"}, {"Gesso-Test-Mode": "ture"})

    assert reply.status_code == 400
    assert live_api.credits()["held"] == 0


def test_the_entries_tell_a_jobs_story(make_api, live_api, ark, run_jobs):
    make_api("grace", credits=5)
    ark.image_limit = 1
    job_id = live_api.start_job("painter", ai_params={"n": 3})
    run_jobs()

    entries = live_api.get("credits/entries").json()["items"]

    assert [(entry["kind"], entry["amount"], entry["jobId"]) for entry in entries] == [
        ("release", 20, job_id),
        ("charge", 10, job_id),
        ("hold", 30, job_id),
        ("grant", 100, None),
    ]


def test_only_listed_origins_may_call_from_a_browser(db, settings):
    settings.CORS_ALLOWED_ORIGINS = ["https://app.example"]

    def preflight(origin):
        return Client().options(CREDITS, headers={"Origin": origin, "Access-Control-Request-Method": "GET"}).headers

    assert preflight("https://app.example")["Access-Control-Allow-Origin"] == "https://app.example"
    assert "idempotency-key" in preflight("https://app.example")["Access-Control-Allow-Headers"]
    assert "Access-Control-Allow-Origin" not in preflight("https://other.example")

from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from generation.models import Webhook
from providers import health
from providers.changes import save_provider
from providers.encryption import decrypt
from providers.failures import Fault, ProviderError
from providers.models import Provider
from tests.admin.pages import database_dump, text_of, url
from tests.studio import KEY_VARIABLE

KEY = "sk-typed-into-the-admin-0123"
FORM = {"name": "relay", "adapter": "openai", "base_url": "https://relay.example/v1", "active": "on"}


@pytest.fixture
def relay(superuser):
    reply = superuser.post(url("providers_provider_add"), FORM | {"new_key": KEY, "aliases": "one\r\n two \r\n"})
    assert reply.status_code == 302
    return Provider.objects.get(name="relay")


@pytest.fixture
def edit(superuser, relay):
    return lambda **fields: superuser.post(url("providers_provider_change", relay.pk), FORM | fields, follow=True)


def stored_key():
    return Provider.objects.get(name="relay").spec().api_key


def test_a_key_is_stored_encrypted_and_nowhere_else(relay, superuser):
    assert (stored_key(), relay.aliases) == (KEY, ["one", "two"])
    assert KEY not in repr(database_dump())
    assert relay.encrypted_key not in repr(database_dump(without=["providers.Provider"]))
    assert "by root Current Stored a new key" in text_of(superuser.get(url("providers_provider_history", relay.pk)))


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"max_concurrency": 3}, KEY),
        ({"new_key": " another "}, "another"),
        ({"clear_key": "on"}, ""),
        ({"base_url": "https://elsewhere.example/v1"}, ""),
        ({"base_url": "https://elsewhere.example/v1", "new_key": "another"}, "another"),
    ],
)
def test_a_key_is_kept_replaced_or_removed(edit, fields, expected):
    edit(**fields)

    assert stored_key() == expected


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"new_key": KEY, "max_concurrency": 0}, "Enter the key again"),
        ({"new_key": f"{KEY} é"}, "only ASCII"),
        ({"new_key": KEY, "clear_key": "on"}, "Either enter"),
        ({"api_key_env": KEY}, "not its value"),
        ({"base_url": KEY}, "http or https"),
        ({"base_url": f"https://relay.example/v1?key={KEY}"}, "query"),
        ({"api_key_env": "GESSO_SECRET_KEY"}, "reserved"),
        ({"adapter": "", "name": ""}, "required"),
    ],
)
def test_a_refused_form_says_why_and_holds_no_key(edit, relay, fields, message):
    reply = edit(**fields)

    assert message in text_of(reply)
    assert KEY not in reply.text
    assert relay.history.count() == 1


def test_a_revert_to_another_host_does_not_take_the_key_along(edit, relay, superuser):
    edit(base_url="https://elsewhere.example/v1", new_key="another")
    history = url("providers_provider_history", relay.pk)
    assert "https://relay.example/v1 → https://elsewhere.example/v1" in text_of(superuser.get(history))

    reply = superuser.post(history, {"version": relay.history.earliest().pk}, follow=True)

    assert (Provider.objects.get().base_url, stored_key()) == (FORM["base_url"], "")
    assert "The stored key was removed" in text_of(reply)


def test_the_connection_test_spends_nothing(superuser, ark, monkeypatch):
    address = url("providers_provider_test", Provider.objects.get().pk)

    assert "studio accepted the key" in text_of(superuser.post(address, follow=True))
    monkeypatch.setenv(KEY_VARIABLE, "a-wrong-key")
    assert "The test did not pass" in text_of(superuser.post(address, follow=True))
    monkeypatch.delenv(KEY_VARIABLE)
    assert "was not contacted" in text_of(superuser.post(address, follow=True))

    assert [request.method for request in ark.requests] == ["GET", "GET"]


def test_the_connection_test_needs_a_post_with_a_csrf_token(superuser, ark):
    address, strict = url("providers_provider_test", Provider.objects.get().pk), Client(enforce_csrf_checks=True)
    strict.force_login(superuser.user)

    assert (strict.get(address).status_code, strict.post(address).status_code, ark.requests) == (405, 403, [])


def test_an_open_breaker_shows_and_can_be_reset(superuser, relay, settings):
    for _ in range(settings.GESSO_BREAKER_FAILURES):
        health.record_failure(relay.pk, ProviderError(Fault.PROVIDER, "Out of credit"))
    assert "relay: breaker open" in text_of(superuser.get("/admin/"))
    assert "Out of credit" in text_of(superuser.get(url("providers_provider_change", relay.pk)))

    superuser.post(url("providers_provider_reset", relay.pk))

    assert health.resting() == frozenset()
    assert "breaker open" not in text_of(superuser.get("/admin/"))


def test_recent_attempts_show_in_the_list(superuser, unknown_job, live_api, run_jobs):
    live_api.start_job("painter")
    run_jobs()

    assert "s 1 of 2 attempts succeeded" in text_of(superuser.get(url("providers_provider_changelist")))


def test_rotation_lets_the_old_encryption_key_go(relay, live_api, settings):
    secret = live_api.post("webhooks", {"url": "http://127.0.0.1/hook"}).json()["secret"]
    settings.GESSO_ENCRYPTION_KEYS = ["new", *settings.GESSO_ENCRYPTION_KEYS]

    call_command("rotate_secrets", stdout=StringIO())

    settings.GESSO_ENCRYPTION_KEYS = ["new"]
    assert (stored_key(), decrypt(Webhook.objects.get().encrypted_secret)) == (KEY, secret)


def test_a_secret_that_no_key_opens_is_flagged_and_kept(relay, superuser, live_api, settings):
    live_api.post("webhooks", {"url": "http://127.0.0.1/hook"})
    lost, settings.GESSO_ENCRYPTION_KEYS = settings.GESSO_ENCRYPTION_KEYS, ["new"]
    save_provider(Provider(name="other", adapter="ark", base_url="https://a.example"), user=None, new_key="key")

    with pytest.raises(CommandError, match=r"provider relay\n  webhook "):
        call_command("rotate_secrets", stdout=(output := StringIO()))

    assert "Provider keys encrypted again: 1" in output.getvalue()
    dashboard = text_of(superuser.get("/admin/"))
    assert "relay: key unreadable" in dashboard
    assert "Webhook secrets are unreadable" in dashboard
    settings.GESSO_ENCRYPTION_KEYS = lost
    assert stored_key() == KEY

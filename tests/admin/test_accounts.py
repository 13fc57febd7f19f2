import re

import pytest
from django.test import Client

from accounts.admin import ApiKeyAdmin
from accounts.models import ApiKey, LedgerEntry, User
from tests.admin.pages import database_dump, text_of, token_of, url


@pytest.fixture
def grant(superuser, live_api):
    """Sends one and the same form."""
    address = url("accounts_user_grant", live_api.user.pk)
    token = token_of(superuser.get(address))
    return lambda amount, reason="A refund": text_of(
        superuser.post(address, {"token": token, "amount": amount, "reason": reason}, follow=True)
    )


def test_a_form_sent_twice_grants_once(grant, live_api):
    assert "Granted 12.5 credits: A refund" in grant("12.5")
    assert "already been sent" in grant("12.5")

    assert live_api.credits()["balance"] == 112.5
    assert LedgerEntry.objects.latest("pk").reason == "A refund"


@pytest.mark.parametrize(
    ("amount", "reason", "message"),
    [("-101", "Why", "Only 100"), ("0", "Why", "other than zero"), ("5", " ", "required"), ("NaN", "Why", "a number")],
)
def test_a_refused_grant_can_be_corrected(grant, live_api, amount, reason, message):
    assert message in grant(amount, reason)
    assert "Balance 60" in grant("-40")
    assert live_api.credits()["balance"] == 60


def test_a_key_is_shown_once_and_kept_nowhere(superuser, live_api, caplog):
    address = url("accounts_apikey_add")
    form = {"token": token_of(superuser.get(address)), "user": live_api.user.pk, "name": "Site", "budget": "7.5"}

    reply = superuser.post(address, form)
    again = superuser.post(address, form, follow=True)

    secret = re.search(r"gsk_live_\w{48}", reply.text)[0]
    assert Client().get("/api/v1/ai/credits", headers={"Authorization": f"Bearer {secret}"}).json()["balance"] == 100
    assert "no-store" in reply["Cache-Control"]
    assert secret not in repr([database_dump(), dict(superuser.session), caplog.text, again.text])
    assert set(reply.cookies) <= {"csrftoken"}
    assert "issued already" in text_of(again)
    assert ApiKey.objects.get(name="Site").budget == 7.5


def test_a_revoked_key_stops_working(superuser, live_api):
    superuser.post(url("accounts_apikey_revoke", live_api.api_key.pk))

    assert live_api.get("credits").status_code == 401


def test_saving_a_key_keeps_what_it_spent_meanwhile(superuser, live_api, ark, monkeypatch):
    def spend_then_save(*arguments, save=ApiKeyAdmin.save_model):
        live_api.start_job("painter")
        save(*arguments)

    monkeypatch.setattr(ApiKeyAdmin, "save_model", spend_then_save)

    superuser.post(url("accounts_apikey_change", live_api.api_key.pk), {"budget": 50, "used": 0, "test": "on"})

    assert ApiKey.objects.values_list("budget", "used", "test").get() == (50, 10, False)


def test_a_user_can_be_added_and_deleted_while_unused(superuser):
    passwords = {"usable_password": "true", "password1": "a-long-phrase", "password2": "a-long-phrase"}
    superuser.post(url("accounts_user_add"), {"username": "new", **passwords})
    user = User.objects.get(username="new")
    assert user.check_password("a-long-phrase")

    superuser.post(url("accounts_user_delete", user.pk), {"post": "yes"})

    assert not User.objects.filter(username="new").exists()

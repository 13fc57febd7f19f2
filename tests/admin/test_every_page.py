"""Walks every address of the admin, over data in which all that a stranger can write is markup."""

from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.contrib.auth.models import Group, Permission
from django.test import Client
from django.utils import timezone

from accounts import ledger
from accounts.models import User
from catalog.models import AiModel
from conversations.models import Conversation, Message, Resource
from generation.models import Attempt, Call, Cluster, Delivery, Job, Webhook
from providers import health
from providers.changes import save_provider
from providers.failures import Fault, ProviderError
from providers.models import Provider
from tests.admin.pages import MARKUP, database_dump, every_address, logged_in, text_of, url

TOKEN = "5d0c3f0e-7a52-4d0b-9f0a-3c1f6f1d2b77"


@pytest.fixture
def studio(make_api, ark, run_jobs):
    provider = Provider.objects.get()
    save_provider(provider, user=None, new_key=ark.key)
    api = make_api(MARKUP, credits=100, name=MARKUP)
    ledger.grant(api.user.pk, Decimal(1), MARKUP)
    ark.script("ok", "bare_502")
    for _ in range(2):
        api.start_job("painter", MARKUP, businessParams={"note": MARKUP})
        run_jobs()
    failed = Job.objects.get(status="failed")
    api.start_job("clip-maker", MARKUP)
    secret = api.post("webhooks", {"url": "http://127.0.0.1/hook"}).json()["secret"]

    Job.objects.filter(pk=failed.pk).update(error_message=MARKUP, warnings=[MARKUP], origin_data={"a": MARKUP})
    Attempt.objects.update(message=MARKUP, vendor_code=MARKUP, task_id=MARKUP)
    Webhook.objects.update(url=f"http://127.0.0.1/{MARKUP}")
    Delivery.objects.create(webhook=Webhook.objects.get(), job=failed, last_error=MARKUP)
    Call.objects.create(user=api.user, provider=provider, model_id=MARKUP, status="failed", error_message=MARKUP)
    Cluster.objects.create(name="one", host=MARKUP, worked_at=timezone.now())
    health.record_failure(provider.pk, ProviderError(Fault.PROVIDER, MARKUP))
    conversation = Conversation.objects.create(user=api.user, title=MARKUP)
    Message.objects.create(conversation=conversation, order_index=0, role=1, content=MARKUP)
    Resource.objects.create(user=api.user, resource_type=1, title=MARKUP)
    provider.refresh_from_db()
    secrets = [ark.key, provider.encrypted_key, secret, Webhook.objects.get().encrypted_secret, api.key]
    return SimpleNamespace(api=api, failed=failed, secrets=[*secrets, api.api_key.digest])


def post_everywhere(client, addresses):
    """Post the fields of every form and every bulk action."""
    form = {"post": "yes", "token": TOKEN, "amount": 5, "reason": "Why", "user": client.user.pk, "username": "new"}
    form |= {"name": "studio", "adapter": "ark", "base_url": "http://127.0.0.1/", "new_key": "other"}
    form |= {"password1": "a-long-phrase", "password2": "a-long-phrase", "is_superuser": "on"}
    form["version"] = Provider.history.earliest().pk
    for model, address in addresses:
        yield model, address, client.post(address, form)
        if address.count("/") == 4:
            keys = list(model.objects.values_list("pk", flat=True))
            for action in ("delete_selected", "mark_looked_into"):
                yield model, address, client.post(address, {"action": action, "_selected_action": keys, "post": "yes"})


def test_no_page_runs_markup_or_holds_a_secret_and_no_get_changes_anything(studio, superuser):
    before, showing = database_dump(), set()

    for address in ["/admin/", "/admin/?source=calls", *(address for _, address in every_address())]:
        reply = superuser.get(address)
        page = reply.content.decode(errors="replace")
        assert reply.status_code in (200, 403, 404, 405), address
        assert "<img src=x" not in page, address
        assert not [secret for secret in studio.secrets if secret in page], address
        if "&lt;img src=x" in page:
            showing.add(address)

    assert showing > {
        "/admin/",
        url("generation_job_changelist"),
        url("generation_job_change", studio.failed.pk),
        url("providers_provider_change", studio.failed.provider_id),
        url("accounts_user_changelist"),
    }
    assert database_dump() == before


def test_an_operator_sees_jobs_and_changes_nothing_but_models(studio, operator, ark):
    before, calls = database_dump(), len(ark.requests)
    addresses = [(model, address) for model, address in every_address() if model is not AiModel]

    opened = {model for model, address in addresses if operator.get(address).status_code == 200}
    for _, address, reply in post_everywhere(operator, addresses):
        assert reply.status_code in (200, 302, 403, 405), address

    assert opened == {Job, Call, Cluster, Provider}
    assert (database_dump(), len(ark.requests)) == (before, calls)


def test_an_operator_manages_models_without_touching_the_rest(studio, operator):
    catalog = ["catalog.AiModel", "catalog.HistoricalAiModel", "catalog.ModelName", "catalog.Route", "catalog.Stamp"]
    before = database_dump(without=[*catalog, "admin.LogEntry"])
    addresses = [(model, address) for model, address in every_address() if model is AiModel]

    assert 403 not in {operator.get(address).status_code for _, address in addresses}
    assert 403 not in {reply.status_code for *_, reply in post_everywhere(operator, addresses)}

    assert not AiModel.objects.exists()
    assert database_dump(without=[*catalog, "admin.LogEntry"]) == before


def test_no_permission_lets_staff_change_a_provider_or_become_a_superuser(studio):
    staff = logged_in("staff")
    staff.user.user_permissions.set(Permission.objects.exclude(codename="add_ledgerentry"))
    before = database_dump()

    list(post_everywhere(staff, [page for page in every_address() if page[0] in (Provider, User, Group)]))

    assert database_dump() == before


def test_a_superuser_cannot_edit_or_delete_the_records(studio, superuser):
    records = ("LedgerEntry", "Job", "Call", "Webhook", "Cluster")
    edits = [
        (model, address)
        for model, address in every_address()
        if model.__name__ in records and address.endswith(("/add/", "/change/", "/delete/"))
    ]
    before = database_dump()

    assert {reply.status_code for *_, reply in post_everywhere(superuser, edits)} == {403, 405}
    deletion = {"action": "delete_selected", "select_across": 1, "_selected_action": 1, "post": "yes"}
    superuser.post(url("accounts_ledgerentry_changelist"), deletion)
    assert "Switch it off" in text_of(superuser.post(url("accounts_user_delete", studio.api.user.pk), {"post": "yes"}))

    assert database_dump() == before


def test_every_address_needs_a_login(studio):
    for _, address in every_address():
        assert Client().get(address).url.startswith("/admin/login/"), address


def test_the_task_queue_has_no_pages(superuser):
    assert superuser.get("/admin/django_q/schedule/add/").status_code == 404
    assert superuser.get("/admin/django_q/").status_code == 404


def test_a_secret_column_is_no_filter(superuser):
    assert superuser.get(url("providers_provider_changelist"), {"encrypted_key__startswith": "g"}).status_code == 400


def test_the_sidebar_lists_what_may_be_opened(operator, superuser):
    assert url("generation_job_changelist") in operator.get("/admin/").text
    assert url("accounts_apikey_changelist") not in operator.get("/admin/").text
    assert url("accounts_apikey_changelist") in superuser.get("/admin/").text

"""A page with nothing more to show says what to do next."""

import pytest
from django.test import Client
from django.views.defaults import server_error

from tests.admin.pages import text_of, url


def test_a_refusal_and_a_wrong_address_lead_back(operator):
    for reply, status, words in [
        (operator.get(url("accounts_user_changelist")), 403, "Ask a superuser"),
        (operator.get(url("catalog_aimodel_change", 999)), 404, "no such page"),
        (Client(enforce_csrf_checks=True).post(url("login")), 403, "reload the page"),
    ]:
        assert (reply.status_code, words in text_of(reply)) == (status, True)
        assert 'href="/admin/"' in reply.text


def test_a_failure_is_shown_without_the_database(rf):
    assert "Something went wrong" in text_of(server_error(rf.get("/admin/")))


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("", "No jobs yet Each request for an image or a video appears here."),
        ("?q=kite", "No jobs match Show all jobs"),
        ("?status__exact=failed", "No jobs match Show all jobs"),
    ],
)
def test_an_empty_list_says_why(operator, query, words):
    assert words in text_of(operator.get(url("generation_job_changelist") + query))


def test_a_page_that_adds_something_says_so(superuser):
    assert "Providers chevron_right New" in text_of(superuser.get(url("providers_provider_add")))
    assert "chevron_right New" not in text_of(superuser.get(url("providers_provider_changelist")))


def test_only_an_unfinished_job_offers_a_refresh(operator, live_api, ark, run_jobs):
    address = url("generation_job_change", live_api.start_job("painter"))
    assert "Refresh" in text_of(operator.get(address))
    run_jobs()
    assert "Refresh" not in text_of(operator.get(address))

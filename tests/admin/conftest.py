import pytest
from django.contrib.auth.models import Group

from tests.admin.pages import logged_in


@pytest.fixture
def superuser(db):
    return logged_in("root", is_superuser=True)


@pytest.fixture
def operator(db):
    client = logged_in("operator")
    client.user.groups.add(Group.objects.get(name="Operator"))
    return client


@pytest.fixture
def unknown_job(live_api, ark, run_jobs):
    """The id of a job whose outcome is unknown."""
    ark.script("bare_502")
    job_id = live_api.start_job("painter")
    run_jobs()
    return job_id

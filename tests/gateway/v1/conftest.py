import pytest

from gateway.openai import drawing
from generation.models import Job


@pytest.fixture(autouse=True)
def jobs_run_while_a_request_waits(run_jobs, monkeypatch):
    def wait_for_end(job, timeout):
        run_jobs()
        return Job.objects.get(pk=job.pk)

    monkeypatch.setattr(drawing, "wait_for_end", wait_for_end)

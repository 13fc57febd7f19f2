import pytest

from gateway.assistant import job_answers
from gateway.openai import drawing
from generation.models import Job


@pytest.fixture(autouse=True)
def jobs_run_while_a_request_waits(run_jobs, monkeypatch):
    def wait_for_end(job, timeout):
        run_jobs(until=lambda: Job.objects.get(pk=job.pk).finished)
        return Job.objects.get(pk=job.pk)

    monkeypatch.setattr(drawing, "wait_for_end", wait_for_end)
    monkeypatch.setattr(job_answers, "wait_for_end", wait_for_end)


@pytest.fixture(autouse=True)
def prompts_dir(settings, tmp_path):
    settings.GESSO_PROMPTS_DIR = tmp_path
    return tmp_path

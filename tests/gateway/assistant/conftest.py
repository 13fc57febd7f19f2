import json

import pytest

from catalog import registry
from gateway.assistant import job_answers
from gateway.assistant.intents import Intent
from gateway.openai import drawing
from generation.models import Job
from tests.assistants import Relay
from tests.simulators.chat import ChatSimulator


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


@pytest.fixture
def assistant_catalog(load_catalog, settings):
    """The shipped providers and the assistant's shipped models, polled quickly."""
    files = [json.loads(path.read_bytes()) for path in settings.GESSO_CATALOG_DIR.glob("*.json")]
    wanted = {settings.AI_INTENT_MODEL, *(intent.model for intent in Intent)}
    models = [
        {**model, "config": {"poll_interval": 0.02}}
        for file in files
        for model in file.get("models", ())
        if wanted & {model["modelId"], *model.get("aliases", ())}
    ]
    load_catalog({"providers": [each for file in files for each in file.get("providers", ())], "models": models})


@pytest.fixture
def relay(assistant_catalog, monkeypatch):
    with Relay() as simulator:
        monkeypatch.setenv("NEW_API_BASE_URL", simulator.url)
        monkeypatch.setenv("NEW_API_KEY", simulator.key)
        registry.forget()
        yield simulator


@pytest.fixture
def judge(relay, monkeypatch):
    """The intent model's own relay."""
    with ChatSimulator() as simulator:
        monkeypatch.setenv("AI_INTENT_BASE_URL", simulator.url)
        monkeypatch.setenv("AI_INTENT_KEY", simulator.key)
        registry.forget()
        yield simulator

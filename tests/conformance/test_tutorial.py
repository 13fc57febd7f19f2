"""Runs the code and the catalog of docs/adapters.md."""

import base64
import json
import re
import sys
from pathlib import Path

import pytest

from tests import samples
from tests.simulators.base import Refusal, Response, Simulator

TUTORIAL = Path(__file__).parents[2] / "docs/adapters.md"


class AcmeSimulator(Simulator):
    routes = (("POST", "/v1/renders", "create"), ("GET", "/v1/renders/(.+)", "poll"))

    def authenticate(self, request):
        if request.headers.get("x-acme-key") != self.key:
            raise Refusal(Response({"problem": {"code": "bad_key", "text": "Unknown key."}}, 401))

    def create(self, request):
        if self.accept(request) == "invalid":
            return Response({"problem": {"code": "bad_input", "text": "Too long."}}, 400)
        return Response({"id": self.new_task("r{}").id})

    def poll(self, request, task_id):
        match self.advance(request, self.tasks[task_id]):
            case "done":
                return Response({"state": "ready", "url": self.publish(self.video)})
            case "blocked":
                return Response({"state": "failed", "problem": {"code": "unsafe", "text": "Not allowed."}})
        return Response({"state": "working", "done": 0.4})


@pytest.fixture
def acme(settings, monkeypatch, tmp_path, load_catalog):
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", TUTORIAL.read_text(), re.DOTALL))
    variables = dict(line.split("=") for line in blocks["sh"].splitlines())
    (tmp_path / "acme.py").write_text(blocks["python"])
    monkeypatch.syspath_prepend(tmp_path)
    settings.GESSO_EXTRA_ADAPTERS = variables.pop("GESSO_EXTRA_ADAPTERS").split(",")
    ((key_variable, key),) = variables.items()
    monkeypatch.setenv(key_variable, key)

    with AcmeSimulator(key) as simulator:
        catalog = json.loads(blocks["json"])
        catalog["providers"][0]["baseUrl"] = simulator.url
        catalog["models"][0]["config"]["poll_interval"] = 0.002
        load_catalog(catalog)
        yield simulator
    del sys.modules["acme"]


def test_the_tutorials_adapter_makes_a_video(acme, live_api, run_jobs):
    frame = f"data:image/png;base64,{base64.b64encode(samples.image()).decode()}"
    from_text = live_api.start_job("acme-clip", "A kite", {"duration": 8, "aspectRatio": "9:16"})
    run_jobs()
    live_api.start_job("acme-clip", "It rises", {"referenceImages": [frame]})
    run_jobs()

    assert [submit.json for submit in acme.submits] == [
        {"model": "clip-1", "text": "A kite", "seconds": 8, "shape": "9:16"},
        {"model": "clip-1", "text": "It rises", "seconds": 4, "frame": frame},
    ]
    assert live_api.download(live_api.job(from_text)["outputs"][0]["url"]) == acme.video
    assert live_api.credits() == {"balance": 94, "held": 0, "spent": 6}


@pytest.mark.parametrize(("outcome", "code"), [("invalid", "invalid_parameter"), ("ok", "content_blocked")])
def test_the_tutorials_adapter_classifies_failures(acme, live_api, run_jobs, outcome, code):
    acme.script(outcome)
    acme.script_tasks("running", "blocked")
    job_id = live_api.start_job("acme-clip")
    run_jobs()

    assert live_api.job(job_id)["error"]["code"] == code
    assert live_api.credits()["balance"] == 100

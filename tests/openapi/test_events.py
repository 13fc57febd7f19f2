import json

import pytest

from tests.file_host import FileHost
from tests.openapi.document import document, problems


@pytest.mark.parametrize(
    ("prompt", "status"), [("A kite", "succeeded"), ("[sandbox:fail]", "failed"), ("A kite", "cancelled")]
)
def test_a_delivered_event_fits_its_description(test_api, ark, run_jobs, prompt, status):
    with FileHost() as receiver:
        test_api.post("webhooks", {"url": receiver.serve("/hook")})
        job_id = test_api.start_job("painter", prompt)
        if status == "cancelled":
            test_api.post(f"jobs/{job_id}/cancel")
        run_jobs(until=lambda: bool(receiver.requests))
        request = receiver.requests[0]

    described = document()["webhooks"][f"job.{status}"]["post"]
    assert problems(json.loads(request.body), described["requestBody"]["content"]["application/json"]["schema"]) == []
    sent = {name.lower() for name in request.headers if name.lower().startswith("webhook-")}
    assert sent == {parameter["name"] for parameter in described["parameters"]}

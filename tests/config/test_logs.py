import io
import json
import logging

import pytest

from config.log_format import JsonFormatter, TextFormatter


@pytest.fixture(params=[JsonFormatter, TextFormatter])
def log(request):
    handler = logging.StreamHandler(io.StringIO())
    handler.setFormatter(request.param())
    logging.root.addHandler(handler)
    yield handler.stream
    logging.root.removeHandler(handler)


@pytest.mark.parametrize("log", [JsonFormatter], indirect=True)
def test_a_job_can_be_followed_from_its_request_to_its_end(transactional_db, live_api, ark, run_jobs, log):
    reply = live_api.post("jobs", {"modelId": "painter", "prompt": "A private wish"}, {"X-Request-Id": "trace-7"})
    run_jobs()
    link = live_api.job(reply.json()["jobId"])["outputs"][0]["url"]
    live_api.download(link)

    lines = [json.loads(line) for line in log.getvalue().splitlines()]
    queued, ended = [line for line in lines if line.get("job_id") == reply.json()["jobId"]]
    assert (queued["message"], queued["request_id"], ended["message"]) == ("Job queued", "trace-7", "Job succeeded")
    assert reply.headers["X-Request-Id"] == "trace-7"
    assert "private wish" not in log.getvalue()
    assert link.rpartition("/")[2] not in log.getvalue()


def test_no_secret_reaches_a_line_even_in_a_traceback(live_api, ark, log):
    live_api.get("models")

    error = ValueError(f"{ark.key} {live_api.key} postgres://gesso:hunter2@db/gesso")
    logging.getLogger("anything").error("Failed\nFORGED LINE", exc_info=error)

    assert "[key] [secret] postgres://[secret]@db" in log.getvalue()
    assert "\nFORGED" not in log.getvalue()

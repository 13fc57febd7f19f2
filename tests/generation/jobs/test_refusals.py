import pytest

from accounts.models import LedgerEntry
from generation.models import Job

IMAGE = {"modelId": "painter", "prompt": "A kite"}
VIDEO = {"modelId": "clip-maker", "prompt": "A kite"}
URLS = [f"https://files.example/{number}.png" for number in range(3)]


@pytest.mark.parametrize(
    ("body", "status", "code", "param"),
    [
        ('{"modelId": ', 400, "invalid_request", None),
        ("[]", 400, "invalid_request", None),
        ('{"modelId": "painter", "prompt": "a\\u0000b"}', 400, "invalid_request", None),
        ('{"modelId": "painter", "prompt": "\\ud800"}', 400, "invalid_request", None),
        ('{"modelId": "painter", "prompt": "a", "aiParams": {"n": 1e999}}', 400, "invalid_request", None),
        ('{"businessParams": ' + "[" * 70 + "]" * 70 + "}", 400, "invalid_request", None),
        ({"modelId": "painter"}, 400, "invalid_request", "prompt"),
        ({**IMAGE, "prompt": " "}, 400, "invalid_request", "prompt"),
        ({**IMAGE, "prompt": 7}, 400, "invalid_request", "prompt"),
        ({**IMAGE, "aiParams": []}, 400, "invalid_request", "aiParams"),
        ({**IMAGE, "size": "4K"}, 400, "invalid_request", "size"),
        ({**IMAGE, "ai_params": {"n": 5}}, 422, "invalid_parameter", "n"),
        ({**IMAGE, "modelId": "sculptor"}, 404, "model_not_found", "modelId"),
        ({**IMAGE, "generationType": "video"}, 422, "invalid_parameter", "generationType"),
        ({**IMAGE, "aiParams": {"n": 5}}, 422, "invalid_parameter", "n"),
        ({**IMAGE, "aiParams": {"referenceImages": URLS}}, 422, "invalid_parameter", "referenceImages"),
        ({**VIDEO, "aiParams": {"size": "1080P", "duration": 4}}, 422, "constraint_violation", "duration"),
        ({**IMAGE, "aiParams": {"referenceImages": URLS[:1], "mask": URLS[1]}}, 503, "no_provider", None),
        (
            {**VIDEO, "aiParams": {"referenceImages": URLS[:1], "imgMode": "last_frame"}},
            422,
            "invalid_parameter",
            "imgMode",
        ),
        ({**IMAGE, "prompt": "a" * 32_001}, 413, "too_large", "prompt"),
        ({**IMAGE, "businessParams": {"note": "a" * 65_536}}, 413, "too_large", "businessParams"),
        ({**IMAGE, "aiParams": {"n": 4}}, 402, "insufficient_credits", None),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_bad_request_is_named_and_nothing_is_held_or_sent(make_api, ark, body, status, code, param):
    api = make_api(credits=39)

    reply = api.post("jobs", body)

    error = reply.json()["error"]
    assert (reply.status_code, error["code"], error["param"]) == (status, code, param)
    assert api.credits() == {"balance": 39, "held": 0, "spent": 0}
    assert not Job.objects.exists()
    assert LedgerEntry.objects.count() == 1
    assert ark.requests == []


def test_a_key_cannot_spend_past_its_budget_and_a_refund_frees_it(make_api, ark, run_jobs):
    api = make_api(credits=100, budget=15)
    ark.script("server_error")
    api.start_job("painter")

    refused = api.post("jobs", IMAGE)
    run_jobs()

    assert (refused.status_code, refused.json()["error"]["code"]) == (402, "budget_exceeded")
    assert api.post("jobs", IMAGE).status_code == 202
    assert api.credits() == {"balance": 90, "held": 10, "spent": 0}


def test_a_body_past_the_limit_is_refused(live_api, settings):
    settings.GESSO_MAX_BODY_BYTES = 100

    reply = live_api.post("jobs", {**IMAGE, "prompt": "a" * 100})

    assert (reply.status_code, reply.json()["error"]["code"]) == (413, "too_large")


def test_an_unknown_route_has_the_error_body(live_api):
    reply = live_api.post("nowhere")

    assert (reply.status_code, reply.json()["error"]["code"]) == (404, "not_found")

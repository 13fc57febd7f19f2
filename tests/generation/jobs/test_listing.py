import pytest


@pytest.mark.parametrize(
    ("query", "prompts"),
    [
        ("", ["third", "second", "first"]),
        ("status=cancelled", ["second"]),
        ("generationType=video", ["second"]),
        ("modelId=PAINTER", ["third", "first"]),
        ("test=true", ["third"]),
        ("page=2&pageSize=2", ["first"]),
    ],
)
def test_the_list_is_filtered_newest_first_and_only_your_own(make_api, live_api, test_api, ark, query, prompts):
    live_api.start_job("painter", "first")
    live_api.post(f"jobs/{live_api.start_job('clip-maker', 'second')}/cancel")
    test_api.start_job("painter", "third")
    make_api("grace", test=True).start_job("painter", "another user's")

    assert [job["prompt"] for job in live_api.get(f"jobs?{query}").json()["items"]] == prompts


@pytest.mark.parametrize("query", ["status=lost", "page=0", "pageSize=101", "page=x", "conversationId=7"])
def test_a_bad_filter_is_named(live_api, query):
    reply = live_api.get(f"jobs?{query}")

    assert (reply.status_code, reply.json()["error"]["param"]) == (400, query.partition("=")[0])


def test_waiting_gives_the_job_as_it_is_when_the_time_is_up(live_api, ark):
    job_id = live_api.start_job("painter")

    assert live_api.get(f"jobs/{job_id}?wait=0.05").json()["status"] == "queued"
    assert live_api.get(f"jobs/{job_id}?wait=soon").status_code == 400
    assert live_api.get(f"jobs/{job_id}?wait=nan").status_code == 400


def test_the_model_filter_takes_an_alias(test_api, load_catalog):
    load_catalog({"models": [{"modelId": "sketcher", "aliases": ["Sketch-1.0"], "modelType": 2}]})
    job_id = test_api.start_job("sketch-1.0")

    assert [job["jobId"] for job in test_api.get("jobs?modelId=sketch-1.0").json()["items"]] == [job_id]

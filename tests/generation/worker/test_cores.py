import os

import pytest

from generation.worker import calls


@pytest.mark.skipif(len(getattr(os, "sched_getaffinity", lambda _: ())(0)) < 2, reason="needs Linux and two cores")
def test_polls_keep_to_one_core_and_downloads_do_not(live_api, ark, run_jobs, monkeypatch):
    every_core, cores = os.sched_getaffinity(0), {}

    def noting_cores(call):
        def noted(*arguments):
            cores[call.__name__] = os.sched_getaffinity(0)
            return call(*arguments)

        return noted

    for name in ("poll", "fetch_results"):
        monkeypatch.setattr(calls, name, noting_cores(getattr(calls, name)))
    live_api.post("jobs", {"modelId": "clip-maker", "prompt": "A kite"})
    run_jobs()

    assert len(cores["poll"]) == 1
    assert cores["fetch_results"] == os.sched_getaffinity(0) == every_core

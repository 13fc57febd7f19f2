"""The real server and the real django-q2 cluster, with a strict Ark simulator on loopback."""

import io
import json
import re
import signal
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from PIL import Image

from tests.server import Server, wait_until
from tests.simulators.ark import ArkSimulator
from tests.studio import KEY_VARIABLE, studio_catalog


@pytest.fixture(scope="module")
def simulator():
    with ArkSimulator() as simulator:
        yield simulator


@pytest.fixture(scope="module")
def server(simulator):
    with Server(**{KEY_VARIABLE: simulator.key}, GESSO_JOB_LEASE="4", GESSO_DISPATCH_TIME_BOX="1") as server:
        server.start("--no-worker")
        server.import_catalog(studio_catalog(simulator, poll_interval=0.1))
        wait_until(lambda: server.client(server.test_key).get("models/painter").ok)
        yield server
        server.run("check_ledger")


@pytest.fixture
def ark(simulator):
    for record in (simulator.submits, simulator.polls, simulator.tasks):
        record.clear()
    simulator.script_tasks("running", "done")
    simulator.released.clear()
    yield simulator
    assert simulator.refusals == []


@pytest.fixture
def worker(server):
    process = server.spawn("worker")
    yield process
    server.kill(process)


def user(server, name, credits):
    return server.client(server.create_key(name, "--credits", str(credits)))


def finish_tasks(ark):
    for task in ark.tasks.values():
        task.states[0] = "done"


def has_exited(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_printed_request_gives_a_picture(server, worker):
    command = re.search(r"^curl .*?'$", server.log, re.MULTILINE | re.DOTALL)[0]

    job = json.loads(subprocess.run(command, shell=True, capture_output=True, check=True).stdout)

    output = job["outputs"][0]
    picture = Image.open(io.BytesIO(server.client("").get(output["url"]).content))
    assert picture.size == (output["width"], output["height"])


def test_the_vendors_bytes_are_stored_and_billed_once(server, ark, worker):
    api = user(server, "ada", 100)

    image, video = (
        api.ended(api.start_job("painter")),
        api.ended(api.start_job("clip-maker", ai_params={"duration": 8})),
    )

    assert api.get(image["outputs"][0]["url"]).content == ark.image
    assert api.get(video["outputs"][0]["url"]).content == ark.video
    assert api.get(video["outputs"][0]["coverUrl"]).headers["Content-Type"].startswith("image/")
    assert len(ark.submits) == 2
    assert api.get("credits").json() == {"balance": 70, "held": 0, "spent": 30}


def test_twenty_jobs_at_once_spend_only_the_balance(server, ark, worker):
    key = server.create_key("grace", "--credits", "50")

    with ThreadPoolExecutor(20) as pool:
        body = {"modelId": "painter", "prompt": "A kite"}
        replies = list(pool.map(lambda _: server.client(key).post("jobs?wait=60", json=body), range(20)))

    assert Counter(reply.status_code for reply in replies) == {202: 5, 402: 15}
    assert len(ark.submits) == 5
    assert server.client(key).get("credits").json() == {"balance": 0, "held": 0, "spent": 50}


def test_the_next_worker_finishes_what_a_killed_one_was_polling(server, ark, worker):
    api = user(server, "edsger", 100)
    ark.script_tasks("running")
    job_id = api.start_job("clip-maker")
    wait_until(lambda: ark.polls)

    server.kill(worker)
    finish_tasks(ark)
    successor = server.spawn("worker")
    job = api.ended(job_id)
    server.kill(successor)

    assert (job["status"], job["chargedCredits"], len(ark.submits)) == ("succeeded", 10, 1)


def test_calls_that_outlast_the_time_box_never_stop_the_polling(server, ark, worker):
    api = user(server, "barbara", 100)
    ark.script_tasks("running")
    job_ids = [api.start_job("clip-maker")]
    wait_until(lambda: ark.polls)

    # More blocked calls than the cluster has processes, each arriving about a time box after the last.
    for blocked in range(1, 5):
        ark.script("hang")
        job_ids.append(api.start_job("painter"))
        wait_until(lambda count=1 + blocked: len(ark.submits) == count)
        ark.polls.clear()
        wait_until(lambda: len(ark.polls) >= 12, what="more polls")
    ark.released.set()
    finish_tasks(ark)

    assert [api.ended(job_id)["status"] for job_id in job_ids] == ["succeeded"] * 5


def test_sigterm_lets_a_paid_call_finish_and_leaves_no_process(server, ark, worker):
    api = user(server, "alan", 100)
    ark.script("hang")
    job_id = api.start_job("clip-maker")
    wait_until(lambda: ark.submits)
    family = [psutil.Process(worker.pid), *psutil.Process(worker.pid).children(recursive=True)]

    for process in family:
        process.send_signal(signal.SIGTERM)
    wait_until(lambda: has_exited(family[1]))
    ark.released.set()

    assert worker.wait(60) == 0
    assert all(map(has_exited, family))
    successor = server.spawn("worker")
    job = api.ended(job_id)
    server.kill(successor)
    assert (job["status"], len(ark.submits)) == ("succeeded", 1)


def stop_every_process(cluster):
    for process in cluster:
        process.send_signal(signal.SIGSTOP)


def kill_an_idle_worker(cluster):
    # After the sentinel, django-q2 starts its workers. Only one that dispatches has threads for calls.
    min(cluster[1:4], key=psutil.Process.num_threads).kill()


@pytest.mark.parametrize("wedge", [stop_every_process, kill_an_idle_worker])
def test_a_wedged_cluster_is_replaced_and_its_job_is_finished(server, ark, worker, wedge):
    api = user(server, wedge.__name__, 100)
    ark.script_tasks("running")
    job_id = api.start_job("clip-maker")
    wait_until(lambda: len(ark.polls) > 15)
    cluster = sorted(psutil.Process(worker.pid).children(recursive=True), key=lambda one: (one.create_time(), one.pid))

    wedge(cluster)
    wait_until(lambda: all(map(has_exited, cluster)), what="the old cluster to go")
    finish_tasks(ark)

    assert (api.ended(job_id)["status"], len(ark.submits)) == ("succeeded", 1)
    assert api.ended(api.start_job("painter"))["status"] == "succeeded"

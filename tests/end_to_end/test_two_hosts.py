"""Two hosts that share only their secrets, one PostgreSQL and one bucket. The first has no worker."""

import os
import re

import boto3
import pytest
from cryptography.fernet import Fernet
from moto.server import ThreadedMotoServer

from tests import samples
from tests.server import Server, wait_until
from tests.simulators.ark import ArkSimulator
from tests.studio import KEY_VARIABLE, studio_catalog

# The second mark acts before the servers are started.
pytestmark = [pytest.mark.postgres, pytest.mark.skipif(not os.environ.get("TEST_DATABASE_URL"), reason="PostgreSQL")]


@pytest.fixture(scope="module")
def bucket_settings():
    moto = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    moto.start()
    variables = {
        "GESSO_S3_BUCKET": "two-hosts",
        "GESSO_S3_ENDPOINT_URL": f"http://127.0.0.1:{moto.get_host_and_port()[1]}",
        "AWS_ACCESS_KEY_ID": "fake",
        "AWS_SECRET_ACCESS_KEY": "fake",
        "AWS_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in variables.items():
            patch.setenv(name, value)
        s3 = boto3.Session().client("s3", "us-east-1", endpoint_url=variables["GESSO_S3_ENDPOINT_URL"])
        s3.create_bucket(Bucket=variables["GESSO_S3_BUCKET"])
    yield variables
    moto.stop()


@pytest.fixture(scope="module")
def ark():
    with ArkSimulator() as simulator:
        yield simulator


@pytest.fixture(scope="module")
def hosts(ark, bucket_settings):
    shared = {
        **bucket_settings,
        KEY_VARIABLE: ark.key,
        "GESSO_SECRET_KEY": "the same on both hosts, and long enough for a signing key",
        "GESSO_ENCRYPTION_KEYS": Fernet.generate_key().decode(),
        "GESSO_METRICS_TOKEN": "scraper",
    }
    with Server(**shared) as first, Server(**shared) as second:
        second.environment["DATABASE_URL"] = first.environment["DATABASE_URL"]
        first.start("--no-worker")
        first.import_catalog(studio_catalog(ark))
        second.start()
        yield first, second
        first.run("check_ledger")


@pytest.fixture(scope="module")
def key(hosts):
    return hosts[0].create_key("ada", "--credits", "100")


def counted(host, series):
    metrics = host.client("scraper").get("/metrics").text
    return sum(map(float, re.findall(rf"^{series}.* (\S+)$", metrics, re.MULTILINE)))


def test_a_job_made_on_one_is_run_by_the_other_and_served_by_either(hosts, ark, key):
    first, second = hosts
    api = first.client(key)
    upload = api.post("assets", files={"file": ("kite.png", samples.image())}).json()

    job = api.ended(api.start_job("painter", ai_params={"referenceImages": [upload["url"]]}))

    assert (job["status"], len(ark.submits), "image" in ark.submits[0].json) == ("succeeded", 1, True)
    path = job["outputs"][0]["url"].removeprefix(first.url)
    assert [host.client("").get(path).content for host in hosts] == [ark.image, ark.image]
    assert second.client(key).get("credits").json() == {"balance": 90, "held": 0, "spent": 10}
    assert [list(host.directory.rglob("*.png")) for host in hosts] == [[], []]
    wait_until(lambda: counted(first, "gesso_jobs_ended_total") == 1, what="the other host's count")


def test_a_rate_limit_and_the_metrics_span_both(hosts):
    key = hosts[0].create_key("grace", "--rpm", "4")

    statuses = [host.client(key).get("credits").status_code for host in hosts * 3]

    assert statuses == [200] * 4 + [429] * 2
    wait_until(lambda: [counted(host, 'gesso_http_requests_total.*status="429"') for host in hosts] == [2, 2])

"""One running server for the official `openai` package, with simulated vendors behind it."""

from dataclasses import dataclass

import openai
import pytest

from tests.chats import speaker, talker
from tests.server import Server, wait_until
from tests.simulators.ark import ArkSimulator
from tests.simulators.chat import ChatSimulator
from tests.studio import KEY_VARIABLE, studio_catalog


@dataclass
class Deployment:
    server: Server
    url: str
    key: str
    ark: ArkSimulator
    vendor: ChatSimulator
    spent_before: float = 0

    def client(self, key=None, url=None, **options):
        return openai.OpenAI(base_url=f"{url or self.url}/v1", api_key=key or self.key, **options)

    def credits(self):
        return self.server.client(self.key).get(f"{self.url}/api/v1/ai/credits").json()

    def spent(self):
        """What this test has spent, once nothing is held."""
        wait_until(lambda: self.credits()["held"] == 0, what="the holds to go")
        return round(self.credits()["spent"] - self.spent_before, 6)


@pytest.fixture(scope="package")
def deployment():
    with ArkSimulator() as ark, ChatSimulator() as vendor:
        keys = {KEY_VARIABLE: ark.key, "SIMULATED_CHAT_KEY": vendor.key}
        with Server(**keys, GESSO_HEARTBEAT_INTERVAL="0.1") as server:
            server.start()
            catalog = studio_catalog(ark)
            catalog["providers"].append(
                {"name": "vendor", "adapter": "openai", "baseUrl": vendor.url, "apiKeyEnv": "SIMULATED_CHAT_KEY"}
            )
            catalog["models"] += [talker("vendor", aliases=["vendor/talker"]), speaker("vendor")]
            server.import_catalog(catalog)
            deployment = Deployment(server, server.url, server.create_key("ada", "--credits", "10000"), ark, vendor)
            wait_until(lambda: "talker" in [model.id for model in deployment.client().models.list()])
            yield deployment
            server.run("check_ledger")


@pytest.fixture
def gesso(deployment):
    for simulator in (deployment.ark, deployment.vendor):
        simulator.__init__(simulator.key)
    deployment.spent_before = deployment.credits()["spent"]
    yield deployment
    deployment.ark.released.set()
    deployment.vendor.released.set()
    deployment.spent()


@pytest.fixture
def live(gesso):
    with gesso.client() as client:
        yield client


@pytest.fixture
def sandbox(gesso):
    with gesso.client(gesso.server.test_key) as client:
        yield client

import pytest

from tests.chats import speaker, talker
from tests.simulators.chat import ChatSimulator


@pytest.fixture
def first():
    with ChatSimulator() as simulator:
        yield simulator
    assert simulator.refusals == []


@pytest.fixture
def second():
    with ChatSimulator() as simulator:
        simulator.pieces = ["From the second."]
        yield simulator


@pytest.fixture(autouse=True)
def catalog(first, second, load_catalog, provider_entry, settings):
    settings.GESSO_HEARTBEAT_INTERVAL = 0.02
    providers = [provider_entry(first, "first"), provider_entry(second, "second")]
    load_catalog({"providers": providers, "models": [talker("first", "second"), speaker("first", "second")]})

import pytest

from tests.chats import speaker, talker
from tests.simulators.chat import ChatSimulator


@pytest.fixture
def vendor(load_catalog, provider_entry):
    with ChatSimulator() as simulator:
        models = [talker("vendor"), speaker("vendor")]
        load_catalog({"providers": [provider_entry(simulator, "vendor")], "models": models})
        yield simulator

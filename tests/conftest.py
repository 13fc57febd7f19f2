import time

import pytest
from django.db import connection

from catalog import registry
from catalog.importing import import_catalog
from catalog.shipped import add_shipped_entries
from generation.audit import ledger_problems
from generation.models import Job
from generation.worker import dispatcher
from providers import health
from tests.clients import Api
from tests.simulators.ark import ArkSimulator
from tests.studio import KEY_VARIABLE, studio_catalog


def pytest_runtest_setup(item):
    if item.get_closest_marker("postgres") and connection.vendor != "postgresql":
        pytest.skip("needs PostgreSQL: set TEST_DATABASE_URL")


@pytest.fixture(autouse=True)
def fresh_process_caches():
    registry.forget()
    health.forget()


@pytest.fixture
def make_api(db):
    """Makes clients. After the test, the ledger must agree with the balances and the jobs."""
    yield Api
    assert ledger_problems() == []


@pytest.fixture
def test_api(make_api):
    return make_api(test=True)


@pytest.fixture
def live_api(make_api):
    return make_api(credits=100)


@pytest.fixture
def load_catalog(db):
    def load(document):
        import_catalog({"version": 1, **document})
        registry.forget()

    return load


@pytest.fixture
def shipped_catalog(db):
    add_shipped_entries()
    registry.forget()


@pytest.fixture
def provider_entry(monkeypatch):
    """Gives a catalog file's provider for a simulator, with its key in the environment."""

    def entry(simulator, name=None, **fields):
        name = name or simulator.adapter
        variable = f"SIMULATED_{name.upper().replace('-', '_')}_KEY"
        monkeypatch.setenv(variable, simulator.key)
        return {"name": name, "adapter": simulator.adapter, "baseUrl": simulator.url, "apiKeyEnv": variable, **fields}

    return entry


@pytest.fixture
def run_jobs(db, monkeypatch):
    """Runs the real dispatcher on this thread, until every job has ended or `until()` is true."""
    monkeypatch.setattr(dispatcher, "ROUND_INTERVAL", 0.003)
    monkeypatch.setattr(dispatcher.PollLane, "batch_interval", 0)

    def run(until=lambda: not Job.objects.exclude(step=Job.Step.DONE).exists(), timeout=60):
        give_up_at = time.monotonic() + timeout
        dispatcher.Dispatcher().run(
            still_leading=lambda: True, must_stop=lambda: time.monotonic() > give_up_at or until()
        )
        assert time.monotonic() < give_up_at, "The jobs did not get there in time"

    return run


@pytest.fixture
def ark(load_catalog, monkeypatch):
    """A simulated Ark that serves the studio catalog's `painter` and `clip-maker`."""
    with ArkSimulator() as simulator:
        monkeypatch.setenv(KEY_VARIABLE, simulator.key)
        load_catalog(studio_catalog(simulator))
        yield simulator

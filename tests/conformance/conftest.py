import pytest

pytest.register_assert_rewrite("tests.conformance.rig")

from tests.conformance.rig import Rig  # noqa: E402


@pytest.fixture
def rig(vendor, live_api, load_catalog, provider_entry, run_jobs):
    with vendor.simulator() as first, vendor.simulator() as second:
        yield Rig(vendor, first, second, live_api, load_catalog, provider_entry, run_jobs)
    assert [response.body for _, response in first.refusals + second.refusals] == []

import pytest

from providers.adapters.base import Adapter
from providers.adapters.values import Account
from providers.failures import Fault, ProviderError
from providers.results import download
from tests.file_host import FileHost


@pytest.fixture
def vendor():
    with FileHost() as server:
        yield server


@pytest.fixture
def cdn():
    with FileHost() as server:
        yield server


def downloaded(vendor, url):
    adapter = Adapter(Account("vendor", f"{vendor.url}/v1", "the-key"))
    return b"".join(download(adapter, url, limit=100, timeout=20))


def keys_seen_by(server):
    return [request.headers.get("authorization") for request in server.requests]


def test_the_own_origin_gets_the_key_even_if_it_is_private(vendor, settings):
    settings.GESSO_ALLOW_PRIVATE_HOSTS = []
    vendor.serve("/b", b"clip")
    vendor.serve("/a", status=302, Location="/b")
    assert downloaded(vendor, "/a") == b"clip"
    assert keys_seen_by(vendor) == ["Bearer the-key"] * 2


def test_the_key_follows_no_redirect_away_and_none_back(vendor, cdn):
    away = cdn.serve("/b", status=302, Location=vendor.serve("/c", b"clip"))
    assert downloaded(vendor, vendor.serve("/a", status=302, Location=away)) == b"clip"
    assert (keys_seen_by(vendor), keys_seen_by(cdn)) == (["Bearer the-key", None], [None])


def test_another_private_address_is_refused_for_good(vendor, cdn, settings):
    settings.GESSO_ALLOW_PRIVATE_HOSTS = []
    inner = cdn.serve("/b", b"secret")
    for url in (inner, vendor.serve("/a", status=302, Location=inner)):
        with pytest.raises(ProviderError, match="not a public address") as failure:
            downloaded(vendor, url)
        assert failure.value.fault is Fault.EMPTY
    assert cdn.requests == []


@pytest.mark.parametrize(
    ("body", "status", "fault"), [(b"a" * 101, 200, Fault.EMPTY), (b"", 503, Fault.UNKNOWN), (b"", 404, Fault.UNKNOWN)]
)
def test_only_some_failures_are_worth_asking_again(vendor, cdn, body, status, fault):
    for server in (vendor, cdn):
        with pytest.raises(ProviderError) as failure:
            downloaded(vendor, server.serve("/a", body, status))
        assert failure.value.fault is fault

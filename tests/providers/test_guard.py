"""The guard against these tests' own loopback servers. Names come from a stand-in resolver, never from DNS."""

import gzip
import socket
import ssl
import threading
import tracemalloc
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from providers import guard, http
from providers.guard import GuardError
from tests.file_host import FileHost


@pytest.fixture(autouse=True)
def lookups(monkeypatch):
    """Every name leads to loopback. The value lists the names that were asked for."""
    names = []

    def resolve(host, port, *arguments, **options):
        names.append(host)
        return [(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP, "", ("127.0.0.1", port))]

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    return names


@pytest.fixture
def host():
    with FileHost() as server:
        yield server


@pytest.fixture
def tls(tmp_path, monkeypatch):
    """A server's context with a certificate for files.test, which the guard trusts."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=files.test")
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName("files.test")]), critical=False)
    pem = serialization.Encoding.PEM
    path = tmp_path / "files.pem"
    path.write_bytes(
        builder.sign(key, hashes.SHA256()).public_bytes(pem)
        + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    monkeypatch.setattr(http, "CA_BUNDLE", str(path))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path)
    return context


@contextmanager
def raw_server(opening, *, drip=False, tls=None):
    """Answer one request with these bytes and, if asked, go on with one more every 20 ms. Yields the port."""
    done = threading.Event()

    def answer():
        with suppress(OSError):
            line = listener.accept()[0]
            with tls.wrap_socket(line, server_side=True) if tls else line as line:
                line.recv(65536)
                line.sendall(opening)
                while drip and not done.wait(0.02):
                    line.sendall(b"a")

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=answer, daemon=True).start()
        try:
            yield listener.getsockname()[1]
        finally:
            done.set()


def fetched(url, limit=1000, timeout=20):
    return b"".join(guard.fetch(url, limit=limit, timeout=timeout))


def test_relative_and_absolute_redirects_are_followed(host):
    last = host.serve("/c", b"picture")
    host.serve("/b", status=307, Location=last)
    assert fetched(host.serve("/a", status=302, Location="b")) == b"picture"


def test_a_private_server_gets_no_request_by_address_or_by_name(host, settings):
    settings.GESSO_ALLOW_PRIVATE_HOSTS = []
    url = host.serve("/a", b"secret")
    for spelling in (url, url.replace("127.0.0.1", "files.test")):
        for call in (fetched, lambda url: guard.post(url, b"{}", {}, 20)):
            with pytest.raises(GuardError, match="not a public address") as refusal:
                call(spelling)
            assert refusal.value.permanent
    assert host.requests == []


@pytest.mark.parametrize("name", ["127.0.0.1", "files.test"])
def test_each_redirect_is_checked(host, settings, name):
    settings.GESSO_ALLOW_PRIVATE_HOSTS = [host.authority]
    with FileHost() as inner:
        url = host.serve("/a", status=302, Location=inner.serve("/b", b"secret").replace("127.0.0.1", name))
        with pytest.raises(GuardError, match="not a public address"):
            fetched(url)
    assert (len(host.requests), inner.requests) == (1, [])


@pytest.mark.parametrize(
    ("location", "cause"), [("/a", "redirects more than 5"), ("file:///notes.txt", "http://"), ("http://[", "valid")]
)
def test_redirects_that_lead_nowhere(host, location, cause):
    with pytest.raises(GuardError, match=cause):
        fetched(host.serve("/a", status=302, Location=location))


def test_a_name_is_looked_up_once_and_still_sent_as_the_host(host, settings, lookups):
    settings.GESSO_ALLOW_PRIVATE_HOSTS = ["files.test"]
    assert fetched(host.serve("/a", b"picture").replace("127.0.0.1", "files.test")) == b"picture"
    assert lookups == ["files.test"]
    assert host.requests[0].headers["host"] == host.authority.replace("127.0.0.1", "files.test")


def test_tls_is_verified_against_the_name(tls, settings):
    settings.GESSO_ALLOW_PRIVATE_HOSTS = ["files.test", "other.test"]
    answer = b"HTTP/1.1 200 OK\r\nContent-Length: 7\r\n\r\npicture"
    with raw_server(answer, tls=tls) as port:
        assert fetched(f"https://files.test:{port}/") == b"picture"
    with raw_server(answer, tls=tls) as port, pytest.raises(GuardError, match="certificate"):
        fetched(f"https://other.test:{port}/")


def test_the_byte_limit_holds_with_and_without_a_stated_length(host):
    assert len(fetched(host.serve("/exact", b"a" * 1000))) == 1000
    for body in (b"a" * 1001, iter([b"a" * 600] * 2)):
        with pytest.raises(GuardError, match="limit of 1,000 bytes") as refusal:
            fetched(host.serve("/large", body))
        assert refusal.value.permanent


def test_the_byte_limit_counts_after_decompression_without_inflating_it_all(host):
    assert fetched(host.serve("/small", gzip.compress(b"picture"), Content_Encoding="gzip")) == b"picture"
    url = host.serve("/large", gzip.compress(bytes(40_000_000)), Content_Encoding="gzip")
    tracemalloc.start()
    try:
        with pytest.raises(GuardError, match="limit"):
            fetched(url, limit=1_000_000)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("scheme", ["http", "https"])
@pytest.mark.parametrize("opening", [b"HTTP/1.1 200 OK\r\nX-Slow: ", b"HTTP/1.1 200 OK\r\n\r\n"], ids=["head", "body"])
def test_a_slow_drip_is_cut_off(opening, scheme, tls, settings):
    settings.GESSO_ALLOW_PRIVATE_HOSTS = ["files.test"]
    with (
        raw_server(opening, drip=True, tls=tls if scheme == "https" else None) as port,
        pytest.raises(GuardError, match="took too long") as failure,
    ):
        fetched(f"{scheme}://files.test:{port}/", limit=10**9, timeout=0.2)
    assert not failure.value.permanent


@pytest.mark.parametrize(
    "answer", [b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf", b"HTTP/1.1 503 Busy\r\n\r\n", b"not http\r\n", b""]
)
def test_a_broken_answer_is_a_failure_that_may_pass(answer):
    with raw_server(answer) as port, pytest.raises(GuardError) as failure:
        fetched(f"http://127.0.0.1:{port}/?token=secret")
    assert not failure.value.permanent
    assert "secret" not in str(failure.value)


def test_a_resolver_that_hangs_is_left_behind(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(socket, "getaddrinfo", lambda *arguments, **options: released.wait(60))
    with pytest.raises(GuardError, match="took too long"):
        fetched("http://files.test/", timeout=0.05)
    released.set()


def test_a_post_is_sent_once_and_its_redirect_is_not_followed(host):
    url = host.serve("/hook", status=307, Location="/elsewhere", Retry_After="7")
    answer = guard.post(url, b'{"a": 1}', {"webhook-id": "event-1"}, 20)
    assert (answer.status, answer.headers["retry-after"]) == (307, "7")
    [request] = host.requests
    assert (request.method, request.json, request.headers["webhook-id"]) == ("POST", {"a": 1}, "event-1")


def test_a_post_does_not_wait_for_the_body():
    with raw_server(b"HTTP/1.1 200 OK\r\n\r\n", drip=True) as port:
        assert guard.post(f"http://127.0.0.1:{port}/", b"{}", {}, 20).status == 200

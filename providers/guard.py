"""The one way out to an address that a user or a vendor's reply names."""

import socket
import ssl
import threading
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from http.client import HTTPException
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urljoin

import requests
from django.conf import settings
from urllib3 import BaseHTTPResponse
from urllib3.connection import HTTPConnection
from urllib3.exceptions import HTTPError

from providers import http
from providers.addresses import GuardError, Target, check_addresses, check_host, parse_target

__all__ = ["Answer", "GuardError", "check_url", "fetch", "post"]

MAX_REDIRECTS = 5
REDIRECTS = frozenset({301, 302, 303, 307, 308})


class Answer(NamedTuple):
    status: int
    headers: Mapping[str, str]


def check_url(url: str) -> Target:
    """Refuse what can be refused without the network. A name's addresses are checked when it is called."""
    target = parse_target(url)
    if not target.is_among(settings.GESSO_ALLOW_PRIVATE_HOSTS):
        check_host(target.host)
    return target


def fetch(url: str, *, limit: int, timeout: float) -> Iterator[bytes]:
    """Yield a URL's content: at most `limit` bytes once decompressed, within `timeout` seconds in all."""
    deadline = time.monotonic() + timeout
    for _ in range(MAX_REDIRECTS + 1):
        target = check_url(url)
        with _exchange("GET", target, None, {"Accept": "*/*"}, deadline) as response:
            if response.status in REDIRECTS and "Location" in response.headers:
                url = redirected(url, response.headers["Location"])
                continue
            if response.status != 200:
                raise GuardError(f"{target.host} answered HTTP {response.status}.", permanent=False)
            yield from capped(response.stream(http.CHUNK_BYTES), response.headers, limit)
            return
    raise GuardError(f"The URL redirects more than {MAX_REDIRECTS} times.")


def post(url: str, body: bytes, headers: Mapping[str, str], timeout: float) -> Answer:
    """Post once. A redirect is returned, not followed, and the answer's body is never read."""
    with _exchange("POST", check_url(url), body, headers, time.monotonic() + timeout) as response:
        return Answer(response.status, response.headers)


def redirected(url: str, location: str) -> str:
    try:
        return urljoin(url, location)
    except ValueError:
        raise GuardError("The URL leads to an address that is not valid.") from None


def capped(chunks: Iterator[bytes], headers: Mapping[str, str], limit: int) -> Iterator[bytes]:
    too_large = GuardError(f"The file is larger than the limit of {limit:,} bytes.")
    with suppress(ValueError):
        if int(headers.get("Content-Length", "")) > limit:
            raise too_large
    size = 0
    for chunk in chunks:
        size += len(chunk)
        if size > limit:
            raise too_large
        yield chunk


@contextmanager
def _exchange(
    method: str, target: Target, body: bytes | None, headers: Mapping[str, str], deadline: float
) -> Iterator[BaseHTTPResponse]:
    try:
        with ExitStack() as stack:
            line = stack.enter_context(_connect(target, deadline))
            stack.enter_context(_cut_at(deadline, line))
            if target.scheme == "https":
                line = stack.enter_context(_tls(http.CA_BUNDLE).wrap_socket(line, server_hostname=target.host))
            # Given a socket, the connection never looks the name up again, so it cannot be rebound.
            connection = HTTPConnection(target.host, target.port, timeout=_time_left(deadline))
            connection.sock = line
            headers = {"Host": target.authority, "User-Agent": http.USER_AGENT, "Connection": "close", **headers}
            connection.request(method, target.path, body, headers, preload_content=False)
            yield stack.enter_context(connection.getresponse())
            # A line that was cut looks like the end of a body that states no length.
            _time_left(deadline)
    except ssl.SSLCertVerificationError as error:
        raise GuardError(f"The TLS certificate of {target.host} is not valid.", permanent=False) from error
    except (OSError, HTTPError, HTTPException) as error:
        what = "took too long" if time.monotonic() >= deadline else "could not be reached, or broke off"
        raise GuardError(f"{target.host} {what}.", permanent=False) from error


def _connect(target: Target, deadline: float) -> socket.socket:
    found = _look_up(target, deadline)
    if not target.is_among(settings.GESSO_ALLOW_PRIVATE_HOSTS):
        check_addresses(target.host, [str(address[0]) for *_, address in found])
    for family, kind, protocol, _, address in found:
        with suppress(OSError), ExitStack() as on_failure:
            line = on_failure.enter_context(socket.socket(family, kind, protocol))
            line.settimeout(min(http.CONNECT_TIMEOUT, _time_left(deadline)))
            line.connect(address)
            line.settimeout(_time_left(deadline))
            on_failure.pop_all()
            return line
    raise ConnectionError


def _look_up(target: Target, deadline: float) -> list[Any]:
    """The resolver takes no timeout, so it runs in a thread that can be left behind."""
    resolver = ThreadPoolExecutor(1)
    found = resolver.submit(socket.getaddrinfo, target.host, target.port, type=socket.SOCK_STREAM)
    resolver.shutdown(wait=False)
    return found.result(_time_left(deadline))


@contextmanager
def _cut_at(deadline: float, line: socket.socket) -> Iterator[None]:
    """A socket's timeout starts again with each byte, so only a timer can stop a slow drip."""

    def cut() -> None:
        with suppress(OSError):
            handle.shutdown(socket.SHUT_RDWR)

    # A duplicate, because TLS takes the original's descriptor away.
    with line.dup() as handle:
        timer = threading.Timer(_time_left(deadline), cut)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()


def _time_left(deadline: float) -> float:
    left = deadline - time.monotonic()
    if left <= 0:
        raise TimeoutError
    return left


@cache
def _tls(bundle: str | bool) -> ssl.SSLContext:
    path = bundle if isinstance(bundle, str) else requests.utils.DEFAULT_CA_BUNDLE_PATH
    return ssl.create_default_context(capath=path) if Path(path).is_dir() else ssl.create_default_context(cafile=path)

"""The one way out to a provider's address. Users' URLs go through `providers.guard` instead."""

import json
import os
import time
from collections.abc import Iterator, Mapping
from email.utils import parsedate_to_datetime
from functools import cache, lru_cache
from typing import Any
from urllib.parse import SplitResult, urlsplit

import requests
from urllib3 import HTTPResponse
from urllib3.exceptions import HTTPError, MaxRetryError

from providers.failures import Fault, ProviderError
from providers.transport import Transport, prepared

CONNECT_TIMEOUT = 10
CHUNK_BYTES = 256 * 1024
USER_AGENT = "Gesso"
CA_BUNDLE: str | bool = os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("CURL_CA_BUNDLE") or True

Origin = tuple[str, str, int]


class Reply:
    """A provider's answer. The body is read when asked for; a broken one is an unknown outcome."""

    def __init__(self, response: HTTPResponse, deadline: float) -> None:
        self.status = response.status
        self.headers = response.headers
        self._response = response
        self._deadline = deadline
        self._content: bytes | None = None

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    def allow(self, seconds: float) -> None:
        """Give the rest of the body this long. The timeout then limits only the silence between two reads."""
        self._deadline = time.monotonic() + seconds

    def chunks(self) -> Iterator[bytes]:
        """Yield the body as it arrives, without waiting for a buffer to fill."""
        try:
            while chunk := self._response.read1(CHUNK_BYTES, decode_content=True):
                if time.monotonic() > self._deadline:
                    raise ProviderError(Fault.UNKNOWN, "The provider's reply took too long to arrive.")
                yield chunk
            self._response.release_conn()
        except (HTTPError, OSError) as error:
            raise ProviderError(Fault.UNKNOWN, "The provider's reply broke off.") from error
        finally:
            self.close()

    @property
    def content(self) -> bytes:
        if self._content is None:
            self._content = b"".join(self.chunks())
        return self._content

    def json(self) -> dict[str, Any]:
        """The body as a JSON object, or an empty one if it is anything else."""
        if not hasattr(self, "_json"):
            try:
                document = json.loads(self.content)
            except (ValueError, RecursionError):
                document = None
            self._json = document if isinstance(document, dict) else {}
        return self._json

    @property
    def retry_after(self) -> float | None:
        return retry_after(self.headers)

    def close(self) -> None:
        self._response.close()
        self._response.release_conn()


def send(method: str, url: str, *, headers: Mapping[str, str], timeout: float, **payload: Any) -> Reply:
    """Make one request: no retry, no redirect, no cookies. `payload` is requests' `json`, `data`, `files`, `params`."""
    deadline = time.monotonic() + timeout
    try:
        request = prepared(method, url, {"User-Agent": USER_AGENT, **headers}, **payload)
    except ValueError as error:
        # The cause may quote a header, and so the key.
        raise ProviderError(Fault.PROVIDER, f"The request could not be built: {type(error).__name__}.") from None
    try:
        response = _transport(os.getpid()).send(
            request,
            stream=True,
            timeout=(min(CONNECT_TIMEOUT, timeout), timeout),
            verify=CA_BUNDLE,
            proxies=_proxies(origin_of(url)),
        )
    except (OSError, HTTPError, ValueError) as error:
        raise _as_provider_error(error) from error
    return Reply(response.raw, deadline)


def retry_after(headers: Mapping[str, str]) -> float | None:
    """The seconds that `Retry-After` asks for, in either of its forms."""
    value = headers.get("Retry-After", "")
    try:
        return max(0.0, float(value))
    except ValueError:
        pass
    try:
        return max(0.0, parsedate_to_datetime(value).timestamp() - time.time())
    except ValueError:
        return None


def origin_of(url: str) -> Origin:
    return _origin(*urlsplit(url)[:2])


def same_origin(url: str, other: str) -> bool:
    try:
        # Parsers disagree on where such an authority ends, so it could reach another host than it seems to name.
        return not {"\\", "@"} & set(urlsplit(url).netloc) and origin_of(url) == origin_of(other)
    except ValueError:
        return False


@lru_cache(maxsize=256)
def _origin(scheme: str, authority: str) -> Origin:
    parts = SplitResult(scheme, authority, "", "", "")
    return scheme, parts.hostname or "", parts.port or (443 if scheme == "https" else 80)


def _as_provider_error(error: Exception) -> ProviderError:
    if _never_sent(error):
        return ProviderError(Fault.PROVIDER, "The provider could not be reached.")
    if isinstance(error, requests.Timeout):
        return ProviderError(Fault.UNKNOWN, "The provider did not answer in time.")
    return ProviderError(Fault.UNKNOWN, "The connection to the provider was lost before it answered.")


def _never_sent(error: Exception) -> bool:
    """Whether the failure came before any byte of the request left, so that no paid work can have begun."""
    if isinstance(error, requests.ConnectTimeout | requests.exceptions.InvalidURL):
        return True
    cause = error.args[0] if error.args else None
    if not isinstance(cause, MaxRetryError):
        return False
    # A TLS error may also strike after the request was written; only a failed handshake is safe.
    if isinstance(error, requests.exceptions.SSLError):
        return any(sign in str(cause.reason).lower() for sign in ("certificate", "handshake", "wrong version"))
    if isinstance(error, requests.exceptions.ProxyError):
        return any(sign in str(cause.reason) for sign in ("NewConnectionError", "Timeout", "Tunnel connection failed"))
    return True


@cache
def _transport(process_id: int) -> Transport:
    """One connection pool per process: a forked worker must not share its parent's sockets."""
    return Transport()


@lru_cache(maxsize=256)
def _proxies(origin: Origin) -> dict[str, str]:
    # Reading the environment on every call would cost as much as the call itself.
    scheme, host, port = origin
    return requests.utils.get_environ_proxies(
        f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"
    )

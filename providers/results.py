"""Downloads what a provider has made."""

import time
from collections.abc import Iterator
from contextlib import closing

from providers import guard, http
from providers.adapters.base import Adapter
from providers.failures import Fault, ProviderError


def download(adapter: Adapter, url: str, *, limit: int, timeout: float) -> Iterator[bytes]:
    """Yield a result's bytes, with the key on the provider's own origin and through the guard anywhere else.

    The work is paid for, so no failure allows a fallback: the fault is EMPTY when the result can never be had
    (a forbidden address, too many bytes) and UNKNOWN when it is worth asking again.
    """
    try:
        yield from _follow(adapter, url, limit, time.monotonic() + timeout)
    except guard.GuardError as error:
        raise _failed(Fault.EMPTY if error.permanent else Fault.UNKNOWN, error.message) from error
    except ProviderError as error:
        raise _failed(Fault.UNKNOWN, error.message) from error


def _follow(adapter: Adapter, url: str, limit: int, deadline: float) -> Iterator[bytes]:
    url = guard.redirected(adapter.account.base_url, url)
    for _ in range(guard.MAX_REDIRECTS + 1):
        timeout = max(deadline - time.monotonic(), 0.001)
        if not http.same_origin(url, adapter.account.base_url):
            # The key stays behind for good: a stranger's redirect must not choose what is fetched with it.
            yield from guard.fetch(url, limit=limit, timeout=timeout)
            return
        with closing(http.send("GET", url, headers=adapter.auth_headers(), timeout=timeout)) as reply:
            if reply.status in guard.REDIRECTS and "Location" in reply.headers:
                url = guard.redirected(url, reply.headers["Location"])
                continue
            if reply.status != 200:
                raise ProviderError(Fault.UNKNOWN, f"The provider answered HTTP {reply.status}.")
            yield from guard.capped(reply.chunks(), reply.headers, limit)
            return
    raise guard.GuardError(f"The URL redirects more than {guard.MAX_REDIRECTS} times.")


def _failed(fault: Fault, cause: str) -> ProviderError:
    return ProviderError(fault, f"The result could not be downloaded. {cause}")

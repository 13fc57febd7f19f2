"""Which URLs and addresses the guard lets through. Nothing here touches the network."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

from urllib3.util import parse_url

DEFAULT_PORTS = {"http": 80, "https": 443}
LONGEST_URL = 8192
HOST_NAME = re.compile(r"[a-z0-9_-]{1,63}(\.[a-z0-9_-]{1,63})*")
# Resolvers read 2130706433, 0x7f.1 and 0177.0.0.1 as addresses, and do not agree on which.
ENDS_IN_A_NUMBER = re.compile(r"(^|\.)(\d+|0x[0-9a-f]*)$")

GLOBAL_UNICAST = ip_network("2000::/3")
NAT64 = ip_network("64:ff9b::/96")
# Python's own tables differ between releases on these.
NOT_PUBLIC = tuple(map(ip_network, ("192.0.0.0/24", "192.88.99.0/24", "2001::/23", "2002::/16", "3fff::/20")))


class GuardError(Exception):
    """`permanent` is true for the guard's own refusals, and false for a failure that may pass."""

    def __init__(self, message: str, *, permanent: bool = True) -> None:
        super().__init__(message)
        self.message = message
        self.permanent = permanent


@dataclass(frozen=True)
class Target:
    """A URL taken apart once, so that what is checked is what is requested."""

    scheme: str
    host: str
    port: int
    path: str

    @property
    def bracketed_host(self) -> str:
        return f"[{self.host}]" if ":" in self.host else self.host

    @property
    def authority(self) -> str:
        return self.bracketed_host + ("" if self.port == DEFAULT_PORTS[self.scheme] else f":{self.port}")

    def is_among(self, hosts: Iterable[str]) -> bool:
        """Whether a list of `host` and `host:port` entries names this target."""
        spellings = {self.host, self.bracketed_host, f"{self.bracketed_host}:{self.port}"}
        return any(host.lower() in spellings for host in hosts)


def parse_target(url: str) -> Target:
    if len(url) > LONGEST_URL:
        raise GuardError(f"A URL may have at most {LONGEST_URL:,} characters.")
    if not url.lower().startswith(("http://", "https://")):
        raise GuardError("The URL must start with http:// or https://.")
    if re.search(r"[\x00-\x1f\x7f\\]", url):
        raise GuardError("The URL holds a control character or a backslash.")
    try:
        parts = parse_url(url)
    except ValueError:
        raise GuardError("The URL has no valid host and port.") from None
    if parts.auth is not None:
        raise GuardError("The URL may not hold a user name or password.")
    host = (parts.host or "").strip("[]").removesuffix(".")
    if parts.port == 0 or not (HOST_NAME.fullmatch(host) or _literal(host)):
        raise GuardError("The URL has no valid host and port.")
    scheme = str(parts.scheme)
    return Target(scheme, host, parts.port or DEFAULT_PORTS[scheme], parts.request_uri)


def check_host(host: str) -> None:
    """Refuse a host whose spelling alone shows that it is not public."""
    if _literal(host):
        check_addresses(host, [host])
    elif ENDS_IN_A_NUMBER.search(host):
        raise GuardError(f"{host} is neither a name nor a plainly written public address.")
    elif host.rpartition(".")[2] == "localhost":
        raise _not_public(host)


def check_addresses(host: str, addresses: Iterable[str]) -> None:
    if not all(is_public(ip_address(address)) for address in addresses):
        raise _not_public(host)


def is_public(address: IPv4Address | IPv6Address) -> bool:
    if isinstance(address, IPv6Address):
        if address.ipv4_mapped or address in NAT64:
            return is_public(IPv4Address(address.packed[-4:]))
        if address not in GLOBAL_UNICAST:
            return False
    return address.is_global and not address.is_multicast and not any(address in net for net in NOT_PUBLIC)


def _literal(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return "%" not in host


def _not_public(host: str) -> GuardError:
    return GuardError(f"{host} is not a public address, and GESSO_ALLOW_PRIVATE_HOSTS does not name it.")

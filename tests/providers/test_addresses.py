"""The guard's rules as pure functions. Nothing here is looked up or connected to."""

from ipaddress import ip_address

import pytest

from providers.addresses import GuardError, check_addresses, is_public, parse_target
from providers.guard import check_url

PRIVATE_IPV4 = [
    *("0.0.0.0", "10.1.2.3", "100.64.0.1", "127.0.0.2", "169.254.0.1", "172.31.255.255", "192.0.0.9", "192.0.2.1"),
    *("192.88.99.1", "192.168.0.1", "198.18.0.1", "224.0.0.1", "240.0.0.1", "255.255.255.255"),
]


@pytest.mark.parametrize("address", PRIVATE_IPV4)
def test_a_private_address_stays_private_inside_any_ipv6_form(address):
    hexadecimal = ip_address(address).packed.hex(":", 2)
    forms = [address, f"::ffff:{address}", f"::{address}", f"64:ff9b::{address}", f"2002:{hexadecimal}::1"]
    assert [form for form in forms if is_public(ip_address(form))] == []


@pytest.mark.parametrize(
    "address", ["::", "::1", "fe80::1", "fc00::1", "fec0::1", "ff02::1", "2001::1", "2001:db8::1", "64:ff9b:1::1"]
)
def test_ipv6_addresses_that_are_not_public(address):
    assert not is_public(ip_address(address))


@pytest.mark.parametrize("address", ["11.0.0.1", "172.32.0.1", "2600::1", "::ffff:11.0.0.1", "64:ff9b::11.0.0.1"])
def test_public_addresses(address):
    assert is_public(ip_address(address))


def test_one_private_address_spoils_a_name():
    check_addresses("files.test", ["11.0.0.1", "2600::1"])
    with pytest.raises(GuardError, match=r"files\.test is not a public address"):
        check_addresses("files.test", ["11.0.0.1", "10.0.0.1"])


@pytest.mark.parametrize(
    "url",
    [
        *("file:///notes.txt", "ftp://files.test/a", "//files.test/a", "files.test/a", "", "http://", "http:///a"),
        *("http://files.test:0/", "http://files.test:65536/", "http://files.test:x/", "http://[::1/", "http://a b/"),
        *("http://user:secret@files.test/", "http://files.test\\@127.0.0.1/", "http://files.test/a\r\nHost: b"),
        *(
            "http://127.0.0.1/",
            "http://127.0.0.1./",
            "http://[::1]/",
            "http://[::ffff:7f00:1]/",
            "http://[fe80::1%25a]",
        ),
        *("http://localhost/", "http://LOCALHOST./", "http://a.localhost/", "http://%31%32%37.0.0.1/"),
        *("http://2130706433/", "http://0x7f000001/", "http://0177.0.0.1/", "http://127.1/", "http://0/"),
        *("http://①②⑦.0.0.1/", "http://127。0。0。1/", f"http://{'a' * 64}.test/", "http://a..test/"),
        pytest.param("http://files.test/" + "a" * 9000, id="long"),
    ],
)
def test_urls_that_are_refused_on_sight(url, settings):
    settings.GESSO_ALLOW_PRIVATE_HOSTS = []
    with pytest.raises(GuardError) as refusal:
        check_url(url)
    assert refusal.value.permanent


def test_the_setting_admits_a_host_or_one_port_of_it(settings):
    settings.GESSO_ALLOW_PRIVATE_HOSTS = ["LocalHost", "127.0.0.1:9000", "::1"]
    for url in ("http://localhost:1/", "http://127.0.0.1:9000/", "https://[::1]/"):
        check_url(url)
    with pytest.raises(GuardError, match="GESSO_ALLOW_PRIVATE_HOSTS"):
        check_url("http://127.0.0.1:9001/")


def test_a_url_as_people_paste_it_is_encoded_once():
    target = parse_target("HTTPS://Bücher.test/猫 1.png?sig=a%2Fb+c#top")
    assert (target.authority, target.port) == ("xn--bcher-kva.test", 443)
    assert target.path == "/%E7%8C%AB%201.png?sig=a%2Fb+c"

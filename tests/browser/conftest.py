"""Chromium against a real `gesso serve`.

All browser tests share one server and its data, so each works on models and users of its own.
"""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.playground import VENDOR_KEY, VENDOR_KEY_VARIABLE, Playground, playground_catalog
from tests.server import Server
from tests.simulators.ark import ArkSimulator
from tests.simulators.chat import ChatSimulator

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
# Chromium heeds only the last --disable-features, so this list replaces Playwright's and repeats what matters of it.
UNWANTED_FEATURES = [
    # These reach for the network.
    *("AimEnabled", "LensOverlay", "MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints"),
    *("PreconnectToSearch", "HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable"),
    # These upset automation.
    *("AvoidCorsURLLoaderRestartOnRedirect", "AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose"),
    "PaintHolding",
    # Each profile would start processes for a toolbar that nobody sees, and a spare one: a second of CPU per test.
    *("InitialWebUI", "PreloadTopChromeWebUI", "WebUIReloadButton", "SpareRendererForSitePerProcess"),
    *("WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup", "WebUIOmniboxPopup"),
]
PATIENCE_MS = 30_000


@pytest.fixture(scope="session")
def site():
    """The running server, with the shipped catalog and no real vendor's key."""
    if not CHROMIUM:
        pytest.skip("needs Chromium on PATH")
    with Server(**{VENDOR_KEY_VARIABLE: VENDOR_KEY}) as server:
        server.start("--workers", "1")
        yield server


# Playwright runs an event loop on this thread, and Django refuses the ORM beside one: so it ends with each module.
@pytest.fixture(scope="module")
def browser(site):
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        flags = [*OFFLINE_FLAGS, f"--disable-features={','.join(UNWANTED_FEATURES)}"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def open_page(browser, site):
    """Opens a page in a browser profile of its own. An uncaught script error on any of them fails the test."""
    contexts, errors = [], []

    def open_page(**options):
        options = {"base_url": site.url, "viewport": {"width": 1440, "height": 900}, **options}
        # Without a GPU, every frame of a spinner is drawn by the CPU.
        contexts.append(browser.new_context(reduced_motion="reduce", **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: errors.append(error))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def page(open_page):
    return open_page()


@pytest.fixture(scope="session")
def admin_cookies():
    """By username. Checking a password and drawing the dashboard cost too much to repeat for each test."""
    return {}


@pytest.fixture
def log_in(open_page, site, admin_cookies):
    """Opens a page that is logged in to the admin, by default as the first superuser."""

    def log_in(username="admin", password=None, **options):
        page = open_page(**options)
        if username in admin_cookies:
            page.context.add_cookies(admin_cookies[username])
            return page
        page.goto("/admin/login/?next=/admin/")
        page.locator("[name=username]").fill(username)
        page.locator("[name=password]").fill(password or site.admin_password)
        page.locator("[name=password]").press("Enter")
        page.wait_for_url(f"{site.url}/admin/")
        admin_cookies[username] = page.context.cookies()
        return page

    return log_in


@pytest.fixture(scope="session")
def vendors(site):
    """A simulated Ark and a simulated chat vendor, behind the playground tests' own models."""
    with ArkSimulator(VENDOR_KEY) as ark, ChatSimulator(VENDOR_KEY) as chat:
        site.import_catalog(playground_catalog(ark, chat))
        yield ark, chat


@pytest.fixture
def open_playground(open_page, site, vendors):
    """Opens the playground, signed in unless `key` is None. A console error or a request to another host fails it."""
    opened = []

    def open_playground(view="create", key=site.test_key, **options):
        opened.append(Playground(open_page(**options), site))
        opened[-1].page.goto(f"/#/{view}")
        if key:
            opened[-1].paste_key(key)
        return opened[-1]

    yield open_playground
    assert [fault for playground in opened for fault in playground.faults] == []

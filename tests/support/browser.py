"""Chromium, against a running server."""

import os
import shutil
from collections import defaultdict

import pytest

from app.platform.web import cookies
from tests.support.server import Server

DESKTOP = {"width": 1366, "height": 850}
PHONE = {"width": 390, "height": 780}
# The headless shell draws no browser window, and opens a page in a fifth of the time.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
_UNWANTED = (
    # They load the address bar's menus in each window.
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,"
    # They set up a frame, a compositor or a process anew for each page.
    "RenderDocument,ProactivelySwapBrowsingInstance,BackForwardCache,SpareRendererForSitePerProcess,"
    # They check each allocation, for bugs in Chromium itself.
    "PartitionAllocBackupRefPtr,PartitionAllocSchedulerLoopQuarantine,PartitionAllocWithAdvancedChecks,"
    # From Playwright's list, which this one replaces.
    "AimEnabled,HttpsUpgrades,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch"
)
# The limit is for each context.
_LEAN = ["--disable-gpu", "--renderer-process-limit=1", "--disable-site-isolation-trials"]
_STORES = "cookies,local_storage,indexeddb,cache_storage,service_workers"


def find_chromium():
    path = os.environ.get("PARAPET_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        missing = "Chromium is not on PATH. Install it, or set PARAPET_CHROMIUM."
        (pytest.fail if os.environ.get("PARAPET_REQUIRE_BROWSER") else pytest.skip)(missing)
    return path


@pytest.fixture(scope="session")
def chromium():
    path = find_chromium()
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=[*_QUIET, *_LEAN, f"--disable-features={_UNWANTED}"]
        )


@pytest.fixture(scope="session")
def server(cluster):
    with Server(cluster.new_database()) as running:
        yield running


@pytest.fixture(autouse=True)
def server_while_needed(request):
    """A test may stop the server. So does the last one, or its worker would go on polling."""
    if "server" not in request.fixturenames:
        yield
        return
    if not (server := request.getfixturevalue("server")).is_running:
        server.start()
    yield
    if request.node is next(one for one in reversed(request.session.items) if "server" in one.fixturenames):
        server.stop()


class _Profile:
    """A browser context. Used again, it keeps its process, its compiled scripts and its cached files."""

    def __init__(self, chromium, url, options):
        self.url, self.is_reusable = url, not options
        self.context = chromium.new_context(base_url=url, viewport=DESKTOP, **options)
        self.blank = None

    def new_page(self):
        page, profile = self.context.new_page(), self

        class Watched(type(page)):
            def __getattribute__(self, name):
                # Through these a test can change the context in ways that cannot be undone.
                profile.is_reusable &= name not in ("context", "clock")
                return super().__getattribute__(name)

        page.__class__ = Watched
        return page

    def clear(self):
        if self.blank is None:
            self.blank = self.context.new_page()
            self.tools = self.context.new_cdp_session(self.blank)
        for page in self.context.pages:
            if page is not self.blank:
                page.close()
        self.context.clear_cookies()
        self.tools.send("Storage.clearDataForOrigin", {"origin": self.url, "storageTypes": _STORES})


@pytest.fixture(scope="session")
def spare_profiles():
    return defaultdict(list)


@pytest.fixture
def browse(chromium, spare_profiles):
    """Opens a page with its own cookies and storage. A script error or a blocked resource fails the test."""
    profiles, errors = [], []

    def new_page(server, account=None, *, viewport=DESKTOP, **options):
        spare = spare_profiles[server.url]
        profile = spare.pop() if spare and not options else _Profile(chromium, server.url, options)
        profiles.append(profile)
        if account is not None:
            cookie = {"name": cookies.SESSION, "value": account.session, "url": server.url}
            profile.context.add_cookies([cookie])
        page = profile.new_page()
        if viewport != DESKTOP:
            page.set_viewport_size(viewport)
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
        page.on("dialog", lambda dialog: dialog.accept())
        return page

    yield new_page
    for profile in reversed(profiles):
        if profile.is_reusable:
            profile.clear()
            spare_profiles[profile.url].append(profile)
        else:
            profile.context.close()
    assert errors == []

"""Chromium, against a running server."""

import os
import shutil

import pytest

from app.platform.web import cookies
from tests.support.server import Server

DESKTOP = {"width": 1366, "height": 850}
PHONE = {"width": 390, "height": 780}
# The headless shell draws no browser window, and opens a page in a fifth of the time.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
# The first two load the address bar's menus in each window. The rest are from the list that this replaces.
_UNWANTED = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,"
    "AimEnabled,HttpsUpgrades,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch"
)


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
            executable_path=path, args=[*_QUIET, "--disable-gpu", f"--disable-features={_UNWANTED}"]
        )


@pytest.fixture(scope="session")
def server(cluster):
    with Server(cluster.new_database()) as running:
        yield running


@pytest.fixture
def browse(chromium):
    """Opens a page in a browser context of its own. A script error or a blocked resource fails the test."""
    contexts, errors = [], []

    def new_page(server, account=None, *, viewport=DESKTOP, **options):
        context = chromium.new_context(base_url=server.url, viewport=viewport, **options)
        contexts.append(context)
        if account is not None:
            context.add_cookies([{"name": cookies.SESSION, "value": account.session, "url": server.url}])
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
        page.on("dialog", lambda dialog: dialog.accept())
        return page

    yield new_page
    for context in contexts:
        context.close()
    assert errors == []

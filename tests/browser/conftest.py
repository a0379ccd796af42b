"""One dashboard server and one Chromium for the whole run, and a fresh tab for each test."""

import os
import shutil

import pytest

from tests.browser.driver import Dashboard, Server, launch_chromium


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    path = os.environ.get("PMU_PLANNER_CHROMIUM") or next(filter(None, map(shutil.which, names)), 0)
    if not path:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("No Chromium on PATH; install it, or name it in PMU_PLANNER_CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = launch_chromium(playwright, path)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def running_server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server") / "log.txt") as running:
        yield running


@pytest.fixture
def server(running_server):
    """The dashboard's address. The test fails if the server logs a traceback meanwhile."""
    running_server.news()
    yield running_server.url
    log = running_server.news()
    assert "Traceback" not in log, log


@pytest.fixture
def new_dashboard(browser, server):
    """Opens tabs: each in a browser profile of its own, unless it is `beside` another."""
    tabs = []

    def open_tab(beside=None, **options):
        options = {"viewport": {"width": 1366, "height": 768}, **options}
        context = beside.page.context if beside else browser.new_context(**options)
        tabs.append(Dashboard(context.new_page(), server))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


@pytest.fixture
def dashboard(new_dashboard):
    return new_dashboard()

"""One dashboard server and one Chromium for the whole run, and a fresh tab for each test."""

import os

import pytest

from tests.browser.driver import LAPTOP, PATIENCE, Dashboard, Server, find_chromium, launch_chromium

# Without a graphics card, drawing the signs of waiting takes a core from the work that is awaited.
STILL_WHILE_WAITING = """
const still = new CSSStyleSheet();
const signs = ':is([data-testid*="Skeleton"], [data-testid*="Spinner"])';
still.replaceSync(`${signs}, ${signs} * { animation: none !important }`);
document.adoptedStyleSheets.push(still);
"""


@pytest.fixture(scope="session")
def browser():
    path = find_chromium()
    if not path:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("No Chromium on PATH; install it, or name it in PMU_PLANNER_CHROMIUM")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE / 4)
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


@pytest.fixture(scope="session")
def profile(browser):
    """One browser profile for the run: its cache spares each tab the loading of Streamlit."""
    with browser.new_context(viewport=LAPTOP) as context:
        context.add_init_script(STILL_WHILE_WAITING)
        yield context


@pytest.fixture
def new_dashboard(browser, profile, server):
    """Opens tabs. One with options, such as `color_scheme`, gets a profile of its own."""
    tabs = []

    def open_tab(**options):
        page = (
            browser.new_page(**{"viewport": LAPTOP, **options}) if options else profile.new_page()
        )
        tabs.append(Dashboard(page, server))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


@pytest.fixture
def dashboard(new_dashboard):
    return new_dashboard()

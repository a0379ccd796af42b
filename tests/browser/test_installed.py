"""The wheel, installed and run outside the checkout."""

import json
import subprocess
import sys

from playwright.sync_api import expect

from tests.browser.driver import CHECKOUT, Dashboard, Server


def test_an_installed_wheel_solves_and_serves(browser, tmp_path, monkeypatch):
    site = tmp_path / "site"
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--target"]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, site, CHECKOUT], check=True)
    monkeypatch.setenv("PYTHONPATH", str(site))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    monkeypatch.chdir(tmp_path)
    where = [sys.executable, "-c", "import pmu_planner; print(pmu_planner.__file__)"]
    assert subprocess.check_output(where, text=True).startswith(str(site))

    command = str(next(site.glob("*/pmu-planner*")))
    serve = [command, "dashboard", "--no-browser", "--port"]
    with Server(tmp_path / "log.txt", serve, tmp_path) as server, browser.new_page() as page:
        dashboard = Dashboard(page, server.url)
        page.goto(server.url)
        # The kernels are not compiled yet, and the page must not be blank meanwhile.
        expect(dashboard.map).to_be_visible()
        expect(page.get_by_text("Preparing the solver")).to_be_visible()
        dashboard.idle()
        expect(dashboard.figure("PMUs")).to_have_text("8")
        assert "Traceback" not in server.news()
        assert dashboard.faults == []

    answer = json.loads(subprocess.check_output([command, "solve", "case14", "--json"]))
    assert (answer["status"], answer["count"]) == ("optimal", 2)

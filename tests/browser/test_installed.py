"""The wheel, installed and run outside the checkout."""

import json
import subprocess
import sys

from playwright.sync_api import expect

from tests.browser.driver import CHECKOUT, LAPTOP, PATIENCE, Dashboard, Server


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
    with (
        Server(tmp_path / "log.txt", serve, tmp_path) as server,
        browser.new_page(viewport=LAPTOP) as page,
    ):
        dashboard = Dashboard(page, server.url)
        page.goto(server.url)
        expect(dashboard.map).to_be_visible()
        dashboard.idle()
        expect(dashboard.figure("PMUs")).to_have_text("8")
        bus = min(dashboard.marked("pmu"))
        page.mouse.click(*dashboard.locate(bus), button="right")
        moved = "([map, bus]) => !map.probe.marked('pmu').includes(bus)"
        page.wait_for_function(moved, arg=[dashboard.map.element_handle(), bus])
        dashboard.idle()
        # Neither answer has waited for the compiler, but a large grid does, and says so.
        assert not list((tmp_path / "kernels").rglob("contents"))
        dashboard.go("Grid")
        dashboard.choose("Sample file", "two_areas.raw")
        page.get_by_text("With its meters table").click()
        dashboard.idle()
        dashboard.press("Open the sample")
        dashboard.go("Plan")
        expect(dashboard.news).to_contain_text("4 meters")
        expect(dashboard.map.get_by_role("img", name="Buses observed")).to_be_in_viewport()
        dashboard.choose("Grid", "PEGASE 9241", wait=False)
        expect(page.get_by_text("Preparing the solver")).to_be_visible(timeout=PATIENCE)
        assert "Traceback" not in server.news()
        assert dashboard.faults == []

    answer = json.loads(subprocess.check_output([command, "solve", "case14", "--json"]))
    assert (answer["status"], answer["count"]) == ("optimal", 2)

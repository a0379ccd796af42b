"""Follows docs/guide/worked-study.md in the dashboard, and retakes the manual's screenshots.

python -m tests.browser.screenshots
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import (
    CHECKOUT,
    LAPTOP,
    PATIENCE,
    Dashboard,
    Server,
    find_chromium,
    launch_chromium,
)
from tests.browser.test_equipment import apply, view

IMAGES = CHECKOUT / "docs" / "images"
SAMPLES = CHECKOUT / "sample_grids"
COLOURS = 128
"""A palette keeps the files small."""


def take(dashboard, name):
    page = dashboard.page
    page.mouse.move(LAPTOP["width"] - 1, LAPTOP["height"] - 1)
    page.evaluate("document.activeElement.blur()")
    page.wait_for_timeout(2000)  # Tables and transitions give no sign when they are done.
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    small = picture.quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    small.save(IMAGES / f"{name}.png", optimize=True)


def toggle(dashboard, group):
    dashboard.page.get_by_test_id("stSidebar").get_by_text(group, exact=True).click()
    dashboard.idle()


def open_the_file(dashboard):
    dashboard.open("grid").choose("Sample file", "two_areas.raw")
    dashboard.press("Open the sample")
    # The test server saves to a temporary folder. A user sees their own.
    note = dashboard.page.get_by_text("is saved as it changes, in")
    usual = "in ~/.local/share/pmu-planner/studies"
    note.evaluate(r"(p, to) => p.innerHTML = p.innerHTML.replace(/in \S+studies/, to)", usual)
    take(dashboard, "study-grid")


def choose_the_area(dashboard):
    dashboard.choose("Rule", "Zero injection")
    dashboard.go("Rules")
    view(dashboard, "Study area")
    dashboard.pick("Areas", "Highland")
    apply(dashboard, "study_area")


def enter_the_costs(dashboard):
    toggle(dashboard, "Equipment")
    dashboard.type({"PMU cost": "15,000", "Substation cost": "40,000", "Current channels": "4"})
    apply(dashboard, "equipment")
    dashboard.go("Sites")
    with dashboard.panel("Import"):
        dashboard.give_file("Import a sites table", SAMPLES / "two_areas_sites.csv")
    view(dashboard, "Meters")
    dashboard.give_file("Import a meters table", SAMPLES / "two_areas_meters.csv")
    view(dashboard, "Buses")
    expect(dashboard.news).to_contain_text("165,000")
    take(dashboard, "study-sites")
    toggle(dashboard, "Equipment")


def require_n_minus_1(dashboard):
    dashboard.go("Failures")
    toggle(dashboard, "Resilience")
    toggle(dashboard, "Survive the loss of any PMU")
    toggle(dashboard, "Survive any branch outage")
    dashboard.go("Plan")
    expect(dashboard.figure("Cost")).to_have_text("390,000")


def require_an_accuracy(dashboard):
    dashboard.go("Electrical check")
    dashboard.type({"Target (%)": "0.3"})
    dashboard.press("Apply target")
    take(dashboard, "study-accuracy")


def hand_over(dashboard):
    dashboard.go("Plan")
    expect(dashboard.figure("Cost")).to_have_text("405,000")
    expect(dashboard.figure("Optimum")).to_have_text("Proved")
    dashboard.press("Layers")
    dashboard.map.get_by_label("Label by").select_option("Name")
    dashboard.press("Layers")
    take(dashboard, "study-plan")
    dashboard.page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, main.scrollHeight)")
    take(dashboard, "study-equipment")


def main():
    expect.set_options(timeout=PATIENCE / 4)
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder) / "log.txt") as server,
        sync_playwright() as playwright,
    ):
        browser = launch_chromium(playwright, find_chromium() or sys.exit("No Chromium on PATH."))
        study, other = (Dashboard(browser.new_page(viewport=LAPTOP), server.url) for _ in range(2))
        open_the_file(study)
        choose_the_area(study)
        enter_the_costs(study)
        require_n_minus_1(study)
        require_an_accuracy(study)
        hand_over(study)
        take(other.open("structure", grid="case118"), "structure")
        assert study.faults + other.faults == []


if __name__ == "__main__":
    main()

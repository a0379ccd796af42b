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
    save(page.screenshot(), name)


def save(screenshot, name):
    picture = Image.open(io.BytesIO(screenshot)).convert("RGB")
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
    dashboard.go("Plan")
    view(dashboard, "Variants")
    keep(dashboard, "Base")


def keep(dashboard, name):
    dashboard.type({"Name for the present plan": name})
    dashboard.press("Keep as a variant")


def require_n_minus_1(dashboard):
    toggle(dashboard, "Resilience")
    toggle(dashboard, "Survive the loss of any PMU")
    toggle(dashboard, "Survive any branch outage")
    dashboard.give_file("Contingency list", SAMPLES / "two_areas.con")
    expect(dashboard.figure("Cost")).to_have_text("390,000")
    keep(dashboard, "N-1")
    expect(dashboard.news).to_contain_text("225,000")
    take(dashboard, "study-variants")


def require_an_accuracy(dashboard):
    dashboard.go("Electrical check")
    dashboard.type({"Target (%)": "0.3"})
    dashboard.press("Apply target")
    take(dashboard, "study-accuracy")


def verify(dashboard):
    dashboard.go("Structure")
    view(dashboard, "Verify")
    expect(dashboard.page.get_by_text("Confirmed", exact=True)).to_be_visible()


def export(dashboard, browser):
    dashboard.go("Plan")
    view(dashboard, "Whole plan")
    with dashboard.panel("Download"):
        for label, text in {"Title of the report": "PMUs for Highland", "Currency": "EUR"}.items():
            dashboard.type({label: text})
            dashboard.page.keyboard.press("Enter")
            dashboard.idle()
        report = dashboard.download("Report (HTML)")
    expect(dashboard.figure("Cost")).to_contain_text("405,000")
    dashboard.press("Layers")
    dashboard.map.get_by_label("Label by").select_option("Name")
    dashboard.press("Layers")
    take(dashboard, "study-plan")
    page = browser.new_page(viewport={"width": 900, "height": 1200})
    page.set_content(report.decode())
    first = page.locator(".page-one").bounding_box()
    with_margins = {"x": 0, "y": 0, "width": 900, "height": first["y"] + first["height"] + 20}
    save(page.screenshot(clip=with_margins, full_page=True), "study-report")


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
        verify(study)
        export(study, browser)
        take(other.open("structure", grid="case118"), "structure")
        assert study.faults + other.faults == []


if __name__ == "__main__":
    main()

"""The main job in a real browser: click, see the plan change, play it, download it."""

import csv
import re

import pytest
from playwright.sync_api import expect

from pmu_planner.formats import load_grid
from pmu_planner.observability import observe
from tests.browser.driver import rows_of


@pytest.mark.main_path
def test_a_click_changes_the_plan_which_plays_and_downloads(dashboard):
    page, grid = dashboard.open().page, load_grid("case118")
    # Smith and Hicks give 8 for IEEE 118.
    expect(dashboard.figure("PMUs")).to_have_text("8")
    expect(dashboard.figure("Optimum")).to_have_text("Proved")
    expect(dashboard.figure("Buses observed")).to_have_text("118 of 118")
    expect(dashboard.map).to_be_in_viewport(ratio=1)
    first = dashboard.marked("pmu")
    assert len(first) == 8

    dashboard.map.get_by_role("button", name="Zoom in").click()
    dashboard.locate("65")
    view = dashboard.map.evaluate("map => map.probe.view()")
    dashboard.click_bus("65")
    pmus = dashboard.marked("pmu")
    assert "65" in pmus - first
    assert dashboard.marked("pinned") == {"65"}
    assert dashboard.map.evaluate("map => map.probe.view()") == view
    expect(dashboard.news).to_contain_text(re.compile(r"PMUs?: .*65.* added"))

    inferred = dashboard.marked("inferred")
    dashboard.map.get_by_role("button", name="Play").click()
    expect(dashboard.map.get_by_role("slider", name="Step")).to_have_value(re.compile("^[2-6]$"))
    dashboard.map.get_by_role("button", name="Pause").click()
    assert set() < dashboard.marked("inferred") < inferred
    expect(dashboard.map.get_by_role("img", name="Buses observed by step")).to_be_in_viewport()

    dashboard.press("Download")
    placement = rows_of(dashboard.download("Placement"))
    assert {row["bus"] for row in placement} == pmus
    assert [row["bus"] for row in placement if row["status"] == "pinned"] == ["65"]
    seen = observe(grid, pmus)
    steps = {row["bus"]: int(row["step"]) for row in rows_of(dashboard.download("Every bus"))}
    assert steps == {bus: seen[bus].step for bus in grid.ids}

    page.keyboard.press("Escape")
    dashboard.press("Undo")
    assert (dashboard.marked("pmu"), dashboard.marked("pinned")) == (first, set())


def test_a_click_that_lengthens_the_legend_moves_no_bus(dashboard):
    dashboard.open(grid="case14")
    lowest = dashboard.locate("3")
    dashboard.click_bus("1")
    assert dashboard.locate("3") == pytest.approx(lowest, abs=0.5)


def test_no_click_of_a_fast_run_is_lost(dashboard):
    dashboard.open(grid="case14")
    places = {bus: dashboard.locate(bus) for bus in ("1", "3", "8", "10", "12", "14", "6")}
    for bus in ("1", "3", "8", "10", "12", "14", "3"):
        dashboard.page.mouse.click(*places[bus])
    dashboard.click_bus("6", button="right")
    dashboard.refresh()
    assert dashboard.marked("pinned") == {"1", "8", "10", "12", "14"}
    assert dashboard.marked("forbidden") == {"6"}
    dashboard.press("Clear")
    expect(dashboard.figure("PMUs")).to_have_text("2")


def type_lists(dashboard, pinned="", forbidden=""):
    field = dashboard.page.get_by_label("Pinned buses")
    if not field.is_visible():
        dashboard.press("Type lists")
    field.fill(pinned)
    dashboard.page.get_by_label("Forbidden buses").fill(forbidden)
    dashboard.press("Apply")


def test_typed_lists_refusals_and_a_placement_of_ones_own(dashboard, tmp_path):
    page = dashboard.open(grid="case14").page
    type_lists(dashboard, pinned="8")
    for lists, cause in ((("2, 99", ""), "99"), (("2", "2"), "both pinned and forbidden")):
        type_lists(dashboard, *lists)
        expect(page.get_by_role("alert")).to_contain_text(cause)
        assert dashboard.marked("pinned") == {"8"}

    # Bus 8 hangs on bus 7, whose other two neighbours make a stall.
    page.keyboard.press("Escape")
    dashboard.press("Pinned only")
    expect(dashboard.figure("Buses observed")).to_have_text("2 of 14")
    expect(dashboard.news).to_contain_text("Your placement leaves")
    assert len(dashboard.marked("unobserved")) == 12
    dashboard.press("Whole plan")

    type_lists(dashboard, forbidden=" ".join(map(str, range(1, 15))))
    expect(dashboard.figure("Optimum")).to_have_text("No plan")
    expect(dashboard.news).to_contain_text("Allow a PMU at one or more of the forbidden buses")
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Allow PMUs at buses").click()
    expect(dashboard.figure("PMUs")).to_have_text("2")
    dashboard.press("Undo")
    expect(dashboard.figure("Optimum")).to_have_text("No plan")

    type_lists(dashboard)
    with (tmp_path / "placement.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["bus", "status"], [2, "chosen"], [13, "chosen"]])
    dashboard.give_file("placement file", tmp_path / "placement.csv")
    assert dashboard.marked("pinned") == {"2", "13"}


def test_the_map_fills_the_window_and_a_warning_does_not_move_it(dashboard):
    page = dashboard.open(grid="case14").page
    page.get_by_text("Equipment", exact=True).click()
    dashboard.type({"Current channels": "2"})
    page.get_by_test_id("stSidebar").get_by_role("button", name="Apply").click()
    expect(dashboard.news).to_contain_text("2 channels")
    dashboard.idle()
    top = dashboard.map.bounding_box()["y"]
    dashboard.map.get_by_role("button", name="Installed").click()
    dashboard.click_bus("4")
    expect(dashboard.news).to_contain_text("is taken to read every circuit there (5)")
    assert dashboard.map.bounding_box()["y"] == top
    is_filled = "map => Math.abs(innerHeight - 14 - map.getBoundingClientRect().bottom) < 2"
    for height in (640, 900):
        page.set_viewport_size({"width": 1366, "height": height})
        page.wait_for_function(is_filled, arg=dashboard.map.element_handle())

"""From a RAW file with two areas to an order, and back from the saved study."""

from collections import Counter

import pytest
from playwright.sync_api import expect

from tests.browser.driver import CHECKOUT, rows_of

TWO_AREAS = CHECKOUT / "sample_grids" / "two_areas.raw"
PRICES = {"PMU cost": "10,000", "Substation cost": "120,000"}


def apply(dashboard, form):
    dashboard.page.locator(f'[class*="st-key-FormSubmitter-{form}-"] button').first.click()
    dashboard.idle()


def view(dashboard, title):
    dashboard.page.get_by_role("radio", name=title).click()
    dashboard.idle()


def equipment_list(dashboard):
    dashboard.press("Download")
    rows = rows_of(dashboard.download("Equipment list (CSV)"))
    dashboard.page.keyboard.press("Escape")
    return rows


def ask_for_everything(dashboard):
    page = dashboard.page
    dashboard.upload(TWO_AREAS)
    dashboard.go("Rules")
    view(dashboard, "Study area")
    dashboard.pick("Areas", "Highland")
    apply(dashboard, "study_area")
    expect(page.get_by_text("To be observed: 24 of 47 buses")).to_be_visible()

    page.get_by_text("Equipment", exact=True).click()
    dashboard.type({**PRICES, "Current channels": "-1", "PMUs per bus": "two"})
    apply(dashboard, "equipment")
    for fault in ("channels is -1", "per bus is 'two'"):
        expect(page.get_by_role("alert")).to_contain_text(fault)
    expect(dashboard.news).not_to_contain_text("substation")
    dashboard.type({"Current channels": "2", "PMUs per bus": "2"})
    apply(dashboard, "equipment")
    expect(page.get_by_role("alert")).to_have_count(0)

    view(dashboard, "Siting rules")
    page.get_by_text("On every tie").click()
    apply(dashboard, "siting")
    # Two circuits from 103 to 201, and one each from 116 to 214 and from 131 to 231.
    assert len(rows_of(dashboard.download("Required elements (CSV)"))) == 4

    dashboard.go("Sites")
    view(dashboard, "Meters")
    dashboard.type({"At bus": "126", "Far bus": "131"})
    dashboard.press("Add the meter")
    expect(page.get_by_text("no branch in service between buses 126 and 131")).to_be_visible()
    dashboard.type({"Far bus": "127"})
    dashboard.press("Add the meter")


@pytest.mark.main_path
def test_from_a_raw_file_to_an_order_and_back(new_dashboard, tmp_path):
    dashboard = new_dashboard().open("grid", grid="case14")
    ask_for_everything(dashboard)
    dashboard.go("Plan")
    expect(dashboard.figure("Optimum")).to_have_text("Proved")
    expect(dashboard.figure("Buses observed")).to_have_text("24 of 24")
    for option in ("area Highland", "2 channels", "1 meter", "1 siting rule"):
        expect(dashboard.news).to_contain_text(option)

    *pmus, total = order = equipment_list(dashboard)
    substations = {row["substation"] for row in pmus}
    cost = 10_000 * len(pmus) + 120_000 * len(substations)
    assert int(total["cost"]) == cost
    expect(dashboard.figure("Cost")).to_have_text(f"{cost:,}")
    expect(dashboard.figure("Substations")).to_have_text(str(len(substations)))
    assert all(row["bus"].startswith("1") and int(row["channels"]) <= 2 for row in pmus)
    wired = dashboard.marked_ends("wired")
    assert len(wired) == int(total["channels"])
    assert Counter([("103", "201")] * 2 + [("116", "214"), ("131", "231")]) <= Counter(wired)
    assert dashboard.marked_ends("flow-meter") == [("126", "127")]

    dashboard.press("Download")
    (tmp_path / "study.json").write_bytes(dashboard.download("Study, to open again"))
    dashboard.page.keyboard.press("Escape")
    dashboard.press("Undo")
    assert dashboard.marked_ends("flow-meter") == []

    again = new_dashboard().open("grid", grid="case14")
    again.upload(tmp_path / "study.json")
    again.go("Plan")
    assert equipment_list(again) == order
    assert again.marked_ends("wired") == wired
    assert len(again.marked("outside")) == 23


def test_prices_and_a_table_of_meters(dashboard, tmp_path):
    page = dashboard.open("sites", grid="case14").page
    dashboard.choose("Rule", "Direct measurement")
    page.get_by_text("Equipment", exact=True).click()
    dashboard.type(PRICES)
    apply(dashboard, "equipment")
    expect(dashboard.news).to_contain_text("2 substations, 5 PMUs, 290,000")
    dashboard.press("Undo")
    expect(page.get_by_role("textbox", name="PMU cost")).to_have_value("1")

    view(dashboard, "Meters")
    (tmp_path / "bad.csv").write_text("kind,bus,to\nflow,2,3\nflow,1,14\ninjection,99,\n")
    dashboard.give_file("Import a meters table", tmp_path / "bad.csv")
    for fault in ("1 and 14", "99"):
        expect(page.get_by_role("alert").first).to_contain_text(fault)
    assert rows_of(dashboard.download("Meters (CSV)")) == []
    (tmp_path / "good.csv").write_text("kind,bus,to\nflow,2,3\ninjection,8,\n")
    dashboard.give_file("Import a meters table", tmp_path / "good.csv")
    assert [row["bus"] for row in rows_of(dashboard.download("Meters (CSV)"))] == ["2", "8"]

    # The table is a canvas: tick the left edge of its first row.
    page.get_by_test_id("stDataFrame").click(position={"x": 15, "y": 50})
    page.get_by_role("button", name="Delete row").click()
    dashboard.idle()
    dashboard.press("Apply the edits")
    assert [row["bus"] for row in rows_of(dashboard.download("Meters (CSV)"))] == ["8"]


def test_controls_say_which_facts_a_grid_lacks(dashboard, tmp_path):
    (tmp_path / "ring.csv").write_text("from,to\na,b\nb,c\nc,a\n")
    page = dashboard.open("grid", grid="case14").page
    dashboard.upload(tmp_path / "ring.csv")
    dashboard.go("Rules")
    view(dashboard, "Siting rules")
    for fact in ("voltages", "generating capacities", "areas", "DC terminals"):
        expect(page.get_by_text(f"This grid does not give its {fact}.")).to_be_visible()
    expect(page.get_by_role("checkbox", name="On every tie")).to_be_disabled()

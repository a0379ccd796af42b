"""Substations, areas, plants and DC terminals on each screen that shows them."""

from playwright.sync_api import expect

from tests.browser.driver import CHECKOUT, rows_of

STUDY = CHECKOUT / "tests" / "formats" / "data" / "study-version-2.json"


def test_the_facts_of_a_study(dashboard):
    page = dashboard.open("grid", grid="case14").page
    expect(page.get_by_text("Substations are guessed")).to_be_visible()
    dashboard.upload(STUDY)
    # 15 buses outside the line, of which two pairs share a transformer.
    expect(dashboard.figure("Substations")).to_have_text("13")
    expect(dashboard.figure("Areas")).to_have_text("2")
    expect(page.get_by_text("from the file, and guessed for 12 buses")).to_be_visible()
    expect(page.get_by_test_id("stDataFrame")).to_contain_text("Hills")

    dashboard.go("Sites")
    expect(page.get_by_text("from the file, and guessed for 12 buses")).to_be_visible()
    with dashboard.panel("Set many buses"):
        page.get_by_role("spinbutton", name="Cost").fill("3")
        dashboard.press("Apply")
    sites = {row["bus"]: row for row in rows_of(dashboard.download("Sites (CSV)"))}
    assert list(sites["101"].values())[7:11] == ["Dam", "Hills", "250", "no"]
    assert [bus for bus, row in sites.items() if row["cost"] != "3"] == ["104"]

    dashboard.go("Plan")
    assert "Dam (from the file)\nArea: Hills · Generating capacity 250 MW" in dashboard.hover("101")
    assert "Substation: Harbour (guessed)\nArea: 2 · DC terminal" in dashboard.hover("207")
    assert "Point within a multi-section line" in dashboard.hover("104")
    assert dashboard.marked("line-point") == {"104"}
    dashboard.click_bus("104")
    expect(dashboard.map.locator(".pmu-hint")).to_contain_text("within a line can hold no PMU")


def test_the_first_screen_is_plain_and_a_small_sample_shows_its_equipment(dashboard):
    page = dashboard.open().page
    expect(page.get_by_test_id("stMetricLabel")).to_have_text(
        ["PMUs", "Optimum", "Buses observed", "Time"]
    )
    expect(page.get_by_role("textbox", name="PMU cost")).to_be_hidden()
    assert (dashboard.marked("plant"), dashboard.marked_ends("substation")) == (set(), [])

    dashboard.go("Grid")
    dashboard.choose("Sample file", "two_areas.raw")
    page.get_by_text("With its meters table").click()
    dashboard.idle()
    dashboard.press("Open the sample")
    expect(dashboard.figure("Areas")).to_have_text("2")
    dashboard.go("Plan")
    expect(dashboard.map).to_have_attribute("data-buses", "47")
    assert dashboard.marked("injection-meter") == {"117", "124"}
    assert len(dashboard.marked("plant")) == 7

"""Tables, names and prices as planners type them."""

import pytest
from playwright.sync_api import expect


@pytest.mark.slow
def test_names_prices_and_the_notes_of_a_table(dashboard, tmp_path):
    page = dashboard.open(grid="case14").page
    (tmp_path / "pmus.csv").write_text("bus,pmu\nBus 1 HV,0\nBus 2 HV,1\n")
    with dashboard.panel("Type lists"):
        dashboard.give_file("placement file", tmp_path / "pmus.csv")
        expect(page.get_by_text("marked as not counting")).to_be_visible()
    assert dashboard.marked("pinned") == {"2"}

    page.get_by_text("Equipment", exact=True).click()
    apply = page.locator('[class*="st-key-FormSubmitter-equipment-"] button').first
    dashboard.type({"PMU cost": "15.000"})
    apply.click()
    expect(page.get_by_role("alert")).to_contain_text("is ambiguous")
    dashboard.type({"PMU cost": "€15.000"})
    apply.click()
    expect(dashboard.news).to_contain_text("15,000 per PMU")

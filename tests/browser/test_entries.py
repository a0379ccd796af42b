"""What is open stays open, what is typed stays typed, and what is shown is what is applied."""

from playwright.sync_api import expect

from tests.browser.test_equipment import PRICES, apply


def field(dashboard, label):
    return dashboard.page.get_by_role("textbox", name=label, exact=True)


def test_typed_values_outlast_other_changes_and_are_the_ones_applied(dashboard):
    page = dashboard.open(grid="case14").page
    with dashboard.panel("Type lists"):
        dashboard.type({"Pinned buses": "8"})
    page.get_by_text("Equipment", exact=True).click()
    dashboard.type(PRICES)
    page.get_by_text("Resilience").click()
    page.get_by_text("Survive the loss of any PMU").click()
    expect(dashboard.news).to_contain_text("PMU loss")
    dashboard.idle()
    for label, typed in PRICES.items():
        expect(field(dashboard, label)).to_have_value(typed)
    apply(dashboard, "equipment")
    expect(dashboard.news).to_contain_text("10,000 per PMU · 120,000 per substation")
    with dashboard.panel("Type lists"):
        expect(field(dashboard, "Pinned buses")).to_have_value("8")
        apply(dashboard, "lists")
    assert dashboard.marked("pinned") == {"8"}

    # A field whose own value changes shows that value, and submits it too.
    dashboard.type({"PMU cost": "77", "Current channels": "3"})
    dashboard.press("Undo")
    dashboard.press("Undo")
    expect(field(dashboard, "PMU cost")).to_have_value("1")
    apply(dashboard, "equipment")
    expect(dashboard.news).to_contain_text("3 channels")
    expect(dashboard.news).not_to_contain_text("77 a PMU")


def test_a_menu_stays_open_while_its_panel_opens(dashboard):
    page = dashboard.open(grid="case14").page
    # Animations crawl, so that the menu is opened before the panel has come to rest.
    tools = page.context.new_cdp_session(page)
    tools.send("Animation.enable")
    tools.send("Animation.setPlaybackRate", {"playbackRate": 0.02})
    page.evaluate("window.scrolls = 0; addEventListener('scroll', () => window.scrolls++, true)")
    page.get_by_text("Solver settings").click()
    page.get_by_role("combobox", name="Method").focus()
    page.keyboard.press("ArrowDown")
    dashboard.idle()
    assert (page.get_by_role("option").count(), page.evaluate("window.scrolls")) == (5, 0)

"""Costs, rules and solver options, set on screen."""

from playwright.sync_api import expect

from pmu_planner import Problem, Study, load_grid, save_study
from tests.browser.driver import CHECKOUT, rows_of


def sites(dashboard):
    return {row["bus"]: row for row in rows_of(dashboard.download("Sites (CSV)"))}


def import_sites(dashboard, path):
    with dashboard.panel("Import"):
        dashboard.give_file("Import a sites table", path)


def type_cost(dashboard, row, cost, heading="Cost"):
    """The table is a canvas, so its cells are reached by the keyboard."""
    keys = dashboard.page.keyboard
    dashboard.page.get_by_test_id("stDataFrame").click(position={"x": 20, "y": 50 + 33 * row})
    headings = dashboard.page.locator('[data-testid="stDataFrame"] th')
    expect(headings.filter(has_text=heading).first).to_be_attached()
    column = headings.all_text_contents().index(heading)
    for at in range(column + 1):
        # For screen readers, the canvas holds a table that follows its selection.
        cell = dashboard.page.get_by_test_id(f"glide-cell-{at}-{row}")
        expect(cell).to_have_attribute("aria-selected", "true")
        keys.press("ArrowRight" if at < column else "Enter")
    dashboard.page.locator("#portal input").fill(cost)
    expect(dashboard.page.locator("#portal input")).to_have_value(cost)
    keys.press("Enter")
    dashboard.idle()


def test_sites_by_cell_by_voltage_and_by_file(dashboard, tmp_path):
    page = dashboard.open("sites", grid="case118").page
    type_cost(dashboard, 0, "0.25")
    type_cost(dashboard, 1, "7")
    dashboard.press("Undo")

    with dashboard.panel("Set many buses"):
        page.get_by_role("spinbutton", name="Cost").fill("3")
        dashboard.pick("Voltage levels", "345 kV")
        dashboard.press("Apply")
    before = sites(dashboard)
    expected = {bus: "3" if row["kv"] == "345" else "1" for bus, row in before.items()}
    assert {bus: row["cost"] for bus, row in before.items()} == {**expected, "1": "0.25"}
    assert "3" in expected.values()

    (tmp_path / "bad.csv").write_text("bus,cost\n4,9\n5,-2\n999,1\n6,dear\n")
    import_sites(dashboard, tmp_path / "bad.csv")
    for fault in ("-2", "999", "dear"):
        expect(page.get_by_role("alert")).to_contain_text(fault)
    assert sites(dashboard) == before

    (tmp_path / "good.csv").write_text("bus;status\n10;installed\n")
    import_sites(dashboard, tmp_path / "good.csv")
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(dashboard.news).to_contain_text("1 installed already")


def test_a_substation_has_one_cost(dashboard):
    dashboard.open("sites", grid="case14")
    type_cost(dashboard, 3, "50", "Substation cost")
    # Transformers join bus 4 to 7 and 9, and bus 8 stands on bus 7's tertiary.
    priced = {bus for bus, row in sites(dashboard).items() if row["substation_cost"] == "50"}
    assert {"4", "7", "9"} <= priced <= {"4", "7", "8", "9"}
    expect(dashboard.news).to_contain_text("substation")


def test_rules_methods_and_resilience(dashboard):
    page = dashboard.open("rules", grid="case14").page
    # The literature's counts for IEEE 14, whose one zero-injection bus is 7.
    expect(dashboard.figure("Power domination")).to_have_text("2 PMUs")
    expect(dashboard.figure("Zero injection")).to_have_text("3 PMUs")
    expect(dashboard.figure("Direct measurement")).to_have_text("4 PMUs")
    dashboard.click_bus("7")
    expect(dashboard.figure("Zero injection")).to_have_text("4 PMUs")
    dashboard.press("Reset to the file's")

    dashboard.go("Plan")
    dashboard.choose("Rule", "Zero injection")
    expect(dashboard.figure("PMUs")).to_have_text("3")
    assert dashboard.marked("zero-injection") == {"7"}

    page.get_by_text("Solver settings").click()
    dashboard.choose("Method", "infection (Model 4)")
    expect(page.get_by_role("alert")).to_contain_text("does not apply")
    expect(page.get_by_role("combobox", name="Method")).to_have_value("fast (default)")

    dashboard.choose("Rule", "Direct measurement")
    page.get_by_text("Resilience").click()
    page.get_by_text("Survive the loss of any PMU").click()
    expect(dashboard.figure("PMUs")).to_have_text("9")


def test_installed_pmus_are_typed_limited_and_rewired(dashboard, tmp_path):
    grid = load_grid(CHECKOUT / "sample_grids" / "two_areas.raw")
    save_study(Study(Problem(grid, area="Highland", channels=2)), tmp_path / "study.json")
    page = dashboard.open("grid", grid="case14").page
    dashboard.upload(tmp_path / "study.json")
    dashboard.go("Plan")
    with dashboard.panel("Type lists"):
        dashboard.type({"Installed PMUs": "101"})
        dashboard.press("Apply")
    assert dashboard.marked("installed") == {"101"}
    warning = page.get_by_text("is taken to read every circuit")
    expect(warning).to_be_visible()
    dashboard.press("Limit to 2 circuits")
    expect(warning).to_be_hidden()

    def wired():
        return [far for near, far in dashboard.marked_ends("wired") if near == "101"]

    guessed = wired()
    assert len(guessed) == 2

    dashboard.go("Sites")
    table = page.locator('[data-testid="stDataFrame"] table')
    expect(table).to_have_attribute("aria-rowcount", "25")
    dashboard.press("Whole grid")
    expect(table).to_have_attribute("aria-rowcount", "48")
    dashboard.press("Installed PMUs")
    other = min(set(grid.ids_of(grid.neighbours[grid.index("101")])) - set(guessed))
    dashboard.pick("It reads the circuits to", other)
    dashboard.press("Apply")
    dashboard.go("Plan")
    assert wired() == sorted([*guessed, other])
    with dashboard.panel("Type lists"):
        dashboard.type({"Installed PMUs": ""})
        dashboard.press("Apply")
    assert dashboard.marked("installed") == set()


def test_a_row_of_the_study_area_edits_its_own_bus(dashboard, tmp_path):
    grid = load_grid(CHECKOUT / "sample_grids" / "two_areas.raw")
    save_study(Study(Problem(grid, area=grid.facts.areas["201"])), tmp_path / "study.json")
    dashboard.open("grid", grid="case14").upload(tmp_path / "study.json")
    dashboard.go("Sites")
    type_cost(dashboard, 0, "7")
    assert [bus for bus, row in sites(dashboard).items() if row["cost"] == "7"] == ["201"]

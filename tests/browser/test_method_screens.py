import re

from playwright.sync_api import expect

from tests.browser.driver import rows_of


def explanation(dashboard):
    return dashboard.page.locator(".st-key-explanation")


def overlays_at(dashboard, bus):
    return dashboard.map.evaluate("(map, bus) => map.probe.bus(bus).overlays", bus)


def test_a_special_fort_says_what_it_forces_under_the_rule(dashboard, tmp_path):
    # Two spurs, 1 and 2, hang on junction 3. Bus 1 has zero injection.
    grid = tmp_path / "spurs.gml"
    buses = "".join(
        f'node [ id {n} label "{n}" zero_injection {int(n == 1)} ] ' for n in range(1, 6)
    )
    edges = "".join(f"edge [ source {a} target {b} ] " for a, b in ("13", "23", "34", "45"))
    grid.write_text(f"graph [ {buses} {edges} ]")
    dashboard.open("grid", grid="case14").upload(grid)
    dashboard.go("Structure")
    expect(explanation(dashboard)).to_contain_text("1 of type I (two spurs). Here each needs")
    dashboard.click_bus("1")
    expect(explanation(dashboard)).to_contain_text("Every plan needs a PMU among buses 1, 2 and 3")
    dashboard.choose("Rule", "Zero injection")
    # Bus 1 now follows from its own equation, and a PMU there would leave bus 2 dark.
    expect(explanation(dashboard)).to_contain_text("Every plan needs a PMU among buses 2 and 3")


def test_the_decomposition_its_contraction_and_the_proof(dashboard):
    dashboard.open(grid="case_ieee30").go("Structure")
    # These buses of IEEE 30 have three or more neighbours, and 29 and 30 loop on bus 27.
    junctions = {"2", "4", "6", "9", "10", "12", "15", "22", "24", "25", "27", "28"}
    assert dashboard.marked("junction") == junctions
    assert dashboard.marked("spur") == {"11", "13", "26"}
    assert dashboard.marked("loop") == {"29", "30"}
    assert dashboard.marked("type-II") == {"27", "29", "30"}
    pmus = dashboard.marked("pmu")
    assert len(pmus) == 3
    expect(dashboard.map.get_by_label("Transformers")).to_be_disabled()

    dashboard.page.get_by_text("Junctions only").click()
    dashboard.idle()
    assert {"11", "13", "26", "29", "30"} - pmus <= dashboard.marked("contracted")
    assert dashboard.marked("contracted").isdisjoint(junctions | pmus)

    dashboard.press("Why no fewer?")
    expect(explanation(dashboard)).to_contain_text(
        "The map proves that no plan has fewer than 3 PMUs"
    )
    regions = [set(re.findall(r"\d+", row["sites"])) for row in rows_of(dashboard.download("List"))]
    assert [len(pmus & region) for region in regions] == [1, 1, 1]
    assert dashboard.marked("region") == set().union(*regions)

    dashboard.press("Verify")
    expect(explanation(dashboard)).to_contain_text("Confirmed No plan has fewer than 3 PMUs.")
    assert b"Fort 29 and 30, with nothing failed" in dashboard.download("LP file")

    dashboard.press("Tables")
    dashboard.click_bus("29")
    expect(explanation(dashboard)).to_contain_text("Type II: a loop on junction 27")

    dashboard.go("Plan")
    assert dashboard.marked("junction") == set()
    dashboard.map.get_by_role("button", name="Layers").click()
    dashboard.map.get_by_label("Structure").check()
    expect(dashboard.map.locator(".pmu-legend")).to_contain_text("Type II")
    assert dashboard.marked("junction") == junctions


def test_stepping_through_rounds_and_comparing_methods(dashboard):
    dashboard.open("solver", grid="case_ieee30")
    dashboard.choose("Solve with", "min-cardinality")
    # The one special fort of IEEE 30 is the loop on bus 27, so the first candidate is that bus.
    expect(explanation(dashboard)).to_contain_text("The candidate has 1 PMU and leaves")
    assert dashboard.marked("pmu") == {"27"}
    in_row = re.search(r"a PMU at one of (\d+)", explanation(dashboard).inner_text())[1]
    assert "Constraint added" in overlays_at(dashboard, in_row)
    dashboard.press("Next")
    expect(explanation(dashboard)).to_contain_text("The candidate has 2 PMUs")

    dashboard.press("Compare methods")
    dashboard.press("Run the methods")
    results = rows_of(dashboard.download("Comparison"))
    assert [(row["outcome"], row["best_plan"]) for row in results] == [("Proved", "3")] * 5

    dashboard.press("Linear relaxation")
    expect(dashboard.figure("Bound of the relaxation")).to_have_text("3")

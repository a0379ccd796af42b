from pmu_planner.model import Branch, Bus, Facts, Grid, Problem
from pmu_planner.plan import Plan
from pmu_planner.reports import html_report
from pmu_planner.reports.one_line import transformer_edges, voltage_levels
from pmu_planner.reports.symbols import COLOURS
from tests.oracle import grid_of
from tests.reports.test_html_report import Page

KV = {"a": 400, "b": 380, "c": 220, "d": 13.8, "e": None}
GRID = Grid(
    "Levels",
    [*(Bus(name, kv=kv) for name, kv in KV.items()), Bus("star T1", star_point=True)],
    [
        Branch("a", "b"),
        Branch("d", "e", kind="transformer"),
        *(Branch(bus, "star T1", kind="winding") for bus in "bcd"),
    ],
    facts=Facts(capacities={"d": 90.0}),
)


def test_levels_go_from_the_heaviest_down():
    levels, places = voltage_levels(GRID)
    labels = [level.label for level in levels]
    assert labels == ["380\N{EN DASH}400 kV", "220 kV", "13.8 kV", "Voltage not given"]
    assert levels[0].weight > levels[1].weight > levels[2].weight
    assert places.tolist() == [0, 0, 1, 2, 3, 1]


def test_a_grid_without_voltages_has_one_plain_level():
    (level,), places = voltage_levels(grid_of([(1, 2)]))
    assert (level.lowest, level.weight, places.tolist()) == (None, 1, [0, 0])


def test_transformers_by_kind_or_by_voltage():
    assert transformer_edges(GRID) == [(0, 1), (3, 4)]


def test_the_report_draws_a_grid_in_the_dashboards_colours():
    page = Page(html_report(Plan.checked(Problem(GRID), ["b", "d"])))
    assert (page.marks.count("#transformer"), page.marks.count("#plant")) == (2, 1)
    paints = {value for _, attributes in page.tags for value in attributes.values()}
    assert {COLOURS[name][0] for name in ("blue", "teal", "brick", "sage", "yard")} <= paints
    assert "a" in page.texts
    assert "star T1" not in page.texts

from itertools import combinations, pairwise
from math import dist

import pytest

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
    assert labels == ["400 kV", "380 kV", "220 kV", "13.8 kV", "Voltage not given"]
    assert levels[0].weight > levels[1].weight > levels[2].weight > levels[3].weight
    assert places.tolist() == [0, 1, 2, 3, 4, 2]


def ladder(voltages, lined):
    """Transformers join the voltages in a row. Those that are `lined` have a line too."""
    buses = [Bus(f"{kv}", kv=kv) for kv in voltages] + [Bus(f"far {kv}", kv=kv) for kv in lined]
    steps = [Branch(f"{high}", f"{low}") for high, low in pairwise(voltages)]
    return Grid("Ladder", buses, steps + [Branch(f"{kv}", f"far {kv}") for kv in lined])


@pytest.mark.parametrize(
    "voltages",
    [(420, 300, 135), (161, 138, 115), (20, 10, 0.4), (750, 400, 380, 330, 220, 154, 150)],
)
@pytest.mark.parametrize("theme", [0, 1])
def test_each_voltage_of_a_grid_looks_different(voltages, theme):
    levels, _ = voltage_levels(ladder(voltages, voltages))
    assert [level.lowest for level in levels] == list(voltages)
    paints = [bytes.fromhex(COLOURS[level.colour][theme][1:]) for level in levels]
    assert min(dist(*pair) for pair in combinations(paints, 2)) > 40


def test_among_many_voltages_the_terminals_are_one_level():
    levels, _ = voltage_levels(ladder((500, 230, 161, 115, 24, 18, 13.8), (500, 230, 161, 115)))
    assert [level.label for level in levels[3:]] == ["115 kV", "13.8\N{EN DASH}24 kV"]


def test_more_voltages_than_colours_are_joined_where_they_are_nearest():
    voltages = (765, 500, 345, 230, 220, 138, 69, 66, 34.5)
    levels, places = voltage_levels(ladder(voltages, voltages))
    assert places[: len(voltages)].tolist() == [0, 1, 2, 3, 3, 4, 5, 5, 6]
    assert len({level.colour for level in levels}) == 7


def test_a_grid_without_voltages_has_one_plain_level():
    (level,), places = voltage_levels(grid_of([(1, 2)]))
    assert (level.lowest, level.weight, places.tolist()) == (None, 1, [0, 0])


def test_transformers_by_kind_or_by_voltage():
    assert transformer_edges(GRID) == [(0, 1), (3, 4)]


def test_the_report_draws_a_grid_in_the_dashboards_colours():
    page = Page(html_report(Plan.checked(Problem(GRID), ["b", "d"])))
    assert (page.marks.count("#transformer"), page.marks.count("#plant")) == (2, 1)
    paints = {value for _, attributes in page.tags for value in attributes.values()}
    assert {COLOURS[name][0] for name in ("blue", "teal", "sand", "sage", "yard")} <= paints
    assert "a" in page.texts
    assert "star T1" not in page.texts

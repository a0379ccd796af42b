from dataclasses import replace
from threading import Event

import pytest

from pmu_planner import Branch, Bus, Grid, InputError, Plan, Problem, solve, solve_problem
from pmu_planner.analysis import SitingReport, siting_report
from pmu_planner.model import Facts

# A star: one PMU at its centre observes it, and each rule asks for one on another leaf.
STAR = Grid(
    "Star",
    [Bus(bus, kv=400 if bus == "1" else 110) for bus in "012345"],
    [Branch("0", leaf) for leaf in "12345"],
    facts=Facts(
        substations={bus: f"S{bus}" for bus in "012345"},
        areas=dict(zip("012345", "AAAABA", strict=True)),
        capacities={"2": 500.0},
        dc_terminals=frozenset("3"),
    ),
)
RULES = Problem(
    STAR, "direct", require_kv=300, require_plants=100, require_ties=True, require_dc=True
)


def test_each_element_has_its_pmu_and_the_rules_their_price():
    report = siting_report(solve_problem(RULES))
    met = [(row[0], row[2]) for row in report.table().rows]
    assert met == [("voltage", "1"), ("plant", "2"), ("tie", "0"), ("DC terminal", "3")]
    assert report.added_cost == (3, 3)
    assert "The rules add 3 PMUs: the best plan without them has 1." in report.summary
    priced = siting_report(solve_problem(replace(RULES, pmu_cost=0.1, substation_cost=0.2)))
    assert "The rules add 0.9 to the cost" in priced.summary


def test_without_both_proofs_there_is_only_a_range():
    plan = Plan.checked(RULES, range(5), lower_bound=3)
    report = SitingReport(plan, Plan.checked(Problem(STAR, "direct"), [0, 1], lower_bound=1))
    assert report.added_cost == (1, 4)
    assert "between 1 and 4 PMUs" in report.summary


def test_a_stopped_search_still_brackets_the_truth():
    stop = Event()
    stop.set()
    least, most = siting_report(solve_problem(RULES), stop=stop).added_cost
    assert 0 <= least <= 3 <= most


def test_rules_that_cost_nothing_and_rules_that_cannot_be_met():
    assert "add nothing" in siting_report(solve(STAR, "direct", require_ties=True)).summary
    assert "They apply to nothing" in siting_report(solve(STAR, require_kv=765)).summary
    with pytest.raises(InputError, match="no plan"):
        siting_report(solve(STAR, require_dc=True, forbid=[3]))


def ties_of(grid, **choices):
    plan = solve(grid, require_ties=True, **choices)
    return [row[1:3] for row in siting_report(plan).table().rows]


def test_a_tie_within_a_multi_section_line_is_read_at_a_real_bus():
    facts = Facts(areas=dict(zip("1234", "AABB", strict=True)), line_points=frozenset("23"))
    line = Grid(
        "Line", map(Bus, "1234"), [Branch(*ends) for ends in ("12", "23", "34")], facts=facts
    )
    assert ties_of(line) == ties_of(line, area="A") == [("the tie 1 to 2", "1")]
    assert ties_of(line, area="B") == [("the tie 3 to 4", "4")]


@pytest.mark.parametrize(("most", "odd"), ["AB", "BA"])
def test_a_three_winding_transformer_ties_areas_whatever_their_names(most, odd):
    buses = [*map(Bus, "123"), Bus("star", star_point=True)]
    windings = [Branch(bus, "star", kind="winding") for bus in "123"]
    grid = Grid("Star", buses, windings, facts=Facts(areas={"1": most, "2": most, "3": odd}))
    assert ties_of(grid) == ties_of(grid, area=odd) == [("the tie 3 to star", "3")]
    assert [at for _, at in ties_of(grid, area=most)] == ["1", "2"]

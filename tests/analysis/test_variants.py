"""Variants side by side."""

from dataclasses import replace

import networkx as nx
import pytest

from pmu_planner import InputError, Plan, Problem, Study, Variant, load_grid, solve_problem
from pmu_planner.analysis import compare_variants, expected_errors, single_failures, variants
from pmu_planner.analysis.differences import differences
from pmu_planner.model import OPTIONS, ReportSettings
from pmu_planner.reports import html_table
from tests.equipment_oracle import equipment_problem
from tests.oracle import grid_of

RING = Problem(grid_of(nx.cycle_graph(6)), "direct", pmu_cost=10, substation_cost=5)
BASE = Variant("base_1", Plan.checked(RING, [0, 3], 30))
SAFE = Variant("N-1", Plan.checked(replace(RING, survive="pmu-loss"), [0, 1, 3, 4], 60))
OTHER = Variant("Other", Plan.checked(replace(RING, forbidden=[3]), [0, 2, 4], 30))


def cells(comparison):
    return {label: list(texts) for label, *texts in comparison.side_by_side().rows}


def test_what_surviving_a_loss_costs():
    study = Study(
        SAFE.plan.problem, SAFE.plan, variants=[BASE], report=ReportSettings(currency="$")
    )
    found = compare_variants(study)
    assert found.summary == (
        'The present plan costs $30 more than "base_1". '
        "2 substations get a new PMU in both plans, and can be ordered first."
    )
    # Of the ring's six branches, the base plan needs the four at its PMUs.
    assert cells(found) == {
        "Failures to survive": ["none", "PMU loss"],
        "Substations": ["2", "4"],
        "PMUs": ["2", "4"],
        "Cost": ["$30", "$60"],
        "Difference in cost": ["", "+$30 (+100.0%)"],
        "Gap": ["0% (proved)", "0% (proved)"],
        "PMU losses survived": ["0 of 2", "all 4"],
        "Branch outages survived": ["2 of 6", "all 6"],
    }
    assert ">base_1</th>" in html_table(found.side_by_side())
    assert compare_variants(study.with_variant("N-1")).present == "N-1"


def test_what_two_share_and_what_all_use():
    found = compare_variants([BASE, SAFE, OTHER])
    assert found.shared == ("Bus 0",)
    assert found.overlap("N-1", "Other") == (("Bus 0", "Bus 4"), ("Bus 1", "Bus 3"), ("Bus 2",))
    assert found.substation_table().rows[0][2:] == (True, ("base_1", "N-1", "Other"), 1, 1)
    assert 'since "Other" is not proved optimal' in found.summary
    assert [row["cost_difference"] for row in found.table().records()] == [0, 30, 15]
    with pytest.raises(InputError, match="no variant 'X'"):
        found.overlap("N-1", "X")


def test_an_installed_pmu_is_not_ordered_and_a_renamed_substation_is_still_shared():
    there = replace(RING, installed=[0])
    plans = (Plan.checked(one, [0, 3]) for one in (there, replace(there, substations={3: "Oak"})))
    assert compare_variants(map(Variant, "AB", plans)).shared == ("Bus 3",)


def test_money_is_not_set_against_a_number_of_pmus():
    bare = Variant("Bare", Plan.checked(Problem(RING.grid, "direct"), [0, 3], 2))
    found = compare_variants([bare, SAFE])
    assert "cannot be compared: only one has prices" in found.summary
    assert found.table().records()[1]["cost_difference"] is None


def test_different_grids_share_no_substation():
    path = Plan.checked(replace(RING, grid=grid_of(nx.path_graph(6))), [0, 3, 4])
    found = compare_variants([BASE, Variant("Path", path)])
    assert (found.same_grid, found.shared) == (False, ())
    assert list(cells(found))[:2] == ["Grid", "Substations"]


@pytest.mark.parametrize("seed", range(12))
def test_failures_agree_with_trying_every_one(seed):
    problem = equipment_problem(seed, survive=[], buses=6)
    cases = {f"Clock {bus}": [("pmu", bus)] for bus in problem.grid.ids[:2]}
    strict = replace(problem, survive="substation-loss", contingencies=cases)
    plans = [plan for plan in map(solve_problem, (problem, strict)) if not plan.conflict]
    plans = plans or [SAFE.plan]
    found = compare_variants(map(Variant, "AB", plans))
    for plan, performance in zip(plans, found.performances, strict=True):
        report = single_failures(plans[-1].problem, plan.devices)
        for kind, tally in report.tallies.items():
            lost = sum(blackout.failure is kind for blackout in report.blackouts)
            assert performance.failures[kind] == (tally.tested - lost, tally.tested)


def test_the_worst_error_is_given_without_a_target():
    plan = solve_problem(Problem(load_grid("case14"), "zero-injection"))
    (row,) = compare_variants([Variant("A", plan)]).table().records()
    assert row["worst_error_percent"] == pytest.approx(100 * expected_errors(plan).worst.error)


def test_an_earlier_comparison_saves_examining_the_same_plans(monkeypatch):
    earlier, examined, examine = compare_variants([BASE, SAFE]), [], variants._performance
    monkeypatch.setattr(
        variants, "_performance", lambda *given: examined.append(given[0]) or examine(*given)
    )
    listed = [Variant("Renamed", SAFE.plan), BASE, OTHER]
    found = compare_variants(listed, earlier=earlier)
    assert examined == [OTHER.plan]
    assert found == compare_variants(listed)
    # Another kind of failure has to be tried on all of them.
    strict = Variant("Strict", solve_problem(replace(RING, survive="substation-loss")))
    assert compare_variants([BASE, strict], earlier=found) == compare_variants([BASE, strict])


def test_every_option_shows_when_it_alone_differs():
    grid = load_grid("case39")
    values = {
        "rule": "direct",
        "survive": "pmu-loss",
        "area": "1",
        "zero_injection": ["5"],
        **dict.fromkeys(("pinned", "forbidden", "installed", "exempt", "excused"), ("2",)),
        **dict.fromkeys(("min_kv", "require_kv", "require_plants"), 345),
        **dict.fromkeys(("pmu_cost", "substation_cost", "channels", "pmus_per_bus"), 2),
        **dict.fromkeys(("require_ties", "require_dc", "prefer_redundancy"), True),
        **dict.fromkeys(("max_error", "error", "injection_error"), 0.02),
        "contingencies": {"Clock": [("pmu", "2")]},
        "costs": {"2": 3},
        "substations": {"2": "Oak"},
        "substation_costs": {grid.substations[0]: 3},
        "meters": [("flow", "1", "2")],
    }
    for option in OPTIONS:
        (found,) = differences([Problem(grid), Problem(grid, **{option.name: values[option.name]})])
        assert (found.option, len(set(found.values))) == (option.name, 2)


def test_long_lists_are_told_by_what_sets_them_apart():
    lists = ([0, 1, 2, 3], [0, 1, 2, 5], [])
    (found,) = differences([replace(RING, pinned=pins) for pins in lists])
    assert found.values == ("4 in all, with 3", "4 in all, with 5", "none")


def test_nothing_unchecked_is_compared():
    with pytest.raises(InputError, match="no plan to compare"):
        compare_variants(Study(RING))
    with pytest.raises(InputError, match="fails the check"):
        compare_variants([BASE, Variant("Short", replace(BASE.plan, pmus=("0",)))])

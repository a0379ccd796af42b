"""What disjoint fort neighbourhoods are said to prove, against brute force."""

from functools import cache
from threading import Event

import pytest

import pmu_planner as pp
from pmu_planner.analysis.floor import checked_floor, find_floor
from pmu_planner.errors import CheckError
from pmu_planner.model import Problem, Rule
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import solve_problem
from tests.analysis.cases import every_combination
from tests.equipment_oracle import EquipmentOracle, equipment_problem, failure_problem
from tests.oracle import Oracle, grid_of, random_problem, subsets


@pytest.mark.sampled
@every_combination
def test_no_plan_is_below_the_floor_under_any_option(rule, survive):
    for seed in range(8):
        assert_floor_holds(equipment_problem(seed, rule, survive, buses=5))


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
def test_no_plan_is_below_the_floor_under_any_failure(rule):
    for seed in range(25):
        assert_floor_holds(failure_problem(seed, rule, buses=5))


def assert_floor_holds(problem):
    if (plan := solve_problem(problem)).status is Status.INFEASIBLE:
        return
    floor, oracle = find_floor(plan), EquipmentOracle(problem)
    working = list(filter(oracle.can_work, oracle.purchases()))
    least = min(map(oracle.cost, working))
    assert floor.cost <= least
    assert ("map proves" in floor.headline) == (0 < floor.cost == least)
    for new in working:
        assert len(new) + len(problem.installed) >= floor.count
        for one in floor.neighbourhoods:
            free = sum(new.count(bus) - (bus in problem.pinned) for bus in one.sites)
            assert free >= one.needs


@pytest.mark.parametrize("survive", ["pmu-loss", "substation-loss"])
def test_a_fort_of_excused_buses_needs_no_second_pmu(survive):
    islands = grid_of([(0, 1), (2, 3)])
    floor = find_floor(pp.solve(islands, survive=survive, excused=[0, 1]))
    assert floor.headline == "The map proves that no plan has fewer than 3 PMUs."
    assert "each needs a PMU, and 1 of them a second" in floor.explanation


@pytest.mark.parametrize("rule", Rule)
def test_it_finds_as_many_as_there_are(rule):
    for seed in range(10):
        problem = random_problem(seed, rule, most_buses=8, sites=False)
        if (plan := solve_problem(problem)).status is Status.INFEASIBLE:
            continue
        oracle, free = Oracle(problem), set(problem.grid.ids) - problem.fixed - problem.barred
        rows = [row for row in subsets(free) if not oracle.works(free - row | problem.fixed)]

        @cache
        def most(left, rows=tuple(rows)):
            return max((1 + most(left - row) for row in rows if row <= left), default=0)

        assert len(find_floor(plan).neighbourhoods) == most(frozenset(free))


def test_ieee_118_is_proved_by_its_picture():
    floor = find_floor(pp.solve(pp.load_grid("case118")))
    buses = [bus for one in floor.neighbourhoods for bus in one.buses]
    assert len(buses) == len(set(buses))
    assert floor.headline == "The map proves that no plan has fewer than 8 PMUs."


def test_a_ring_needs_more_than_any_packing_shows():
    # Each row of a ring of seven has three buses: two rows fit, and three PMUs are needed.
    problem = Problem(grid_of((bus, (bus + 1) % 7) for bus in range(7)), "direct")
    floor = find_floor(solve_problem(problem))
    assert floor.headline == "The map explains 2 of the 3 PMUs that every plan needs."
    unproved = find_floor(Plan.checked(problem, [0, 2, 4, 6]))
    assert "every plan needs 2 PMUs. This one needs 4 and is not proved" in unproved.headline


def test_a_target_is_named_as_left_out():
    plan = pp.solve(pp.load_grid("case14"), max_error=0.006)
    floor = find_floor(plan)
    assert floor.count == 2 < plan.count
    assert not floor.is_proof
    assert "the accuracy target" in floor.explanation


def test_stop_keeps_what_is_found_and_true():
    plan, stop = pp.solve(pp.load_grid("case300")), Event()
    stop.set()
    assert 0 < find_floor(plan, stop=stop).count <= plan.count


def test_the_checker_refuses_false_and_overlapping_forts():
    grid = grid_of([(0, 1), (0, 2), (0, 3), (0, 4)])
    plan = solve_problem(Problem(grid))
    assert checked_floor(plan, [[1, 2]]).is_proof
    with pytest.raises(CheckError, match="No further PMU"):
        checked_floor(plan, [[1]])
    with pytest.raises(CheckError, match="share 0"):
        checked_floor(plan, [[1, 2], [3, 4]])

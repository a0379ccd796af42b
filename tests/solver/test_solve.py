"""What a planner relies on beyond the count: repeatable, steady, stoppable, clear."""

import random
import subprocess
import sys
import threading

import networkx as nx
import numpy as np
import pytest

from pmu_planner import InputError, Plan, Problem, load_grid, observe, solve
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.requirements.fort_search import FortSearch
from pmu_planner.structure import junction_partition, special_fort_neighbourhoods
from tests.oracle import grid_of


@pytest.mark.parametrize("case", ["case_ieee30", "case300", "case1354pegase", "case2383wp"])
def test_the_first_rows_are_the_special_fort_neighbourhoods(case):
    grid = load_grid(case)
    junctions = set(junction_partition(grid).junctions)
    rows = FortSearch(Instance.of(Problem(grid))).finder.special_forts(grid.adjacency).rows
    compiled = [sorted(junctions.intersection(grid.ids_of(row))) for row in rows]
    assert sorted(compiled) == sorted(
        sorted(s.junctions) for s in special_fort_neighbourhoods(grid)
    )
    assert solve(grid).initial_rows == len(rows)


def test_ieee_14_has_a_plan_of_two_without_its_junctions():
    grid = load_grid("case14")
    plan = solve(grid, forbid=junction_partition(grid).junctions)
    assert (plan.status, plan.count) == ("optimal", 2)


def test_the_same_input_gives_the_same_plan():
    grid = load_grid("case_ACTIVSg2000")
    assert len({solve(grid, "zero-injection-forcing").pmus for _ in range(2)}) == 1


@pytest.mark.parametrize("rule", ["power-domination", "zero-injection"])
def test_a_plan_that_is_still_optimal_stays_as_it_is(rule):
    grid = load_grid("case1354pegase")
    for plan in (solve(grid, rule), solve(grid, rule, prefer_redundancy=True)):
        spare = next(bus for bus in grid.ids if bus not in plan.pmus)
        assert solve(grid, rule, pin=plan.pmus[:3], forbid=[spare], start=plan).pmus == plan.pmus


@pytest.mark.slow
@pytest.mark.parametrize("choice", ["pin", "forbid"])
def test_one_click_moves_few_pmus(choice):
    grid = load_grid("case2869pegase")
    plan = solve(grid)
    for bus in random.Random(0).sample(plan.pmus if choice == "forbid" else grid.ids, 20):
        after = solve(grid, start=plan, **{choice: [bus]})
        assert after.cost == solve(grid, **{choice: [bus]}).cost
        assert len(set(plan.pmus) - set(after.pmus)) <= 4


def test_a_pin_that_costs_one_more_removes_nothing():
    grid = load_grid("case118")
    plan = solve(grid)
    later = (solve(grid, pin=[bus], start=plan) for bus in grid.ids)
    dearer = [after for after in later if after.count > plan.count]
    assert dearer
    assert all(set(plan.pmus) < set(after.pmus) for after in dearer)


def stopped():
    stop = threading.Event()
    stop.set()
    return stop


@pytest.mark.parametrize("survive", [None, "pmu-loss"])
@pytest.mark.parametrize("cut", [{"time_limit": 0}, {"stop": stopped()}], ids=["limit", "stop"])
def test_a_solve_cut_short_gives_a_checked_plan_and_a_bound(cut, survive):
    grid = load_grid("case300")
    plan = solve(grid, survive=survive, **cut)
    assert plan.status == "feasible"
    assert observe(grid, plan.pmus).observable
    assert plan.lower_bound < solve(grid, survive=survive).cost <= plan.cost < len(grid.buses)


def test_progress_brings_plans_and_can_stop_the_solve():
    grid, stop, seen = grid_of(nx.grid_2d_graph(40, 40)), threading.Event(), []
    plan = solve(grid, "direct", stop=stop, progress=lambda plan: (seen.append(plan), stop.set()))
    assert plan.status == "feasible"
    assert observe(grid, seen[0].pmus, "direct").observable
    # The domination number of this grid graph is 42 * 42 // 5 - 4 (Gonçalves et al., 2011).
    assert seen[0].lower_bound <= plan.lower_bound <= 348 <= plan.cost <= seen[0].cost


def test_the_history_closes_in_from_both_sides():
    plan = solve(load_grid("case300"))
    assert (np.diff([one.lower_bound for one in plan.history]) >= 0).all()
    assert (np.diff([one.best_cost for one in plan.history]) <= 0).all()
    assert plan.history[-1].lower_bound == plan.history[-1].best_cost == 30
    for one in plan.history:
        assert not set(one.candidate) & set(one.rows.items)


def test_impossible_bans_are_explained():
    plan = solve(grid_of(nx.star_graph(3)), forbid=[0, 1, 2])
    assert str(plan.conflict) == (
        "Buses 1 and 2 cannot be observed. Allow a PMU at one or more of the forbidden "
        "buses 0, 1 and 2."
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"pin": [99]}, "IEEE 14 has no bus '99'."),
        ({"pin": [3], "forbid": ["3"]}, "Bus 3 cannot be both pinned and forbidden."),
        ({"rule": "magic"}, "Unknown rule 'magic': use power-domination"),
        ({"survive": "flood"}, "Unknown failure 'flood'"),
        ({"method": "guess"}, "Unknown method 'guess'"),
        ({"costs": {4: -1}}, "The cost of bus 4 is '-1'"),
        ({"costs": {4: "dear"}}, "The cost of bus 4 is 'dear'"),
        ({"costs": {4: 1e9, 5: 999999999.000001}}, "round them to fewer decimals"),
        ({"time_limit": -1}, "The time limit is -1"),
        ({"seed": -1}, "The seed is -1"),
        ({"seed": 1.5}, "The seed is 1.5: give a whole number"),
        ({"time_limit": "3"}, "The time limit is '3'"),
        ({"time_limit": float("nan")}, "The time limit is nan"),
        ({"start": ["4", "9"]}, "The start is a list"),
        ({"progress": True}, "give a function"),
        ({"stop": True}, "give a threading.Event"),
        ({"costs": [1, 2]}, "a mapping from bus to cost"),
        ({"survive": True}, "Unknown failure 'True'"),
    ],
)
def test_a_bad_request_names_its_cause(options, cause):
    with pytest.raises(InputError) as refusal:
        solve(load_grid("case14"), **options)
    assert cause in str(refusal.value)


def test_one_bus_name_is_not_taken_for_a_list_of_characters():
    assert "69" in solve(load_grid("case118"), pin="69").pmus


def test_warming_up_compiles_every_kernel():
    script = """
import gc, numba
from pmu_planner.compiling.cache import kernel_store
from pmu_planner.solver import warm_up
warm_up()
kernels = [one for one in gc.get_objects() if isinstance(one, numba.core.dispatcher.Dispatcher)]
ours = [one for one in kernels if one.__module__.startswith("pmu_planner") and one.stats.cache_path]
uncompiled = [one.__name__ for one in ours if not one.signatures]
print(kernel_store().is_complete(), len(ours) > 10, uncompiled)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "True True []\n", done.stderr


def test_a_solve_cut_short_is_no_worse_than_its_start():
    grid = load_grid("case2869pegase")
    start = Plan.checked(Problem(grid), solve(grid, prefer_redundancy=True).pmus)
    stop = threading.Event()
    stop.is_set = iter([False, *[True] * 100]).__next__  # One pass of the reductions, then Stop.
    assert solve(grid, start=start, stop=stop).cost == start.cost

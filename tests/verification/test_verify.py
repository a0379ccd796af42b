"""`verify` against brute force, and with a solver that hands over nothing, or lies."""

import random
import threading
from dataclasses import replace

import networkx as nx
import pytest

from pmu_planner import (
    InputError,
    Plan,
    Problem,
    Rule,
    Status,
    html_report,
    load_grid,
    solve,
    solve_problem,
)
from pmu_planner.analysis import verification, verify
from pmu_planner.model import Failure, Listed
from pmu_planner.verification.hints import FortHint, ItemHint
from tests.equipment_oracle import EquipmentOracle, failure_problem, pairs
from tests.oracle import grid_of


def no_hints(plan, clock, seed):
    return [], ()


def wrong_hints(plan, clock, seed):
    problem, rng = plan.problem, random.Random(seed)
    size, circuits = len(problem.grid.buses), range(len(problem.grid.branches))
    failed = [
        None,
        None,
        (Failure.PMU_LOSS, 0),
        (Failure.SUBSTATION_LOSS, 0),
        (Listed.CONTINGENCY, 0),
    ]
    failed += [(Failure.BRANCH_OUTAGE, circuit) for circuit in circuits]
    sets = [rng.sample(range(size), rng.randint(1, size)) for _ in range(40)]
    items = [
        frozenset((bus, rng.randrange(2), rng.choice([None, *circuits])) for bus in one)
        for one in sets
    ]
    forts = [FortHint(frozenset(one), rng.choice(failed)) for one in sets]
    forts += [FortHint(frozenset([bus])) for bus in range(size)]
    return [*forts, *map(ItemHint, items[:8])], ()


@pytest.mark.parametrize("hints", [verification.rows_to_verify, no_hints, wrong_hints])
@pytest.mark.parametrize("rule", Rule)
def test_the_verified_bound_is_the_optimum_of_brute_force(rule, hints, monkeypatch):
    monkeypatch.setattr(verification, "rows_to_verify", hints)
    plans = 0
    for seed in range(16):
        problem = failure_problem(seed, rule)
        oracle = EquipmentOracle(problem)
        optimum, claim = oracle.optimum(), Plan(problem, Status.INFEASIBLE)
        found = verify(claim, seed=seed)
        assert found.confirmed is (optimum is None), seed
        if optimum is not None:
            assert found.cheaper.exact_cost == optimum, seed
            assert oracle.works(pairs(problem, found.cheaper.devices))
            again = verify(found.cheaper, seed=seed)
            assert (again.confirmed, again.verified_bound) == (True, float(optimum)), seed
            plans += 1
    assert plans > 5


@pytest.mark.parametrize("hints", [verification.rows_to_verify, no_hints])
def test_an_accuracy_target_is_covered(hints, monkeypatch):
    monkeypatch.setattr(verification, "rows_to_verify", hints)
    grid = load_grid("case14")
    plan, without = (solve(grid, "zero-injection", max_error=limit) for limit in (0.006, None))
    assert plan.count > without.count
    assert verify(plan).confirmed
    padded = solve(grid, "zero-injection", max_error=0.006, pin=grid.ids[:9])
    found = verify(Plan(plan.problem, Status.OPTIMAL, padded.pmus, padded.cost, padded.cost))
    assert (found.confirmed, found.cheaper.count) == (False, plan.count)


def test_a_plan_that_fails_is_refuted_with_the_reason():
    problem = Problem(load_grid("case14"), "direct")
    found = verify(Plan(problem, Status.OPTIMAL, ("2", "6"), 2, 2))
    assert (found.confirmed, found.fault) == (
        False,
        "These buses are not observed: 7, 8, 9, 10 and 14.",
    )
    with pytest.raises(InputError, match="No model was made"):
        found.lp()
    understated = verify(replace(solve_problem(problem), cost=3, lower_bound=3))
    assert (understated.confirmed, understated.fault) == (False, "It costs 4, not 3.")


def test_a_stopped_verification_decides_nothing():
    plan, stop = solve(load_grid("case118")), threading.Event()
    stop.set()
    for found in (verify(plan, stop=stop), verify(plan, time_limit=0)):
        assert (found.confirmed, found.verified_bound) == (None, 0)
        assert found.summary.startswith("Not decided. So far: no plan has fewer than 0 PMUs.")


def test_the_report_says_that_a_plan_was_confirmed():
    plan = solve(grid_of(nx.cycle_graph(7)), "direct")
    page = html_report(plan, verification=verify(plan))
    assert "confirmed. No plan has fewer than 3 PMUs." in page
    assert "HiGHS works in floating point." in page
    assert "onfirmed" not in html_report(plan)
    with pytest.raises(InputError, match="another plan"):
        html_report(solve(plan.problem.grid), verification=verify(plan))

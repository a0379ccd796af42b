"""The accuracy target, against brute force with dense algebra of its own."""

import os
import random
import threading
from dataclasses import replace
from itertools import combinations

import pytest

from pmu_planner import Device, InputError, Plan, Problem, Study, load_grid, solve, solve_problem
from pmu_planner.analysis import (
    NoPowerFlowError,
    accuracy_curve,
    alternative_plans,
    best_coverage,
    expected_errors,
    explain_pmu,
)
from pmu_planner.electrical import checked_plan
from pmu_planner.errors import CheckError
from pmu_planner.formats.reopening import read_study
from pmu_planner.formats.study import dump_study
from pmu_planner.model import Rule
from tests.electrical.dense import Dense, random_grid, random_meters
from tests.equipment_oracle import EquipmentOracle, pairs
from tests.oracle import grid_of
from tests.reference import reference_grid, reference_rows

MORE = int(os.environ.get("MORE", 1))


class AccuracyOracle(EquipmentOracle):
    def __init__(self, problem):
        super().__init__(problem)
        self.dense = Dense(problem)
        self.home = dict(zip(self.grid.ids, self.grid.substations, strict=True))

    def worst(self, pmus):
        return self.dense.worst([Device(bus, tuple(circuits)) for bus, circuits in pmus])

    def works(self, pmus):
        observes = self.covered(pmus) == self.required
        return observes and self.worst(pmus) <= self.problem.max_error * (1 + 1e-9)


def random_problem(grid, rng, *, equipment):
    def some(share):
        return {bus for bus in grid.ids if rng.random() < share}

    installed, area = some(0.08), rng.choice([None, None, 1]) if equipment else None
    pinned = set() if area else some(0.05) - installed
    problem = Problem(
        grid,
        rng.choice(list(Rule)),
        installed=installed,
        pinned=pinned,
        forbidden=some(0.12) - pinned - installed,
        exempt=some(0.1),
        costs={bus: rng.choice([0, 0.5, 2, 3.1]) for bus in sorted(some(0.3))},
        survive=rng.choice([(), (), (), "pmu-loss", "branch-outage"]),
        max_error=rng.uniform(0.0035, 0.012),
        injection_error=rng.choice([0.03, 0.3]),
    )
    if not equipment:
        return problem
    currents = [("current", *ends[:2]) for ends in grid.branches if ends[0] in installed]
    return replace(
        problem,
        area=area,
        channels=rng.choice([None, 0, 1, 1, 2, 2]),
        pmus_per_bus=rng.choice([1, 1, 2]),
        substation_cost=rng.choice([0, 1.5]),
        meters=random_meters(grid, rng) + currents[:1],
    )


def assert_exact(plan):
    oracle = AccuracyOracle(plan.problem)
    if (optimum := oracle.optimum()) is None:
        assert (plan.status, bool(plan.conflict.unobservable)) == ("infeasible", True)
        return
    assert (plan.status, plan.exact_cost) == ("optimal", optimum)
    assert oracle.works(pmus := pairs(plan.problem, plan.devices))
    assert plan.worst_expected_error == pytest.approx(oracle.worst(pmus), rel=1e-6)


@pytest.mark.sampled
@pytest.mark.parametrize(("size", "equipment"), [(9, False), (5, True)])
@pytest.mark.parametrize("seed", range(2 * MORE))
def test_the_optimum_agrees_with_brute_force(seed, size, equipment):
    grid, rng = random_grid(seed, size), random.Random(seed)
    for _ in range(15):
        assert_exact(solve_problem(random_problem(grid, rng, equipment=equipment), seed=seed))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(MORE))
def test_a_solve_from_an_earlier_plan_is_exact(seed):
    grid, rng = random_grid(seed, 8), random.Random(seed)
    problem = Problem(grid, "zero-injection", max_error=0.005)
    plan = solve_problem(problem)
    for _ in range(25):
        changes = {
            "max_error": rng.uniform(0.004, 0.011),
            "error": rng.choice([0.005, 0.01]),
            "injection_error": rng.choice([0.01, 0.5]),
            "rule": rng.choice(list(Rule)),
            "exempt": rng.sample(grid.ids, 2),
            "installed": rng.sample(grid.ids, 1),
        }
        problem = replace(problem, **dict([rng.choice(list(changes.items()))]))
        assert_exact(plan := solve_problem(problem, start=plan))
    free = replace(problem, max_error=None)
    assert solve_problem(free, start=plan).cost == solve_problem(free).cost


@pytest.mark.sampled
@pytest.mark.parametrize("row", reference_rows("accuracy_optima", lambda row: row["optimum"] < 99))
def test_the_reference_optima(row):
    target = row["max_error_percent"] / 100
    plan = solve(reference_grid(row), row["rule"], max_error=target)
    assert (plan.status, plan.count) == ("optimal", row["optimum"])
    assert Dense(plan.problem).worst(plan.devices) <= target


@pytest.fixture(scope="module")
def plan():
    return solve(load_grid("case14"), "zero-injection", max_error=0.0055)


def test_a_miss_within_the_margin_gives_a_plan_and_no_proof(plan):
    free = solve(plan.problem.grid, "zero-injection")  # The only plan of three PMUs.
    worst = expected_errors(free.problem, free.devices).worst.error
    outcomes = []
    for share in (1, 1 - 4e-9, 1 - 1e-7, 1 - 1e-4):
        found = solve_problem(replace(free.problem, max_error=worst * share), start=free)
        again = solve_problem(found.problem, start=found)
        outcomes.append((found.count, found.lower_bound, again.lower_bound))
    assert outcomes == [(3, 3, 3), (4, 3, 3), (4, 4, 4), (4, 4, 4)]


def test_a_target_out_of_reach_names_the_buses_and_their_best(plan):
    problem = replace(plan.problem, max_error=0.0028, forbidden=[4, 6, 12])
    conflict = solve_problem(problem).conflict
    best = Dense(problem).errors(set(problem.grid.ids) - problem.forbidden)
    short = {bus: e for bus, e in zip(problem.grid.ids, best, strict=True) if e > 0.0028}
    assert dict(conflict.best_errors) == pytest.approx(short)
    assert "No plan keeps every expected error within 0.28%" in str(conflict)
    assert conflict.bans
    assert solve_problem(replace(problem, forbidden=conflict.bans)).status == "infeasible"
    assert solve_problem(replace(problem, max_error=0.001)).conflict.bans == ()


def test_no_plan_is_made_without_the_check_of_its_target(plan):
    with pytest.raises(CheckError, match="not checked"):
        Plan.checked(plan.problem, plan.devices)
    with pytest.raises(CheckError, match=r"more than 0\.55% off"):
        checked_plan(plan.problem, [2, 6, 9])
    saved = dump_study(Study(plan.problem, plan))
    opened = read_study(saved, "study.json").plan
    assert (opened, opened.worst_expected_error) == (plan, plan.worst_expected_error)
    edited = read_study(saved.replace(b'"max_error": 0.0055', b'"max_error": 0.004'), "study.json")
    assert (edited.plan, "more than 0.4% off" in edited.notes[0]) == (None, True)


def test_alternatives_and_reasons_keep_the_target(plan):
    oracle, grid = AccuracyOracle(plan.problem), plan.problem.grid

    def works(buses):
        return oracle.works(pairs(plan.problem, plan.problem.devices(buses)))

    others = alternative_plans(plan, 1000)
    every = set(filter(works, combinations(grid.ids, plan.count)))
    assert {plan.pmus, *(other.pmus for other in others.plans)} == every
    for pmu in plan.pmus:
        reasons, rest = explain_pmu(plan, pmu), set(plan.pmus) - {pmu}
        sites = {bus for bus in set(grid.ids) - set(plan.pmus) if works(rest | {bus})}
        assert set(reasons.replacements) == sites
        assert "above the accuracy target" in reasons.summary


def test_what_cannot_honour_a_target_says_so(plan):
    assert "target is not taken into account" in best_coverage(plan.problem, max_pmus=2).summary
    with pytest.raises(InputError, match="does not apply to the accuracy target"):
        solve(plan.problem.grid, max_error=0.02, method="min-weight")
    with pytest.raises(NoPowerFlowError, match=r"no complete impedances.*target needs a power"):
        solve(grid_of([(1, 2)]), max_error=0.02)


def test_a_solve_that_is_stopped_at_once_has_a_checked_plan(plan):
    (stop := threading.Event()).set()
    assert solve_problem(plan.problem, stop=stop).worst_expected_error <= 0.0055
    assert not accuracy_curve(plan.problem, stop=stop).finished


def test_exact_pmus_meet_any_target(plan):
    exact = solve_problem(replace(plan.problem, error=0))
    assert (exact.count, exact.worst_expected_error) == (3, 0)


def test_the_curve_has_the_cheapest_plan_for_each_target():
    problem, seen = Problem(random_grid(0, 9), "zero-injection", max_error=0.0062), []
    curve = accuracy_curve(problem, progress=seen.append)
    first, *others = curve.points
    assert (first.target, len(seen), len(curve.table().rows)) == (None, len(others), len(seen) + 1)
    targets = [point.target for point in others]
    assert (0.0062 in targets, targets) == (True, sorted(set(targets), reverse=True))
    for point in others:
        assert_exact(point.plan)
    given = accuracy_curve(problem, [0.001, 0.006, 0.0005])
    assert [point.target for point in given.points] == [None, 0.006, 0.001]
    assert given.summary.endswith("0.1%, no plan.")
    with pytest.raises(InputError, match="accuracy target is 2"):
        accuracy_curve(problem, [2])

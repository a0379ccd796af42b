"""The default method against full enumeration, on small random problems."""

import random
from dataclasses import replace

import numpy as np
import pytest

from pmu_planner.clock import Clock
from pmu_planner.forts import ObservedSet
from pmu_planner.model import Rule, Site, SiteStatus
from pmu_planner.solver import solve_problem
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.search.reduction import reduce_choices
from tests.oracle import Oracle, random_problem

FAILURES = [["pmu-loss"], ["branch-outage"], ["pmu-loss", "branch-outage"]]


def assert_exact(problem, **options):
    plan, oracle = solve_problem(problem, **options), Oracle(problem)
    optimum = oracle.optimum()
    if optimum is None:
        assert (plan.status, plan.pmus) == ("infeasible", ())
    else:
        assert (plan.status, plan.cost, plan.lower_bound) == ("optimal", optimum, optimum)
        assert oracle.works(plan.pmus)
    return plan


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
@pytest.mark.parametrize("sites", [False, True])
def test_optimum_with_pins_bans_and_costs(rule, sites):
    for seed in range(80):
        assert_exact(random_problem(seed, rule, most_buses=10, sites=sites))


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
@pytest.mark.parametrize("survive", FAILURES, ids="+".join)
def test_optimum_that_survives_failures(rule, survive):
    for seed in range(40):
        assert_exact(random_problem(seed, rule, most_buses=8, survive=survive))


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
def test_reductions_keep_the_optimum(rule):
    """What they fix and rule out, given as pins and bans to brute force, costs no more."""
    settled = 0
    for seed in range(100, 160):
        problem = random_problem(seed, rule)
        if (optimum := Oracle(problem).optimum()) is None:
            continue
        instance, grid = Instance.of(problem, assignments=False), problem.grid
        nothing = np.zeros(len(grid.buses), bool)
        sites = reduce_choices(
            ObservedSet(instance.incidence), instance.choices, nothing, instance.tuning, Clock()
        )
        reduced = replace(
            problem,
            pinned=set(grid.ids_of(np.flatnonzero(sites.fixed))) - problem.installed,
            forbidden=grid.ids_of(np.flatnonzero(~sites.fixed & ~sites.allowed)),
        )
        assert Oracle(reduced).optimum() == optimum
        settled += instance.choices.allowed.sum() - sites.allowed.sum()
    assert settled > 100


@pytest.mark.parametrize("rule", Rule)
def test_every_row_is_met_by_every_plan(rule):
    for seed in range(40):
        problem = random_problem(seed, rule, survive=FAILURES[seed % 3] if seed % 2 else ())
        plan = solve_problem(problem)
        for row in (row for one in plan.history for row in one.rows):
            outside = set(problem.grid.ids) - set(problem.grid.ids_of(row))
            assert not Oracle(problem).works(outside)


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
def test_a_solve_from_any_earlier_plan_is_exact(rule):
    """Rows and bounds carried over must not outlive the choices that made them true."""
    for seed in range(12):
        rng, problem = random.Random(seed), random_problem(seed, rule, most_buses=8)
        buses, plan = sorted(set(problem.grid.ids) - problem.grid.star_points), None
        for _ in range(10):
            plan = assert_exact(problem, start=plan)
            site = rng.choice(
                [
                    *(Site(status=status) for status in SiteStatus),
                    Site(cost=rng.choice([0, 0.5, 4])),
                    Site(observe=rng.random() < 0.5),
                    Site(zero_injection=rng.random() < 0.5),
                ]
            )
            problem = problem.with_sites({rng.choice(buses): site})
            if rng.random() < 0.2:
                problem = replace(problem, survive=rng.choice([[], [], *FAILURES]))
            if rng.random() < 0.1:
                problem = replace(problem, rule=rng.choice(list(Rule)))


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
def test_the_most_redundant_of_the_cheapest_plans(rule):
    for seed in range(30):
        problem = random_problem(seed, rule, survive=FAILURES[seed % 3] if seed % 4 == 0 else ())
        plan = assert_exact(replace(problem, prefer_redundancy=True))
        if plan.status == "optimal":
            oracle = Oracle(problem)
            rivals = [one for one in oracle.placements() if problem.total_cost(one) == plan.cost]
            sori = (
                sum(1 + len(oracle.graph[b]) for b in one) for one in rivals if oracle.works(one)
            )
            assert (plan.redundancy, plan.redundancy_proved) == (max(sori), True)


@pytest.mark.parametrize("rule", Rule)
def test_no_pmu_is_placed_just_because_it_is_free(rule):
    for seed in range(40):
        problem = random_problem(seed, rule, survive=FAILURES[seed % 3] if seed % 4 == 0 else ())
        pmus = set(solve_problem(problem).pmus)
        assert not any(Oracle(problem).works(pmus - {pmu}) for pmu in pmus - problem.fixed)


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
def test_a_conflict_names_bans_of_which_one_must_go(rule):
    conflicts = 0
    for seed in range(120):
        problem = random_problem(seed, rule, survive=FAILURES[seed % 3] if seed % 2 else ())
        if (conflict := solve_problem(problem).conflict) is None:
            continue
        conflicts += 1
        everywhere = set(problem.grid.ids) - problem.grid.star_points
        oracle = Oracle(problem if conflict.after_failure else replace(problem, survive=()))
        lost = oracle.required - oracle.covered(everywhere - problem.forbidden)
        assert set(conflict.unobservable) == lost
        assert set(conflict.bans) <= problem.forbidden
        assert not oracle.works(everywhere - set(conflict.bans))
    assert conflicts > 5

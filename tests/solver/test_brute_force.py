"""The default method against full enumeration, on small random problems."""

import pytest

from pmu_planner.problem import Rule
from pmu_planner.solver import solve_problem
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


@pytest.mark.parametrize("rule", Rule)
@pytest.mark.parametrize("sites", [False, True])
def test_optimum_with_pins_bans_and_costs(rule, sites):
    for seed in range(80):
        assert_exact(random_problem(seed, rule, most_buses=10, sites=sites))


@pytest.mark.parametrize("rule", Rule)
@pytest.mark.parametrize("survive", FAILURES, ids="+".join)
def test_optimum_that_survives_failures(rule, survive):
    for seed in range(40):
        assert_exact(random_problem(seed, rule, most_buses=8, survive=survive))

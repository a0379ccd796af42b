"""Small seeded problems that combine every rule with sites and failures."""

from itertools import product

import pytest

from pmu_planner.model import Rule
from pmu_planner.plan import Status
from pmu_planner.solver import solve_problem
from tests.oracle import random_problem

SURVIVE = [(), ("pmu-loss",), ("branch-outage",), ("pmu-loss", "branch-outage")]

every_combination = pytest.mark.parametrize(
    ("rule", "survive"), list(product(Rule, SURVIVE)), ids=lambda value: str(value or "intact")
)


def problems(rule, survive, count, most_buses=7):
    first = 1000 * (len(SURVIVE) * list(Rule).index(rule) + SURVIVE.index(survive))
    for seed in range(first, first + count):
        yield random_problem(seed, rule, most_buses=most_buses, survive=survive)


def plans(rule, survive, count, most_buses=7):
    solved = map(solve_problem, problems(rule, survive, count, most_buses))
    return [plan for plan in solved if plan.status is not Status.INFEASIBLE]

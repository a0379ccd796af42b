"""Plans that survive failures on real grids, against one-shot integer programs on HiGHS.

Those programs order the inferences instead of using forts, with one copy for each failure.
"""

import math

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import dok_array

from pmu_planner import Problem, load_grid, solve_problem
from tests.oracle import graph_of, outage_graphs


class Program:
    def __init__(self):
        self.upper, self.rows, self.lows = [], [], []

    def variable(self, upper=1):
        self.upper.append(upper)
        return len(self.upper) - 1

    def at_least(self, low, terms):
        self.rows.append(terms)
        self.lows.append(low)

    def fewest(self, counted):
        matrix = dok_array((len(self.rows), len(self.upper)))
        for row, terms in enumerate(self.rows):
            for column, factor in terms.items():
                matrix[row, column] = factor
        costs = np.isin(range(len(self.upper)), counted).astype(float)
        rows = LinearConstraint(matrix, self.lows, math.inf)
        return round(milp(costs, constraints=rows, integrality=1, bounds=(0, self.upper)).fun)


def require_observation(program, graph, pmu_at, equations, reveals_itself):
    last = len(equations)
    step = {bus: program.variable(last) for bus in graph}
    ways = {bus: [pmu_at[near] for near in (bus, *graph[bus]) if near in pmu_at] for bus in graph}
    for centre in equations:
        members = [centre, *graph[centre]]
        for bus in members[not reveals_itself :]:
            ways[bus].append(reveals := program.variable())
            for other in members:
                if other != bus:
                    program.at_least(-last, {step[bus]: 1, step[other]: -1, reveals: -last - 1})
    for bus in graph:
        program.at_least(1, dict.fromkeys(ways[bus], 1))


def optimum_by_ordering(problem):
    graph, program = graph_of(problem.grid), Program()
    pmu_at = {bus: program.variable() for bus in graph}
    cases = [(graph, pmu_at)]
    if "pmu-loss" in problem.survive:
        cases += [(graph, {b: v for b, v in pmu_at.items() if b != lost}) for lost in graph]
    if "branch-outage" in problem.survive:
        cases += [(rest, pmu_at) for _, rest in outage_graphs(graph)]
    equations = [] if problem.rule == "direct" else sorted(problem.zero_injection)
    for rest, left in cases:
        require_observation(program, rest, left, equations, problem.rule == "zero-injection")
    return program.fewest(list(pmu_at.values()))


@pytest.mark.sampled
@pytest.mark.parametrize("survive", ["pmu-loss", "branch-outage"])
@pytest.mark.parametrize(
    ("case", "rule"),
    [
        ("case14", "zero-injection"),
        ("case_ieee30", "zero-injection"),
        ("case_ieee30", "zero-injection-forcing"),
        ("case57", "direct"),
    ],
)
def test_optimum_agrees_with_an_ordering_model(case, rule, survive):
    problem = Problem(load_grid(case), rule, survive=survive)
    plan = solve_problem(problem)
    assert (plan.status, plan.count) == ("optimal", optimum_by_ordering(problem))


@pytest.mark.parametrize("survive", ["pmu-loss", "branch-outage"])
@pytest.mark.parametrize("rule", ["power-domination", "zero-injection"])
def test_pegase_1354_is_proved(rule, survive):
    assert solve_problem(Problem(load_grid("case1354pegase"), rule, survive=survive)).gap == 0

"""What serves requests whose proofs are slow: stronger rows, guesses, and pools of one place."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from pmu_planner import Problem, Rule, load_grid, solve, solve_problem
from pmu_planner.analysis import verify
from pmu_planner.arrays import NONE, Ragged
from pmu_planner.solver.api import solve_tuned
from pmu_planner.solver.encoding.fort_rows import measuring, rows_of
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import GUESS
from pmu_planner.solver.requirements.accuracy import Accuracy
from pmu_planner.tuning import Tuning
from tests.equipment_oracle import failure_problem
from tests.oracle import grid_of
from tests.solver.test_equipment import assert_exact

BOTH = "pmu-loss", "branch-outage"


@pytest.mark.parametrize(
    ("survive", "buses"), [(BOTH, [0, 0, 1, 3, 4, 4]), ("pmu-loss", [0, 0, 1, 1, 3, 3, 4, 4])]
)
def test_two_pmus_behind_one_circuit_count_once_if_it_may_fail(survive, buses):
    """Bus 0 is on a ring with 1 and 3. The outage of its line to the leaf 4 is not planned for."""
    graph = nx.cycle_graph(4)
    graph.add_edge(0, 4)
    instance = Instance.of(Problem(grid_of(graph), "direct", pmus_per_bus=2, survive=survive))
    fort = measuring(instance, Ragged.singles(np.array([0])), np.array([NONE]))
    rows = rows_of(instance, fort)
    assert rows.demands.tolist() == [2]
    assert sorted(instance.columns.buses[rows.columns[0]]) == buses


@pytest.mark.parametrize("rule", Rule)
def test_the_rows_for_both_failures_cost_no_optimum(rule):
    for seed in range(12):
        changes = {"survive": BOTH, "pmus_per_bus": 2, "channels": [None, 2][seed % 2]}
        assert_exact(solve_problem(replace(failure_problem(seed, rule), **changes), seed=seed))


@pytest.mark.slow
@pytest.mark.parametrize("channels", [None, 3])
def test_wrong_guesses_cost_no_optimum_and_are_not_handed_on(channels, monkeypatch):
    problem = Problem(
        load_grid("case_ieee30"), "zero-injection", channels=channels, max_error=0.008
    )
    optimum, guesses, guess = solve_problem(problem).cost, [], Accuracy._guess

    def only_the_last(*arguments):
        guesses.append(guess(*arguments)[-1:])
        return guesses[-1]

    monkeypatch.setattr(Accuracy, "_guess", only_the_last)
    plan = solve_tuned(problem, Tuning(few_linked=0, first_ball=2, guessing_ball=2))
    assert guesses
    assert (plan.status, plan.cost) == ("optimal", optimum)
    assert GUESS not in plan.memory.rows.causes


def test_one_channel_under_the_default_rule_is_confirmed():
    plan = solve(load_grid("case57"), channels=1)
    assert plan.status == "optimal"
    assert verify(plan).confirmed

"""The rows on inferences must admit what any selection really observes, and little more."""

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from pmu_planner import Problem, Rule, load_grid
from pmu_planner.clock import Clock
from pmu_planner.forts import ObservedSet
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.questions.budget.assignment_rows import AssignmentRows
from pmu_planner.solver.questions.budget.search import BudgetSearch
from pmu_planner.tuning import TUNED, Tuning
from tests.equipment_oracle import equipment_problem
from tests.oracle import grid_of


def admits(model, selection, missed):
    """Whether HiGHS finds inferences that go with these columns and these missed buses."""
    columns, coefficients, demands = model.rows()
    low, high = (np.concatenate([selection, missed, np.full(len(model), end)]) for end in (0, 1))
    matrix = csr_array((coefficients, columns.items, columns.starts), (len(demands), len(low)))
    rows = LinearConstraint(matrix.toarray(), demands)
    return milp(0 * low, constraints=rows, integrality=1, bounds=Bounds(low, high)).success


@pytest.mark.sampled
@pytest.mark.parametrize("longest", [3, TUNED.longest_equation])
@pytest.mark.parametrize("rule", Rule)
def test_no_real_observation_is_cut_off(rule, longest):
    tuning = Tuning(longest_equation=longest)
    rng, inferred = np.random.default_rng(0), 0
    problems = [equipment_problem(seed, rule, buses=10) for seed in range(25)]
    for seed in range(15):
        mesh = nx.connected_watts_strogatz_graph(30, 2 + seed % 2 * 2, 0.4, seed=seed)
        problems.append(Problem(grid_of(mesh, zero_injection=range(20)), rule))
    problems += [Problem(load_grid("case118"), rule)] * 5
    for problem in problems:
        instance = Instance.of(problem, assignments=False)
        observed, choices = ObservedSet(instance.incidence), instance.choices
        usable = choices.allowed & (rng.random(len(choices.allowed)) < 0.7)
        observed.move_to(choices.fixed)
        dark = observed.missed
        selection = usable & (rng.random(len(usable)) < rng.uniform(0.1, 0.5))
        observed.move_to(choices.fixed | selection)
        if dark.any():
            model = AssignmentRows(instance.incidence, usable, dark, tuning, Clock())
            assert admits(model, selection, observed.missed)
        inferred += (dark & (observed.sources >= 0)).sum()
    assert inferred > (0 if rule is Rule.DIRECT else 30)


def test_two_buses_cannot_reveal_each_other():
    instance = Instance.of(Problem(grid_of(nx.path_graph(2))))
    nothing = np.zeros(2, np.bool_)
    model = AssignmentRows(instance.incidence, ~nothing, ~nothing, TUNED, Clock())
    assert admits(model, nothing, ~nothing)
    assert not admits(model, nothing, nothing)


def test_the_relaxation_alone_comes_close_with_a_quarter_of_the_pmus(monkeypatch):
    """Fort rows alone allow 698 buses, where the best that is known observes 661."""
    monkeypatch.setattr(BudgetSearch, "_generate_rows", lambda *_: iter(()))
    search = BudgetSearch(Problem(load_grid("case1354pegase")), 44, None, Clock(), 0)
    list(search.steps(None))
    assert 661 <= search.bound <= 677

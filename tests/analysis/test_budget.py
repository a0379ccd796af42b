import random
import threading
from itertools import combinations

import networkx as nx
import pytest

from pmu_planner.analysis import PartialPlan, best_coverage
from pmu_planner.clock import Clock
from pmu_planner.errors import CheckError, InputError
from pmu_planner.model import Problem, Rule
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.questions.budget.annealing import Annealer
from pmu_planner.solver.questions.budget.limits import Limits
from pmu_planner.solver.questions.budget.search import BudgetSearch
from tests.analysis.cases import every_combination, problems
from tests.oracle import Oracle, grid_of


def some_limits(problem, rng):
    max_pmus = len(problem.pinned) + rng.randint(0, 3)
    budget = round(problem.total_cost(problem.pinned) + rng.choice([0, 1, 1.3, 2, 2.5, 4.1]), 2)
    return rng.choice([(max_pmus, None), (None, budget), (max_pmus, budget)])


def within(problem, pmus, max_pmus, budget):
    few = max_pmus is None or len(set(pmus) - problem.installed) <= max_pmus
    return few and (budget is None or problem.total_cost(pmus) <= budget)


@pytest.fixture(params=["whole search", "row generation alone"])
def any_search(request, monkeypatch):
    """On small grids the heuristics nearly always win, which would leave CP-SAT untested."""
    if request.param == "row generation alone":
        monkeypatch.setattr(
            BudgetSearch,
            "_stages",
            lambda self, _: self._generate_rows(self._new_master(), lambda: self._best),
        )


@pytest.mark.sampled
@every_combination
@pytest.mark.usefixtures("any_search")
def test_the_best_coverage_agrees_with_brute_force(rule, survive):
    rng = random.Random(1)
    for problem in problems(rule, survive, 6, most_buses=8):
        oracle, (max_pmus, budget) = Oracle(problem), some_limits(problem, rng)
        affordable = [p for p in oracle.placements() if within(problem, p, max_pmus, budget)]
        most = max(len(oracle.covered(pmus)) for pmus in affordable)
        interim = []
        result = best_coverage(problem, max_pmus=max_pmus, budget=budget, progress=interim.append)
        assert (result.observed, result.upper_bound, result.proved) == (most, most, True)
        for one in (*interim, result):
            assert set(one.pmus) in affordable
            assert set(one.unobserved) == oracle.required - oracle.covered(one.pmus)
            assert one.upper_bound >= most


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
@pytest.mark.usefixtures("any_search")
def test_two_pmus_on_a_mesh_agree_with_trying_every_pair(rule):
    mesh = nx.connected_watts_strogatz_graph(24, 4, 0.3, seed=3)
    problem = Problem(grid_of(mesh, zero_injection=range(0, 24, 2)), rule)
    oracle = Oracle(problem)
    most = max(len(oracle.covered(pair)) for pair in combinations(problem.grid.ids, 2))
    result = best_coverage(problem, max_pmus=2)
    assert (result.observed, result.proved) == (most, True)


def test_the_greedy_choice_is_not_the_answer():
    # The hub sees 7 buses and each wing 6, but the wings together see 12 and hub and wing only 10.
    edges = [("hub", bus) for bus in "abcdef"]
    edges += [("left", bus) for bus in "abcgh"] + [("right", bus) for bus in "defij"]
    result = best_coverage(Problem(grid_of(edges), "direct"), max_pmus=2)
    assert (set(result.pmus), result.observed, result.proved) == ({"left", "right"}, 12, True)
    assert "Proved" in result.summary


def test_a_stop_gives_a_placement_that_is_labelled_as_not_proved():
    stop = threading.Event()
    stop.set()
    problem = Problem(grid_of(nx.path_graph(30)), "direct")
    result = best_coverage(problem, max_pmus=4, stop=stop)
    assert len(result.pmus) == 4
    assert result.observed <= 12 <= result.upper_bound
    assert not result.proved
    assert "not proved" in result.summary


def test_a_large_budget_buys_no_idle_pmu():
    result = best_coverage(Problem(grid_of(nx.path_graph(9)), "direct"), budget=1e12)
    assert (result.observed, len(result.pmus)) == (9, 3)


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({}, "Give a number of PMUs"),
        ({"max_pmus": -1}, "whole number of 0 or more"),
        ({"max_pmus": 1.5}, "whole number of 0 or more"),
        ({"budget": float("nan")}, "The budget is 'nan'"),
        ({"budget": "much"}, "The budget is 'much'"),
        ({"max_pmus": 1}, "pinned PMUs alone number 2"),
        ({"budget": 1.5}, "pinned PMUs alone cost 2"),
        ({"budget": 3, "time_limit": -1}, "time limit"),
    ],
)
def test_a_bad_limit_is_named(limits, cause):
    with pytest.raises(InputError, match=cause):
        best_coverage(Problem(grid_of(nx.path_graph(5)), pinned=[0, 4]), **limits)


def test_the_check_refuses_overspending_and_a_false_bound():
    problem = Problem(grid_of(nx.path_graph(5)), "direct", forbidden=[4])
    for pmus in (["0", "1"], ["4"]):
        with pytest.raises(CheckError):
            PartialPlan.checked(problem, 1, None, pmus)
    with pytest.raises(CheckError):
        PartialPlan.checked(problem, 1, None, ["1"]).with_bound(2)


def test_annealing_alone_finds_the_best_pair_within_the_limit():
    problem = Problem(grid_of(nx.connected_watts_strogatz_graph(40, 4, 0.3, seed=5)))
    instance, oracle = Instance.of(problem), Oracle(problem)
    choices, limits = instance.choices, Limits.of(instance, 2, None)
    annealer = Annealer(
        instance.incidence, limits, choices.allowed, choices.fixed, 0, instance.tuning
    )
    best = problem.grid.ids_of(annealer.advance(200, Clock()).nonzero()[0])
    most = max(len(oracle.covered(pair)) for pair in combinations(problem.grid.ids, 2))
    assert (len(best), len(oracle.covered(best))) == (2, most)

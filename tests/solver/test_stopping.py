"""Time limits and Stop with failures, on a clock that only the checker's replays move."""

import random
import threading
from types import SimpleNamespace

import networkx as nx
import pytest

from pmu_planner import Plan, Problem, Rule, Status, load_grid, solve, solve_problem
from pmu_planner import clock as clock_module
from pmu_planner.observability import Observation, Scenarios
from pmu_planner.setcover import decomposition
from pmu_planner.solver.api import solve_tuned
from pmu_planner.solver.encoding.failures import Failures
from pmu_planner.solver.search import run
from pmu_planner.tuning import TUNED, Tuning
from tests.equipment_oracle import equipment_problem
from tests.oracle import grid_of

BOTH = "pmu-loss", "branch-outage"
REPLAY_SECONDS = 0.01


@pytest.fixture
def time(monkeypatch):
    time, blinded = SimpleNamespace(now=0.0), Scenarios.blinded

    def slowly(*arguments):
        time.now += REPLAY_SECONDS
        return blinded(*arguments)

    monkeypatch.setattr(clock_module, "working_time", lambda: time.now)
    monkeypatch.setattr(Scenarios, "blinded", slowly)
    return time


@pytest.mark.parametrize("by_stop", [False, True])
def test_a_check_that_would_overrun_gives_way_to_a_plan_that_is_checked(time, by_stop):
    ring, stop = grid_of(nx.cycle_graph(400)), SimpleNamespace(is_set=lambda: time.now >= 1)
    plan = solve(ring, survive=BOTH, **({"stop": stop} if by_stop else {"time_limit": 1}))
    assert 1 < time.now < 1 + TUNED.grace_seconds + 2 * REPLAY_SECONDS
    assert (plan.status, plan.count, plan.lower_bound) == (Status.FEASIBLE, 400, 2)
    assert solve(ring, survive=BOTH, time_limit=5).count == 2


def test_the_search_leaves_the_last_check_its_time(time, monkeypatch):
    record, costs = run.Run.record, []

    def slowly(self, *arguments):
        time.now += 1
        record(self, *arguments)
        costs.append(self.best_cost)

    monkeypatch.setattr(run.Run, "record", slowly)
    plan = solve(load_grid("case300"), survive=BOTH, time_limit=10)
    assert plan.status is Status.FEASIBLE
    assert plan.count == costs[-1] < costs[0]
    assert time.now < 10 + TUNED.grace_seconds


def test_after_stop_no_check_begins_that_is_known_to_take_too_long(time, monkeypatch):
    record, stop, stopped_at, reports = run.Run.record, threading.Event(), [], []

    def until_improved(self, *arguments):
        time.now += 0.3
        record(self, *arguments)
        if self.best_cost < reports[-1].cost:
            stop.set()
            stopped_at.append(time.now)

    monkeypatch.setattr(run.Run, "record", until_improved)
    plan = solve(load_grid("case300"), survive=BOTH, stop=stop, progress=reports.append)
    assert stopped_at == [time.now]
    assert plan.pmus == reports[-1].pmus


def test_a_large_grid_is_not_searched_once_time_is_up(time, monkeypatch):
    monkeypatch.delattr(Failures, "of")  # Listing them takes a second on the largest grids.
    stop = threading.Event()
    stop.set()
    plan = solve_tuned(
        Problem(load_grid("case118"), survive=BOTH), Tuning(slow_check_buses=100), stop=stop
    )
    assert (plan.count, plan.history, time.now) == (118, (), 0)
    assert Plan.checked(plan.problem, plan.pmus)


def test_no_failure_that_is_passed_over_blinds_a_bus():
    passed_over = 0
    for seed in range(150):
        problem, rng = equipment_problem(seed, survive=BOTH, buses=9), random.Random(seed)
        pmus = [bus for bus in problem.grid.ids if rng.random() < 0.4]
        scenarios = Scenarios(Observation(problem, pmus), problem.survive)
        suspects = {one for kind in problem.survive for one in scenarios.suspects(kind)}
        for scenario in set(scenarios.failures) - suspects:
            assert not scenarios.blinded(scenario)
            passed_over += 1
    assert passed_over > 200


def test_presolve_of_a_long_row_ends_when_time_is_up(monkeypatch):
    reduce, slices, stop = decomposition.presolve.reduce, [], threading.Event()

    def counted(*arguments):
        slices.append(reduce(*arguments))
        if slices[-1] > 0:
            stop.set()
        return slices[-1]

    monkeypatch.setattr(decomposition.presolve, "reduce", counted)
    path = grid_of(nx.path_graph(2000))
    plan = solve_tuned(Problem(path, survive="pmu-loss"), Tuning(presolve_slice=100_000), stop=stop)
    assert sum(resume > 0 for resume in slices) == 1
    assert plan.lower_bound <= 2 <= plan.count


@pytest.mark.parametrize("cut_short", [False, True])
def test_pauses_in_presolve_cost_no_optimum(monkeypatch, cut_short):
    problems = [equipment_problem(seed, survive=BOTH[: seed % 3]) for seed in range(40)]
    problems += [Problem(load_grid("case57"), rule) for rule in Rule]
    whole = list(map(solve_problem, problems))
    if cut_short:
        hurried = lambda *given: decomposition.decompose(*given[:3], lambda: True)  # noqa: E731
        monkeypatch.setattr("pmu_planner.setcover.master.decompose", hurried)
    paused = [solve_tuned(problem, Tuning(presolve_slice=0)) for problem in problems]
    assert [(one.status, one.cost) for one in paused] == [(one.status, one.cost) for one in whole]
    assert cut_short or paused == whole


@pytest.mark.parametrize("seed", range(30))
def test_splitting_edges_are_the_bridges(seed):
    graph = nx.gnm_random_graph(60, 30 + 2 * seed, seed)
    grid = grid_of(graph)
    found = {frozenset(grid.ids_of(edge)) for edge in grid.splitting_edges}
    assert found == {frozenset(map(str, edge)) for edge in nx.bridges(graph)}

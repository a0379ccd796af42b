"""The solver under `verify`: on grids beyond brute force, and with faults put into it."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from pmu_planner import (
    Branch,
    Bus,
    Grid,
    InputError,
    Problem,
    Rule,
    load_grid,
    solve,
    solve_problem,
)
from pmu_planner.analysis import verify
from pmu_planner.forts import ObservedSet
from pmu_planner.model import Facts, Failure
from pmu_planner.setcover import branch_and_cut, exact, master
from pmu_planner.solver.api import solve_tuned
from pmu_planner.solver.requirements.fort_search import FortSearch
from pmu_planner.solver.search.run import Run
from pmu_planner.solver.search.warm_start import WarmStart
from pmu_planner.tuning import TUNED, Tuning
from tests.equipment_oracle import random_contingencies
from tests.highs import random_grid_graph

AS_IF_LARGE = Tuning(
    tiny=10,
    window=4,
    core_block=25,
    whole_blocks=1,
    first_insisting=1,
    few_linked=0,
    few_entries=0,
    small=0,
    dense_block=0,
    states=8,
    large=60,
    widest=120,
    lagrangian_block=60,
    block=40,
    column_work=1e-3,
    short_row_length=4,
    guessing_ball=16,
)
"""Sends a grid of a hundred buses down the paths of one with tens of thousands."""


def random_grid(rng, size):
    graph = random_grid_graph(rng, size)
    if rng.random() < 0.5:  # Without leaves, presolve leaves large components.
        graph.add_edges_from(
            (bus, (bus + 1) % size) for bus in range(size) if graph.degree[bus] == 1
        )
    ids, edges = list(map(str, range(size))), [(str(a), str(b)) for a, b in graph.edges]
    facts = Facts(
        substations={bus: f"S{int(bus) // 2}" for bus in ids},
        areas={bus: "NS"[int(bus) % 9 == 0] for bus in ids},
        capacities={bus: rng.choice([40, 400]) for bus in rng.sample(ids, size // 8)},
        dc_terminals=frozenset(rng.sample(ids, 2)),
    )
    buses = [
        Bus(bus, kv=rng.choice([110] * 3 + [220] * 16 + [400]), zero_injection=rng.random() < 0.25)
        for bus in ids
    ]
    circuits = edges + rng.sample(edges, size // 12)
    return Grid("Random", tuple(buses), tuple(Branch(*ends) for ends in circuits), facts=facts)


def random_change(rng, grid):
    """One option, which may tighten or loosen what was there."""

    def some(share):
        return rng.sample(grid.ids, rng.choice([0, 1 + int(share * len(grid.ids))]))

    # With failures or few channels, HiGHS takes minutes on the larger grids.
    is_small = len(grid.ids) <= 60
    flows = [("flow", *one[:2]) for one in rng.sample(grid.branches, rng.choice([0, 4]))]
    changes = [
        {"rule": rng.choice(list(Rule))},
        {"pinned": some(0.03)},
        {"forbidden": some(0.04)},
        {"installed": some(0.03)},
        {"exempt": some(0.1)},
        {"excused": some(0.3)},
        {"costs": {bus: rng.choice([0, 0.85, 1.3, 2.07, 3]) for bus in some(0.9)}},
        {"substation_cost": rng.choice([0, 4])},
        {"channels": rng.choice([None, 3 if is_small else 5, 4 if is_small else 6])},
        {"pmus_per_bus": rng.choice([1, 1 + is_small])},
        {"meters": flows + [("injection", bus) for bus in some(0.05)]},
        {"area": rng.choice([None, "N"]), "min_kv": rng.choice([None, 200])},
        {"require_kv": rng.choice([None, 400]), "require_plants": rng.choice([None, 300])},
        {"require_ties": rng.random() < 0.5, "require_dc": rng.random() < 0.5},
        {"survive": rng.sample(list(Failure), rng.randint(0, 1 + is_small))},
        {"contingencies": random_contingencies(grid, rng, rng.choice([0, 10]))},
        {"prefer_redundancy": rng.random() < 0.5},
    ]
    if grid.electrical:
        changes += [{"max_error": rng.choice([None, 0.02, 0.009])}] * 5
    return rng.choice(changes)


def changed(rng, problem):
    while True:
        try:
            if (other := replace(problem, **random_change(rng, problem.grid))) != problem:
                return other
        except InputError:
            continue


def confirm_a_chain(seed, size):
    rng = random.Random(seed)
    grid = load_grid(size) if isinstance(size, str) else random_grid(rng, size)
    problem, plan = Problem(grid, list(Rule)[seed % 5]), None
    for step in range(4):
        for _ in range(rng.randint(0, 4) if plan is None else 1):
            problem = changed(rng, problem)
        plan = solve_tuned(problem, AS_IF_LARGE if seed % 2 else TUNED, seed=seed, start=plan)
        found = verify(plan)
        assert plan.status != "feasible"
        assert found.confirmed, f"Seed {seed}, step {step}: {found.summary}"


@pytest.fixture
def reached(monkeypatch):
    """How often each of the searches that small grids never need was run."""
    calls = Counter()

    def count(module, name, label):
        def counted(*arguments, **keywords):
            calls[label(*arguments)] += 1
            return function(*arguments, **keywords)

        function = getattr(module, name)
        monkeypatch.setattr(module, name, counted)

    count(master, "_by_cores", lambda *_: "cores")
    count(exact, "condense", lambda *_: "condensing")
    count(master, "lagrangian_bound", lambda *_: "blocks")
    count(branch_and_cut, "lagrangian_bound", lambda *_: "Lagrangian blocks")
    return calls


def test_random_requests_and_their_warm_starts_are_confirmed(reached):
    for seed, size in enumerate([30, 150, "case_ieee30", 100, 45, 60, 300, 80]):
        confirm_a_chain(seed, size)
    assert reached.keys() >= {"cores", "condensing", "blocks", "Lagrangian blocks"}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 22))
def test_more_random_requests_are_confirmed(seed):
    confirm_a_chain(seed, "case57" if seed == 10 else random.Random(seed).randint(30, 300))


def assert_refuted(plan, optimum):
    """The fault is still in place, so the rows that are handed over have it too."""
    assert plan.status == "optimal"
    assert plan.cost > optimum
    found = verify(plan)
    assert (found.confirmed, found.cheaper.cost, found.verified_bound) == (False, optimum, optimum)


def test_rows_that_are_too_short_are_caught(monkeypatch):
    rows = FortSearch.rows

    def shortened(self, forts):
        found = rows(self, forts)
        lists = found.columns
        is_first = np.arange(len(lists.items)) == lists.starts[lists.owners]
        return found._replace(columns=lists.keep(~is_first | (lists.sizes < 4)[lists.owners]))

    monkeypatch.setattr(FortSearch, "rows", shortened)
    assert_refuted(solve(load_grid("case118"), "zero-injection"), 29)


def test_a_bound_that_is_too_high_is_caught(monkeypatch):
    raise_bound = Run.raise_bound

    def inflated(self, bound):
        raise_bound(self, min(2 * bound, self.best_cost))

    monkeypatch.setattr(Run, "raise_bound", inflated)
    assert_refuted(solve(load_grid("case118"), "zero-injection"), 29)


def test_a_wrong_reduction_is_caught(monkeypatch):
    undominated = ObservedSet.undominated

    def without_hubs(self, allowed, *others):
        return undominated(self, allowed & (self.incidence.measures.sizes < 8), *others)

    monkeypatch.setattr(ObservedSet, "undominated", without_hubs)
    assert_refuted(solve(load_grid("case118"), "zero-injection"), 29)


def test_a_stale_warm_bound_is_caught(monkeypatch):
    grid = load_grid("case118")
    earlier = solve(grid, "zero-injection", survive="pmu-loss")
    cheaper = replace(earlier.problem, costs=dict.fromkeys(set(grid.ids) - set(earlier.pmus), 0.5))
    optimum = solve_problem(cheaper).cost
    monkeypatch.setattr(WarmStart, "bound_for", lambda self, new: int(self.bound / new.unit))
    assert_refuted(solve_problem(cheaper, start=earlier), optimum)

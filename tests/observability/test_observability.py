import random

import networkx as nx
import pytest

from pmu_planner import load_grid, solve_problem
from pmu_planner.errors import CheckError, InputError
from pmu_planner.model import BOTH, Device, Failure, Problem, Rule
from pmu_planner.observability import Observation, blackouts, observe
from pmu_planner.plan import Plan
from tests.equipment_oracle import EquipmentOracle, pairs
from tests.oracle import graph_of, grid_of, observed, outage_graphs, random_problem


def random_cases(rule):
    for seed in range(150):
        problem = random_problem(seed, rule, most_buses=12)
        rng = random.Random(seed)
        yield problem, {bus for bus in problem.grid.ids if rng.random() < 0.2}


def test_a_path_is_observed_one_bus_a_step():
    seen = observe(grid_of(nx.path_graph(4)), [0])
    assert dict(seen) == {
        "0": (0, "0", "pmu"),
        "1": (1, "0", "domination"),
        "2": (2, "1", "propagation"),
        "3": (3, "2", "propagation"),
    }
    assert seen[3] == seen["3"]


def test_an_unknown_bus_is_named():
    with pytest.raises(InputError, match="has no bus '9'"):
        observe(grid_of(nx.path_graph(4)), [9])


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
def test_observation_agrees_with_the_definitions(rule):
    for problem, pmus in random_cases(rule):
        truth = observed(graph_of(problem.grid), pmus, rule, problem.zero_injection)
        assert set(Observation(problem, pmus)) == truth


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
def test_an_inferred_bus_needs_only_earlier_steps(rule):
    for problem, pmus in random_cases(rule):
        seen, graph = Observation(problem, pmus), graph_of(problem.grid)
        for bus, (step, by, how) in seen.items():
            assert bus == by or bus in graph[by]
            if step > 1:
                latest = max(seen[other].step for other in {by, *graph[by]} - {bus})
                assert latest <= step if how == "joint" else latest == step - 1


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
def test_blackouts_agree_with_observing_from_scratch(rule):
    for problem, pmus in random_cases(rule):
        seen, graph = Observation(problem, pmus), graph_of(problem.grid)
        failures = {
            Failure.PMU_LOSS: [({pmu}, graph, pmus - {pmu}) for pmu in pmus],
            Failure.BRANCH_OUTAGE: [(edge, rest, pmus) for edge, rest in outage_graphs(graph)],
        }
        for failure, cases in failures.items():
            truth = {}
            for at, rest, left in cases:
                after = observed(rest, left, rule, problem.zero_injection)
                if blinded := set(seen) - after - problem.optional:
                    truth[frozenset(at)] = blinded
            found = {frozenset(one.at): set(one.blinded) for one in blackouts(seen, failure)}
            assert found == truth


@pytest.mark.parametrize(
    ("choices", "pmus", "bound", "objection"),
    [
        ({}, [1], 0, "not observed: 2 and 3"),
        ({"pinned": [1]}, [0], 0, "missing: 1"),
        ({"forbidden": [0]}, [0], 0, "none is allowed: 0"),
        ({"survive": "pmu-loss"}, [0], 0, "Losing the PMU at bus 0"),
        ({}, [0], 2, "above the plan's cost"),
    ],
)
def test_the_checker_withholds_a_wrong_plan(choices, pmus, bound, objection):
    with pytest.raises(CheckError, match=objection):
        Plan.checked(Problem(grid_of(nx.star_graph(3)), **choices), pmus, bound)


@pytest.mark.parametrize("rule", Rule)
def test_blackouts_on_a_grid_large_enough_to_be_replayed_locally(rule):
    problem = Problem(load_grid("case300"), rule)
    pmus = set(solve_problem(problem).pmus)
    found = blackouts(Observation(problem, pmus), Failure.PMU_LOSS)
    truth = {(pmu,): Observation(problem, pmus - {pmu}).unobserved for pmu in pmus}
    assert {one.at: one.blinded for one in found} == truth


@pytest.mark.slow
@pytest.mark.parametrize("rule", Rule)
def test_blackouts_in_a_grid_that_is_mostly_dark(rule):
    grid, rng = load_grid("case57"), random.Random(rule)
    flows = [("flow", *branch[:2]) for branch in grid.branches[::13]]
    zeros = rng.sample(grid.ids, 35)
    problem = Problem(grid, rule, zero_injection=zeros, meters=flows, survive=BOTH)
    oracle = EquipmentOracle(problem)
    for _ in range(4):
        seen = Observation(problem, rng.sample(grid.ids[:18], 3))
        pmus = pairs(problem, seen.devices)
        assert set(seen) == oracle.observed(pmus)
        for failure, after in (
            (Failure.PMU_LOSS, [oracle.observed(set(pmus) - {lost}) for lost in pmus]),
            (Failure.BRANCH_OUTAGE, [oracle.observed(pmus, out) for out in oracle.outages]),
        ):
            truth = [blinded for left in after if (blinded := set(seen) - left)]
            assert [set(one.blinded) for one in blackouts(seen, failure)] == truth


class Watched(tuple):
    """Neighbours that record which buses are asked about."""

    def __getitem__(self, bus):
        self.asked.add(bus)
        return super().__getitem__(bus)


@pytest.mark.parametrize("rule", Rule)
def test_the_checker_does_not_walk_what_is_dark_and_far_away(rule):
    grid = grid_of(nx.convert_node_labels_to_integers(nx.grid_2d_graph(25, 25)))
    object.__setattr__(grid, "neighbours", watched := Watched(grid.neighbours))
    watched.asked = set()
    assert len(Observation(Problem(grid, rule, zero_injection=[61, 500]), [60])) < 20
    assert 0 < len(watched.asked) < 40


def test_a_blackout_says_which_circuit_or_device_is_lost():
    problem = Problem(grid_of([("a", "b"), ("a", "b"), ("a", "c")]), "direct", pmus_per_bus=2)
    seen = Observation(problem, [Device("a", (1,)), Device("a", (2,))])
    found = [blackout for failure in BOTH for blackout in blackouts(seen, failure)]
    assert list(map(str, found)) == [
        "Losing the PMU at bus a (device 1) leaves bus b unobserved.",
        "Losing the PMU at bus a (device 2) leaves bus c unobserved.",
        "An outage of branch a to b (circuit 2) leaves bus b unobserved.",
    ]
    assert (found[-1], found[-1].name) == (
        ("branch-outage", ("a", "b"), ("b",)),
        "Branch a to b (circuit 2)",
    )


def test_a_device_goes_by_the_id_of_its_bus_and_reads_only_circuits_there():
    problem = Problem(grid_of(nx.star_graph(3)), forbidden=[0])
    with pytest.raises(CheckError, match="none is allowed: 0"):
        Plan.checked(problem, [Device(0)])
    with pytest.raises(InputError, match="not at its bus"):
        problem.devices([Device("1", (2,))])

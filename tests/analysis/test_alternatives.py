import random
import threading
from collections import Counter

import networkx as nx
import pytest

from pmu_planner.analysis import alternative_plans
from pmu_planner.errors import InputError
from pmu_planner.model import Problem
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import solve, solve_problem
from tests.analysis.cases import every_combination, plans
from tests.equipment_oracle import EquipmentOracle
from tests.oracle import Oracle, grid_of


@pytest.mark.sampled
@every_combination
def test_every_other_optimum_is_found_and_none_is_padded(rule, survive):
    for plan in plans(rule, survive, 5, most_buses=6):
        problem, oracle = plan.problem, Oracle(plan.problem)
        tied = (pmus for pmus in oracle.placements() if problem.total_cost(pmus) == plan.cost)
        optima = list(filter(oracle.works, tied))
        lean = [pmus for pmus in optima if not any(other < pmus for other in optima)]

        found = alternative_plans(plan, 100)

        expected = sorted(sorted(pmus) for pmus in lean if not pmus <= set(plan.pmus))
        assert sorted(sorted(other.pmus) for other in found.plans) == expected
        assert found.exhausted
        assert all((one.problem, one.status) == (problem, Status.OPTIMAL) for one in found.plans)


def test_a_free_pmu_that_another_wiring_can_spare_pads_no_plan():
    star = grid_of([(3, 0), (3, 1), (3, 2)])
    plan = solve(star, "direct", channels=2, costs={1: 0, 2: 0})
    every = {tuple(sorted(one.pmus)) for one in (plan, *alternative_plans(plan, 100).plans)}
    assert every == {("1", "3"), ("2", "3"), ("0", "1", "2")}


@pytest.mark.parametrize("survive", [(), "pmu-loss"])
def test_with_channels_and_free_pmus_the_plans_are_those_of_brute_force(survive):
    compared = 0
    for seed in range(24):
        rng, rule = random.Random(seed), ("direct", "zero-injection")[seed % 2]
        graph = nx.random_labeled_tree(6, seed=seed)
        graph.add_edge(*rng.sample(range(6), 2))
        problem = Problem(
            grid_of(graph, zero_injection=rng.sample(range(6), 2)),
            rule,
            channels=rng.randint(1, 2),
            costs=dict.fromkeys(rng.sample(range(6), 3), 0),
            substations={bus: f"S{bus}" for bus in range(6)},
            survive=survive,
        )
        plan, oracle = solve_problem(problem), EquipmentOracle(problem)
        if plan.status is not Status.OPTIMAL:
            continue
        tied = (new for new in oracle.purchases() if oracle.cost(new) == plan.exact_cost)
        optima = list(map(Counter, filter(oracle.can_work, tied)))
        lean = [sorted(new.elements()) for new in optima if not any(one < new for one in optima)]
        found = alternative_plans(plan, 1000)
        bought = [
            sorted(device.bus for device in one.devices if not device.installed)
            for one in (plan, *found.plans)
        ]
        assert (sorted(bought), found.exhausted) == (sorted(lean), True), seed
        compared += len(lean) > 1
    assert compared > 3


def test_the_first_alternatives_share_the_fewest_sites():
    # Ten separate pairs: a PMU on either end of each, so 1,024 optima, one of them disjoint.
    plan = solve(grid_of([(f"a{pair}", f"b{pair}") for pair in range(10)]))
    found = alternative_plans(plan, 2)
    assert set(found.plans[0].pmus).isdisjoint(plan.pmus)
    assert len(found.plans) == 2
    assert "There may be more" in found.summary


def test_a_unique_plan_is_said_to_be_unique():
    found = alternative_plans(solve(grid_of(nx.star_graph(4)), "direct"))
    assert found.summary == "This is the only plan with the optimal cost 1: proved."


def test_a_stopped_search_does_not_claim_that_there_are_no_more():
    stop = threading.Event()
    stop.set()
    found = alternative_plans(solve(grid_of(nx.cycle_graph(4))), stop=stop)
    assert (found.plans, found.exhausted) == ((), False)


def test_asking_for_no_plan_is_refused():
    with pytest.raises(InputError, match="1 or more"):
        alternative_plans(solve(grid_of(nx.cycle_graph(4))), 0)


def test_a_plan_that_is_not_proved_still_gets_alternatives_that_say_so():
    grid = grid_of([(f"a{pair}", f"b{pair}") for pair in range(10)])
    plan = Plan.checked(Problem(grid), [f"a{pair}" for pair in range(10)])
    found = alternative_plans(plan, 1)
    assert found.plans[0].pmus == tuple(f"b{pair}" for pair in range(10))
    assert found.plans[0].status is Status.FEASIBLE
    assert "not proved to be the least" in found.summary

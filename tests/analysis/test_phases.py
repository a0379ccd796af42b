import threading

import networkx as nx

from pmu_planner.analysis import rollout
from pmu_planner.solver import solve
from tests.analysis.cases import every_combination, plans
from tests.oracle import Oracle, grid_of, observed


def stars(*sizes):
    return grid_of([(f"hub{size}", f"{size}.{leaf}") for size in sizes for leaf in range(size)])


@every_combination
def test_the_phases_build_the_plan_and_their_counts_are_exact(rule, survive):
    for plan in plans(rule, survive, 5, most_buses=9):
        problem, oracle, result = plan.problem, Oracle(plan.problem), rollout(plan, 3)
        assert sorted(result.order) == sorted(set(plan.pmus) - problem.installed)
        assert len(result.phases) == min(3, len(result.order))
        assert [point.pmus for point in result.curve] == list(range(len(result.order) + 1))
        for point in result.curve:
            pmus = {*problem.installed, *result.order[: point.pmus]}
            seen = observed(oracle.graph, pmus, rule, problem.zero_injection)
            assert point.observed == len(seen & oracle.required)
        for phase in result.phases:
            built = result.order_up_to(phase.number)
            assert phase.pmus
            assert phase.observed == result.curve[len(built)].observed
            assert phase.secure == len(oracle.covered({*problem.installed, *built}))


def test_the_most_buses_for_the_money_come_first():
    costs = {"hub6": 2, "hub4": 1, "hub2": 1.5}  # 3.5, 5 and 2 buses for each unit of money.
    grid = stars(2, 4, 6)
    result = rollout(solve(grid, "direct", costs=costs), 3)
    assert result.order == ("hub4", "hub6", "hub2")
    assert "heuristic" in result.summary


def test_phases_cost_about_the_same():
    plan = solve(stars(9, 3, 2), "direct", costs={"hub9": 2})
    assert [phase.cost for phase in rollout(plan, 2).phases] == [2, 2]


def test_a_stop_still_gives_a_whole_order():
    stop = threading.Event()
    stop.set()
    plan = solve(grid_of(nx.path_graph(30)), "direct")
    result = rollout(plan, 2, stop=stop)
    assert sorted(result.order) == sorted(plan.pmus)
    assert result.phases[-1].observed == 30


def test_an_installed_plan_has_no_phases():
    result = rollout(solve(stars(3), installed=["hub3"]), 3)
    assert (result.phases, result.summary) == ((), "The plan needs no new PMU.")

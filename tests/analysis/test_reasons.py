from dataclasses import replace

import networkx as nx
import pytest

from pmu_planner.analysis import explain_pmu, observation_chain
from pmu_planner.errors import InputError
from pmu_planner.model import Problem, Rule
from pmu_planner.observability import How, observe
from pmu_planner.plan import Plan
from pmu_planner.solver import solve
from tests.analysis.cases import every_combination, plans
from tests.oracle import Oracle, graph_of, grid_of, observed


@pytest.mark.sampled
@every_combination
def test_the_reasons_for_a_pmu_agree_with_brute_force(rule, survive):
    for plan in plans(rule, survive, 5):
        problem, oracle = plan.problem, Oracle(plan.problem)
        for pmu in plan.pmus[:2]:
            others = set(plan.pmus) - {pmu}
            dark = oracle.required - observed(oracle.graph, others, rule, problem.zero_injection)
            sites = set(problem.grid.ids) - set(plan.pmus) - problem.barred
            moves = {site for site in sites if oracle.works(others | {site})}
            unfixed = {"pinned": problem.pinned - {pmu}, "installed": problem.installed - {pmu}}
            best = Oracle(
                replace(problem, forbidden=problem.forbidden | {pmu}, **unfixed)
            ).optimum()

            reasons = explain_pmu(plan, pmu)

            assert set(reasons.dark) == dark
            assert set(reasons.at_risk) == oracle.required - oracle.covered(others) - dark
            assert set(reasons.replacements) == (set() if oracle.works(others) else moves)
            assert reasons.extra_cost == (None if best is None else round(best - plan.cost, 6))


def test_the_reasons_read_as_sentences():
    plan = solve(grid_of(nx.star_graph(3)), "direct")
    assert explain_pmu(plan, 0).summary == (
        "Without the PMU at bus 0, buses 0, 1, 2 and 3 are unobserved. "
        "No single site can replace it while the others stay in place. "
        "Forbidding this bus costs 2 more, with 3 PMUs in all: proved."
    )


def test_the_cost_of_a_ban_is_a_range_where_the_plan_is_not_proved():
    plan = Plan.checked(Problem(grid_of(nx.star_graph(3)), "direct"), [0, 1], lower_bound=1)
    assert "not proved: forbidding it adds between 1 and 2" in explain_pmu(plan, 0).summary


def test_a_cheaper_plan_found_on_the_way_is_not_credited_to_the_ban():
    plan = Plan.checked(Problem(grid_of(nx.star_graph(3)), "direct"), [0, 1], lower_bound=1)
    reasons = explain_pmu(plan, 1)
    assert (reasons.extra_cost, reasons.extra_cost_range) == (-1, (0, 0))
    assert reasons.table().rows == [("forbidding it", "1", 0, "", "Forbidding this bus")]


def test_a_bus_without_a_pmu_and_a_missing_plan_are_refused():
    grid = grid_of(nx.star_graph(3))
    with pytest.raises(InputError, match="no PMU at bus 1"):
        explain_pmu(solve(grid, "direct"), 1)
    with pytest.raises(InputError, match="no plan to examine"):
        explain_pmu(solve(grid, forbid=grid.ids), 1)


@pytest.mark.parametrize("rule", Rule)
def test_a_chain_holds_all_that_its_bus_relies_on(rule):
    for plan in plans(rule, (), 25, most_buses=12):
        graph = graph_of(plan.problem.grid)
        for bus in plan.observation:
            chain = observation_chain(plan.observation, bus)
            used = {link.by for link in chain.links if link.how in (How.PROPAGATION, How.JOINT)}
            # Its own PMUs and equations are enough, under the weakest rule that allows them.
            weakest = "zero-injection-forcing" if rule == "power-domination" else rule
            assert {link.bus for link in chain.links} <= observed(graph, chain.pmus, weakest, used)
            assert chain.links[-1].bus == chain.path[-1].bus == bus
            assert all(a.bus in b.needs for a, b in zip(chain.path, chain.path[1:], strict=False))
            assert chain.path[0].how is How.PMU


def test_a_chain_along_a_feeder():
    chain = observation_chain(observe(grid_of(nx.path_graph(5)), [0]), 3)
    assert list(map(str, chain.links)) == [
        "Bus 0 has a PMU.",
        "Bus 1 is measured by the neighbouring PMU at bus 0.",
        "Bus 2 follows from the current balance at bus 1, given buses 0 and 1.",
        "Bus 3 follows from the current balance at bus 2, given buses 1 and 2.",
    ]


def test_an_unobserved_bus_has_no_chain():
    chain = observation_chain(observe(grid_of(nx.path_graph(5)), [0], "direct"), 3)
    assert (chain.links, chain.summary) == ((), "Bus 3 is not observed.")


def test_several_pmus_at_a_bus_are_explained_together():
    plan = solve(grid_of(nx.star_graph(4)), "direct", channels=2, pmus_per_bus=2)
    summary = explain_pmu(plan, 0).summary
    assert summary.startswith("Without the 2 PMUs at bus 0")
    assert "can replace them" in summary

"""Proofs under costs that are huge, tiny or full of digits, on grids of 30 to 300 buses."""

import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest

from pmu_planner import Grid, InputError, Plan, Problem, Rule, load_grid, solve, solve_problem
from pmu_planner.analysis import alternative_plans, best_coverage, explain_pmu
from pmu_planner.solver.api import solve_tuned
from pmu_planner.tuning import Tuning
from tests.highs import Model, random_grid_graph
from tests.oracle import grid_of

COSTS = {
    "equal": lambda rng: 1,
    "cents": lambda rng: rng.randint(10_000_000, 30_000_000) / 100,
    "millionths": lambda rng: rng.randint(1, 9) * 1e-6,
    "some prohibitive": lambda rng: 1e9 if rng.random() < 0.1 else rng.choice([1, 1, 1.5]),
    "every size": lambda rng: round(10 ** rng.uniform(-6, 7), 6),
    "nearly equal": lambda rng: 1e6 + rng.randint(0, 3) * 1e-6,
}


def costly_problem(seed, rule, costs, most_buses=300):
    rng = random.Random(f"{seed} {rule} {costs}")
    graph = random_grid_graph(rng, rng.randint(30, most_buses))
    grid = grid_of(graph, {bus for bus in graph if rng.random() < 0.3})
    return Problem(grid, rule, costs={bus: COSTS[costs](rng) for bus in grid.ids})


def proved(problem, **options):
    plan = solve_problem(problem, **options)
    assert plan.status == "optimal"
    return plan


def test_a_prohibitive_cost_on_ieee_118_gives_the_plan_of_a_ban():
    plan = solve(load_grid("case118"), "zero-injection", costs={"65": 1e9})
    assert (plan.status, plan.cost) == ("optimal", 29)


def test_two_prohibitive_costs_on_ieee_30():
    grid = load_grid("case30")
    plan = solve(grid, "direct", costs={"12": 1e9, "25": 1e9})
    assert (plan.status, plan.cost) == ("optimal", solve(grid, "direct", forbid=[12, 25]).cost)


@pytest.mark.sampled
@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("rule", Rule)
def test_highs_finds_no_cheaper_plan(rule, costs):
    for seed in range(2):
        problem = costly_problem(seed, rule, costs, 70 if rule == "power-domination" else 300)
        theirs, ours = Plan.checked(problem, Model(problem).best_plan()), proved(problem)
        assert ours.exact_cost <= theirs.exact_cost
        assert ours.cost == pytest.approx(theirs.cost, rel=1e-6)


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
@pytest.mark.parametrize("case", ["case30", "case57", "case118", "case300"])
def test_a_prohibitive_cost_equals_a_ban(case, rule):
    grid, rng = load_grid(case), random.Random(case)
    usual = solve(grid, rule).pmus
    for _ in range(25):
        avoided = {*rng.sample(usual, rng.randint(1, 2)), *rng.sample(grid.ids, rng.randint(0, 3))}
        banned = solve(grid, rule, forbid=avoided)
        priced = proved(Problem(grid, rule, costs=dict.fromkeys(avoided, rng.choice([1e7, 1e9]))))
        assert priced.cost == banned.cost if banned.pmus else priced.cost >= 1e7


@pytest.mark.parametrize("rule", Rule)
def test_scaling_all_costs_changes_nothing(rule):
    for seed in range(4):
        problem = costly_problem(seed, rule, "millionths")
        plan = proved(problem)
        for factor in (7, 10**4, 10**6 + 1, 10**14):
            costs = {bus: round(cost * 1e6) * factor / 10**6 for bus, cost in problem.costs.items()}
            scaled = proved(replace(problem, costs=costs))
            assert (scaled.pmus, scaled.exact_cost) == (plan.pmus, plan.exact_cost * factor)


@pytest.mark.sampled
@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("rule", Rule)
def test_renumbering_the_buses_changes_nothing(rule, costs):
    for seed in range(3):
        problem, rng = costly_problem(seed, rule, costs, 150), random.Random(seed)
        buses, branches = (
            rng.sample(all_, len(all_)) for all_ in (problem.grid.buses, problem.grid.branches)
        )
        shuffled = replace(problem, grid=Grid("Shuffled", buses, branches))
        assert proved(shuffled, seed=seed).exact_cost == proved(problem).exact_cost


@pytest.mark.sampled
@pytest.mark.parametrize("costs", COSTS)
def test_a_chain_of_starts_stays_exact(costs):
    rng = random.Random(costs)
    problem = costly_problem(0, Rule.ZERO_INJECTION, costs, 150)
    plan = proved(problem)
    for _ in range(30):
        bus = rng.choice(plan.pmus if rng.random() < 0.6 and plan.pmus else problem.grid.ids)
        changes = [
            {"forbidden": problem.forbidden ^ {bus}, "pinned": problem.pinned - {bus}},
            {"pinned": problem.pinned ^ {bus}, "forbidden": problem.forbidden - {bus}},
            {"pinned": (), "forbidden": ()},
            {"costs": {**problem.costs, bus: COSTS[costs](rng)}},
            {"exempt": problem.exempt ^ {bus}},
            {"rule": rng.choice(list(Rule))},
            {"survive": rng.choice([(), "pmu-loss", "branch-outage"])},
        ]
        problem = replace(problem, **rng.choice(changes))
        plan, afresh = solve_problem(problem, start=plan), solve_problem(problem)
        assert (plan.status, plan.exact_cost) == (afresh.status, afresh.exact_cost)


def test_two_threads_that_share_a_start_give_the_plans_of_one():
    problem = costly_problem(1, Rule.POWER_DOMINATION, "cents")
    plan = proved(problem)

    def without(bus):
        return solve_problem(replace(problem, forbidden={bus}), start=plan)

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(without, plan.pmus)) == list(map(without, plan.pmus))


def test_a_millionth_is_not_lost_in_a_large_total():
    grid = grid_of(nx.empty_graph(40))
    plan = Plan.checked(Problem(grid, costs=dict.fromkeys(grid.ids, 1e9)), grid.ids)
    assert plan.with_bound(40 * 10**9 - Fraction(1, 10**6)).status == "feasible"
    assert plan.with_bound(40 * 10**9).status == "optimal"


def test_alternatives_take_any_costs_that_solve_takes():
    grid, rng = load_grid("case300"), random.Random(0)
    tiers = [COSTS["cents"](rng) for _ in range(3)]
    plan = solve(grid, "direct", costs={bus: rng.choice(tiers) for bus in grid.ids})
    others = alternative_plans(plan, 3).plans
    assert [(other.status, other.exact_cost) for other in others] == [
        ("optimal", plan.exact_cost)
    ] * 3


@pytest.mark.parametrize("costs", ["cents", "some prohibitive", "every size"])
def test_the_cost_of_a_ban_and_a_budget_agree_with_highs(costs):
    problem = costly_problem(0, Rule.ZERO_INJECTION, costs, 50)
    plan = proved(problem)
    bus = max(plan.pmus, key=lambda pmu: len(problem.grid.neighbours[problem.grid.index(pmu)]))
    theirs = problem.total_cost(Model(replace(problem, forbidden={bus})).best_plan())
    assert explain_pmu(plan, bus).extra_cost_range == pytest.approx([theirs - plan.cost] * 2)
    enough, short = (best_coverage(problem, budget=plan.cost - less) for less in (0, 1e-6))
    assert enough.proved and short.proved
    assert short.observed < enough.observed == enough.required


def test_forbidding_the_most_expensive_sites_lifts_the_limit_on_the_sum_of_costs():
    grid, costs = load_grid("case14"), {"1": 1e9, "2": 1e9, "3": 0.000001}
    with pytest.raises(InputError, match="forbid the most expensive"):
        solve(grid, "direct", costs=costs)
    plan = solve(grid, "direct", costs=costs, forbid=[1, 2])
    assert plan.exact_cost == solve(grid, "direct", costs={"3": 0.000001}, forbid=[1, 2]).exact_cost


@pytest.mark.parametrize("case", ["case57", "case118"])
def test_proofs_that_do_not_close_at_first_end_in_the_same_plan_each_time(case):
    grid = load_grid(case)
    costs = {bus: 1 + len(near) / 10 for bus, near in zip(grid.ids, grid.neighbours, strict=True)}
    optimum = solve(grid, costs=costs).exact_cost
    tuning = Tuning(column_work=1e-4, small=1, dense_block=1, states=4, short_row_length=3)
    one, again = (solve_tuned(Problem(grid, costs=costs), tuning) for _ in range(2))
    assert (one.status, one.exact_cost, one.pmus) == ("optimal", optimum, again.pmus)

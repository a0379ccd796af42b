"""Proofs under costs that are huge, tiny or full of digits."""

from pmu_planner import load_grid, solve


def test_a_prohibitive_cost_on_ieee_118_gives_the_plan_of_a_ban():
    plan = solve(load_grid("case118"), "zero-injection", costs={"65": 1e9})
    assert (plan.status, plan.cost) == ("optimal", 29)


def test_two_prohibitive_costs_on_ieee_30():
    grid = load_grid("case30")
    plan = solve(grid, "direct", costs={"12": 1e9, "25": 1e9})
    assert (plan.status, plan.cost) == ("optimal", solve(grid, "direct", forbid=[12, 25]).cost)

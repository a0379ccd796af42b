"""The sentences of results, in the planner's currency and with substations by their titles."""

import networkx as nx

from pmu_planner import load_grid, solve
from pmu_planner.analysis import best_coverage, siting_report
from pmu_planner.analysis.siting import siting_table
from pmu_planner.wording import money, priced_in
from tests.oracle import grid_of


def test_a_summary_names_the_currency_only_while_one_is_set():
    plan = solve(grid_of(nx.path_graph(6)), "direct", pmu_cost=1500)
    partial = best_coverage(plan, budget=2000)
    with priced_in("$"):
        assert "a budget of $2,000" in partial.summary
        assert money(5, "NOK") == "5 NOK" and money(5, "") == "5"
    assert "a budget of 2,000," in partial.summary


def test_a_plant_is_named_by_its_title_in_messages_and_by_its_key_in_tables():
    plan = solve(load_grid("case118"), require_plants=800, pmu_cost=10)
    problem, (plant,) = plan.problem, plan.problem.required_elements
    key = problem.substation_of(plant.buses[0])
    title = problem.substation_title(key)
    assert title != key and f"the plant at {key} (" in siting_table(plan).rows[0][1]
    conflict = solve(problem.grid, require_plants=800, forbid=plant.buses).conflict
    assert f"the plant at {title} (" in str(conflict)
    plan = solve(problem.grid, require_kv=345, pmu_cost=10)
    with priced_in("EUR"):
        assert "without them costs 80 EUR" in siting_report(plan).summary

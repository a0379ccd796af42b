"""A substation's loss, listed contingencies and excused buses, with every rule and option."""

import random
from dataclasses import replace

import networkx as nx
import pytest

from pmu_planner import (
    Device,
    InputError,
    Observation,
    Problem,
    Rule,
    load_grid,
    solve,
    solve_problem,
)
from pmu_planner.analysis import best_coverage
from pmu_planner.model import Facts, Listed
from pmu_planner.observability import exposed
from tests.equipment_oracle import EquipmentOracle, failure_problem, pairs, random_contingencies
from tests.oracle import grid_of
from tests.reference import reference_problem, reference_rows
from tests.solver.test_equipment import assert_exact


@pytest.mark.parametrize("rule", Rule)
def test_the_checker_agrees_with_the_definitions(rule):
    rng = random.Random(0)
    for seed in range(80):
        problem = failure_problem(seed, rule, buses=9)
        oracle, grid = EquipmentOracle(problem), problem.grid
        devices = list(problem.devices(problem.installed))
        for bus in rng.choices(grid.ids, k=rng.randint(1, 6)):
            devices.append(Device(bus, tuple(one for one in oracle.at[bus] if rng.random() < 0.7)))
        missed = oracle.required - oracle.covered(pairs(problem, devices))
        assert set(grid.ids_of(exposed(Observation(problem, devices)))) == missed, seed


@pytest.mark.parametrize("rule", Rule)
def test_the_optimum_agrees_with_brute_force(rule):
    plans = [solve_problem(failure_problem(seed, rule), seed=seed) for seed in range(50)]
    for plan in plans:
        assert_exact(plan)
    assert sum(plan.status == "optimal" for plan in plans) > 25


@pytest.mark.parametrize("seed", range(12))
def test_a_solve_from_the_plan_of_other_failures_is_exact(seed):
    rng, problem = random.Random(seed), failure_problem(seed)
    plan = solve_problem(problem)
    for _ in range(8):
        more = random_contingencies(problem.grid, rng, 5)["Case 4"]
        changes = [
            {"contingencies": problem.contingencies[:-1]},
            {"contingencies": [*problem.contingencies, (f"More {rng.random()}", more)]},
            {"excused": problem.excused ^ {rng.choice(problem.grid.ids)}},
            {"survive": problem.survive ^ {rng.choice(["substation-loss", "pmu-loss"])}},
            {"substations": {rng.choice(problem.grid.ids): "A"}, "substation_costs": {}},
        ]
        problem = replace(problem, **rng.choice(changes))
        assert_exact(plan := solve_problem(problem, start=plan))


def test_a_budget_agrees_with_brute_force():
    for seed in range(40):
        problem = replace(failure_problem(seed).without_siting_rules(), pinned=(), pmus_per_bus=1)
        oracle = EquipmentOracle(problem)
        affordable = (new for new in oracle.purchases() if len(new) <= 2)
        most = max(len(oracle.covered(pmus)) for new in affordable for pmus in oracle.wirings(new))
        found = best_coverage(problem, max_pmus=2)
        assert (found.observed, found.proved) == (most, True), seed


@pytest.mark.parametrize("capacities", [None, "own"])
def test_the_excused_buses_are_those_of_the_islands(capacities):
    grid = load_grid("case300")
    grid = grid if capacities else replace(grid, facts=Facts())
    problem = Problem(grid, contingencies=random_contingencies(grid, random.Random(0), 300))
    plants, splits = set(grid.facts.capacities or grid.ids), 0
    for outage in problem.outages(Listed.CONTINGENCY):
        graph = nx.Graph(
            one[:2] for at, one in enumerate(grid.branches) if at not in outage.circuits
        )
        graph.add_nodes_from(grid.ids)
        islands = list(nx.connected_components(graph))
        dead = (one for one in islands if len(one) == 1 or one.isdisjoint(plants))
        assert set(grid.ids_of(outage.excused)) == set().union(*dead)
        splits += len(islands) > 1
    assert splits > 100


def test_an_island_with_a_plant_needs_its_own_pmu():
    path = grid_of(nx.path_graph(6))
    cut = {"Island": [("branch", 3, 4)]}
    for capacities, count in (({"0": 50}, 1), ({"0": 50, "5": 10}, 2), (None, 2)):
        grid = replace(path, facts=Facts(capacities=capacities))
        assert solve(grid, contingencies=cut).count == count


def test_a_second_pmu_on_the_bus_does_not_survive_the_loss_of_its_substation():
    star = grid_of(nx.star_graph(3))
    options = {"pmus_per_bus": 2, "substation_cost": 10}
    assert solve(star, "direct", survive="pmu-loss", **options).pmus == ("0",)
    assert solve(star, "direct", survive="substation-loss", **options).pmus == ("1", "2", "3")


def test_every_fault_in_the_cases_is_named():
    cases = {
        "Tower": [("branch", 1, 14), ("branch", 1, 2, 2), ("branch", 1)],
        "Bar": [("bus", 99), ("bus", 1, 2), ("fuse", 1)],
        "Empty": [],
        "Flat": ("branch", 1, 2),
    }
    with pytest.raises(InputError) as refusal:
        Problem(load_grid("case14"), contingencies=cases)
    causes = ["between buses 1 and 14", "names circuit 2", "far end", "no bus '99'", "no far bus"]
    causes += ["'fuse'", "'Empty' has nothing", "'Flat' has 'branch'"]
    assert [cause for cause in causes if cause not in str(refusal.value)] == []


@pytest.mark.parametrize(
    "option", [{"survive": "substation-loss"}, {"contingencies": {"A": [("pmu", 1)]}}]
)
def test_the_papers_methods_refuse_them(option):
    with pytest.raises(InputError, match="does not apply to"):
        solve(load_grid("case14"), method="min-weight", **option)


@pytest.mark.parametrize(
    "row",
    reference_rows(
        "failure_optima", lambda row: row["file"] in ("case14.m", "case57.m", "case118.m")
    ),
)
def test_the_reference_optima(row):
    plan = solve_problem(reference_problem(row)[0])
    assert (plan.status, plan.cost) == ("optimal", row["optimum"])

"""Substations, channels, meters, a study area and siting rules, with each other and the rest."""

import random
from dataclasses import replace

import networkx as nx
import pytest

from pmu_planner import Device, InputError, Observation, Problem, load_grid, solve, solve_problem
from pmu_planner.observability import exposed
from tests.analysis.cases import every_combination
from tests.equipment_oracle import EquipmentOracle, equipment_problem, pairs
from tests.oracle import grid_of
from tests.reference import MATPOWER, reference_grid, reference_rows

FLOWS = [("flow", *ends) for ends in ((2, 3), (3, 4), (6, 11), (6, 12), (7, 8))]
INJECTIONS = [("injection", bus) for bus in (8, 11, 13)]


def assert_exact(plan):
    oracle = EquipmentOracle(plan.problem)
    if (optimum := oracle.optimum()) is None:
        assert plan.status == "infeasible"
        assert plan.conflict.unobservable or "siting rules" in str(plan.conflict)
        return
    assert (plan.status, plan.exact_cost) == ("optimal", optimum)
    assert oracle.works(pairs(plan.problem, plan.devices))
    assert oracle.cost([one.bus for one in plan.devices if not one.installed]) == optimum


@pytest.mark.sampled
@every_combination
def test_the_optimum_agrees_with_brute_force(rule, survive):
    for seed in range(25):
        assert_exact(solve_problem(equipment_problem(seed, rule, survive), seed=seed))


@pytest.mark.sampled
@every_combination
def test_the_checker_agrees_with_the_definitions_on_any_wiring(rule, survive):
    rng = random.Random(0)
    for seed in range(25):
        problem = equipment_problem(seed, rule, survive, buses=8)
        oracle, grid = EquipmentOracle(problem), problem.grid
        devices = list(problem.devices(problem.installed))
        for bus in rng.choices(grid.ids, k=rng.randint(0, 4)):
            circuits = tuple(one for one in oracle.at[bus] if rng.random() < 0.6)
            devices.append(Device(bus, circuits))
        observation, pmus = Observation(problem, devices), pairs(problem, devices)
        assert set(observation) == oracle.observed(pmus)
        assert set(grid.ids_of(exposed(observation))) == oracle.required - oracle.covered(pmus)


@pytest.mark.sampled
@pytest.mark.parametrize("seed", range(30))
def test_a_solve_from_the_plan_of_other_equipment_is_exact(seed):
    rng, problem = random.Random(seed), equipment_problem(seed)
    plan = solve_problem(problem)
    for _ in range(8):
        bus = rng.choice(problem.grid.ids)
        changes = [
            {"forbidden": problem.forbidden ^ {bus} - problem.fixed},
            {"exempt": problem.exempt ^ {bus}},
            {"channels": rng.choice([None, 0, 1, 2])},
            {"pmus_per_bus": rng.randint(1, 2)},
            {"substation_cost": rng.choice([0, 3])},
            {"substations": {bus: "A"}, "substation_costs": {}},
            {"meters": rng.sample(problem.meters, len(problem.meters) // 2)},
            {"area": (), "min_kv": None},
            {"require_ties": not problem.require_ties},
            {"require_kv": None, "require_plants": None},
            {"survive": rng.choice([(), "pmu-loss", "branch-outage"])},
        ]
        problem = replace(problem, **rng.choice(changes))
        plan = solve_problem(problem, start=plan)
        assert_exact(plan)


@pytest.mark.parametrize("survive", [(), "pmu-loss", "branch-outage"])
def test_the_most_redundant_plan_agrees_with_brute_force(survive):
    proofs = 0
    for seed in range(40):
        problem = replace(equipment_problem(seed, None, survive, 5), prefer_redundancy=True)
        plan, oracle = solve_problem(problem), EquipmentOracle(problem)
        assert_exact(plan)
        if plan.redundancy_proved:
            cheapest = (new for new in oracle.purchases() if oracle.cost(new) == plan.exact_cost)
            working = (
                pmus for new in cheapest for pmus in oracle.wirings(new) if oracle.works(pmus)
            )
            assert plan.redundancy == max(
                sum(len({bus}.union(*(oracle.ends[n] for n in read))) for bus, read in pmus)
                for pmus in working
            )
            proofs += 1
    assert proofs > 10


@pytest.mark.sampled
@pytest.mark.parametrize(
    "row",
    reference_rows(
        "equipment_optima",
        lambda row: row["substations"] < 200 and "optimum" in row,
    ),
)
def test_equipment_optima(row):
    options = {
        name: row.get(name) for name in ("pmu_cost", "substation_cost", "channels", "pmus_per_bus")
    }
    plan = solve(reference_grid(row), row["rule"], **options)
    assert (plan.status, plan.cost) == ("optimal", row["optimum"])


@pytest.mark.parametrize(
    "row",
    reference_rows("channel_optima", lambda row: row["case"] in ("case57", "case118", "case300")),
)
def test_published_optima_with_few_channels(row):
    plan = solve(reference_grid(row), row["rule"], channels=row["channels"])
    assert (plan.status, plan.count) == ("optimal", row["optimum"])


@pytest.mark.parametrize(
    ("meters", "count"), [(FLOWS, 3), (INJECTIONS, 3), (FLOWS + INJECTIONS, 2)]
)
def test_meters_on_ieee_14(meters, count):
    plan = solve(load_grid("case14"), "zero-injection-joint", zero_injection=(), meters=meters)
    assert (plan.status, plan.count) == ("optimal", count)


@pytest.mark.parametrize(
    "source", ["case14", MATPOWER / "data" / "case14.m"], ids=["built-in", "file"]
)
def test_ieee_14_at_the_prices_of_pjm(source):
    plan = solve(load_grid(source), "direct", pmu_cost=10_000, substation_cost=120_000)
    assert (plan.status, plan.cost) == ("optimal", 290_000)


@pytest.mark.parametrize(
    "meters",
    [
        [("flow", 3, 4), ("flow", 4, 5), ("flow", 5, 3)],
        [("flow", 3, 4), ("flow", 4, 5), ("injection", 4)],
    ],
    ids=["a metered triangle", "an injection that its flows imply"],
)
def test_meters_are_no_reference(meters):
    grid = grid_of([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 3)])
    assert solve(grid, "zero-injection-joint", pin=[0], meters=meters).count == 2


def test_spare_channels_go_to_the_buses_that_are_measured_least():
    grid = grid_of(nx.star_graph(4))
    plan = solve(grid, "direct", pin=[0, 1, 2], exempt=[3, 4], channels=2)
    assert plan.devices[0].currents(grid) == ("3", "4")


def test_too_few_channels_are_named_as_the_conflict():
    grid = grid_of([*nx.star_graph(3).edges, (0, 4), (4, 5)])
    conflict = solve(grid, "direct", forbid=[1, 2, 3], channels=2).conflict
    assert len(conflict.unobservable) == 1
    assert set(conflict.unobservable) < {"1", "2", "3"}
    assert "With 2 channels on a PMU and 1 PMU at a bus" in str(conflict)


def test_a_ban_on_a_required_bus_is_named():
    grid = load_grid("case118")
    conflict = solve(grid, require_kv=345, forbid=[8]).conflict
    assert str(conflict) == (
        "The siting rules ask for a PMU on bus 8 (345 kV), where no PMU is allowed. "
        "Allow a PMU at bus 8, which is forbidden."
    )


def test_bad_values_are_reported_together():
    meters = [("flow", 1, 14), ("injection", 99), ("current", 1, 2), ("volts", 1)]
    with pytest.raises(InputError) as refusal:
        Problem(load_grid("case14"), area="Atlantis", channels=-1, meters=meters, pmu_cost="dear")
    causes = [
        "'Atlantis'",
        "channels is -1",
        "no branch",
        "no bus '99'",
        "none at 1",
        "'volts'",
        "'dear'",
    ]
    assert [cause for cause in causes if cause not in str(refusal.value)] == []


@pytest.mark.parametrize("option", [{"channels": 2}, {"substation_cost": 1}, {"meters": FLOWS}])
def test_the_papers_methods_say_where_they_do_not_apply(option):
    with pytest.raises(InputError, match="the paper's models choose buses and nothing else"):
        solve(load_grid("case14"), method="min-weight", **option)


@pytest.mark.parametrize("survive", [None, "pmu-loss"])
def test_with_no_time_a_plan_is_still_wired(survive):
    plan = solve(
        load_grid("case300"),
        "zero-injection",
        channels=2,
        survive=survive,
        pmus_per_bus=2,
        time_limit=0,
    )
    assert plan.status == "feasible"
    assert max(len(device.circuits) for device in plan.devices) == 2

"""Where no plan exists, the cause is true and every remedy works, by brute force."""

import random
import threading
from dataclasses import replace

import networkx as nx
import pytest

from pmu_planner import InputError, Problem, Rule, load_grid, solve, solve_problem
from pmu_planner.analysis import remedies
from pmu_planner.model import OPTIONS, Facts
from tests.equipment_oracle import EquipmentOracle, failure_problem, pairs
from tests.oracle import grid_of

RULES = [
    rule if rule is Rule.ZERO_INJECTION else pytest.param(rule, marks=pytest.mark.slow)
    for rule in Rule
]
DEFAULTS = {option.name: option.default for option in OPTIONS}


def dead_ends(rule, count):
    """The answers to seeded problems, made harder, that have no plan."""
    for seed in range(count):
        rng, problem = random.Random(f"{seed} {rule}"), failure_problem(seed, rule, buses=5)
        bans = {bus for bus in problem.grid.ids if rng.random() < 0.4} - problem.fixed
        problem = replace(
            problem,
            forbidden=bans if seed % 3 else (),
            channels=rng.choice([None, None, 0, 1, 1]),
            pmus_per_bus=rng.choice([1, 1, 1, 2]),
        )
        if (plan := solve_problem(problem)).conflict:
            yield plan


def has_plan(problem):
    oracle = EquipmentOracle(problem)
    return oracle.can_work(max(oracle.purchases(), key=len))


def exposed(problem):
    """The buses that PMUs wherever they may go do not cover, however few their channels."""
    oracle = EquipmentOracle(problem)
    new = max(oracle.purchases(), key=len)
    wired = [(bus, frozenset(oracle.at[bus] if problem.channels != 0 else ())) for bus in new]
    return oracle.required - oracle.covered([*oracle.installed, *wired])


@pytest.mark.parametrize("rule", RULES)
def test_the_cause_is_true(rule):
    plans = list(dead_ends(rule, 50))
    assert len(plans) > 10
    for plan in plans:
        problem, conflict = plan.problem, plan.conflict
        assert not has_plan(problem)
        assert conflict.options
        if "no wiring" in conflict.cause:
            assert has_plan(replace(problem, channels=None))
        elif "siting rules" in conflict.cause:
            dropped = {name: DEFAULTS[name] for name in conflict.options if "require" in name}
            assert "siting rules" not in str(solve_problem(replace(problem, **dropped)).conflict)
        else:
            only = {
                "survive": problem.survive.intersection(conflict.failures),
                "contingencies": [c for c in problem.contingencies if c.name in conflict.cases],
            }
            assert exposed(replace(problem, **only)) == set(conflict.unobservable)
            for kind in only["survive"]:
                assert exposed(replace(problem, survive=kind, contingencies=()))
            for case in only["contingencies"]:
                assert exposed(replace(problem, survive=(), contingencies=[case]))


@pytest.mark.parametrize("rule", RULES)
def test_every_dead_end_gets_remedies_that_work_and_change_nothing_needlessly(rule):
    combined = 0
    for plan in dead_ends(rule, 40):
        problem, result = plan.problem, remedies(plan)
        assert result.found and result.complete, plan.conflict
        for remedy in result.found:
            changed = remedy.problem
            assert EquipmentOracle(changed).works(pairs(changed, remedy.plan.devices))
            own = {name: getattr(problem, name) for name in remedy.options}
            assert replace(changed, **own) == problem
            for name in own:
                assert not has_plan(replace(changed, **{name: own[name]})), remedy.text
            combined += len(own) > 1
        alone = {remedy.options for remedy in result.found}
        for name, value in {"forbidden": (), "channels": None, "pmus_per_bus": 2}.items():
            if has_plan(replace(problem, **{name: value})):
                assert (name,) in alone, (name, plan.conflict)
    assert combined


def test_a_bus_whose_neighbours_lie_outside_the_area():
    areas = {"0": "in", "1": "out", "2": "out"}
    grid = replace(grid_of(nx.cycle_graph(3)), facts=Facts(areas=areas))
    plan = solve(grid, area="in", survive="pmu-loss")
    assert plan.conflict.options == ("survive", "area", "pmus_per_bus")
    assert str(plan.conflict).endswith(
        "Bus 0 may hold only one PMU, and its neighbours (1 and 2) all lie outside the study area."
    )
    assert remedies(plan).table().rows == [
        ("Allow 2 PMUs at a bus", "--pmus-per-bus 2"),
        ("Excuse bus 0 from the failures", "--excused 0"),
        ("Do not plan for a PMU loss", "--survive none"),
        ("Add area out to the study", "--area in,out"),
    ]


def test_only_the_fewest_bans_are_lifted():
    grid = load_grid("case14")
    first = remedies(solve(grid, "direct", forbid=grid.ids)).found[0]
    assert len(grid.ids) - len(first.problem.forbidden) == solve(grid, "direct").count


@pytest.mark.slow
def test_a_target_is_relaxed_to_just_within_reach():
    plan = solve(load_grid("case14"), "direct", max_error=0.001)
    best = max(error for _, error in plan.conflict.best_errors)
    [relaxed] = [one for one in remedies(plan).found if one.options == ("max_error",)]
    assert best <= relaxed.plan.worst_expected_error <= relaxed.problem.max_error < 1.1 * best


def test_a_stopped_search_claims_nothing_and_a_plan_needs_no_remedy():
    grid, stop = grid_of(nx.path_graph(3)), threading.Event()
    stop.set()
    result = remedies(solve(grid, forbid=grid.ids), stop=stop)
    assert (result.found, result.summary) == ((), "No remedy was found in time.")
    with pytest.raises(InputError, match="needs no remedy"):
        remedies(solve_problem(Problem(grid)))

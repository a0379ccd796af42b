"""The questions about a plan, with equipment, against brute force."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from pmu_planner import InputError, Observation, solve_problem
from pmu_planner.analysis import (
    alternative_plans,
    best_coverage,
    best_wiring,
    compare_rules,
    explain_pmu,
    observation_chain,
    rollout,
    single_failures,
    siting_report,
)
from tests.analysis.cases import SURVIVE
from tests.equipment_oracle import EquipmentOracle, equipment_problem, failure_problem, pairs

ANY_FAILURES = "any failures"

pytestmark = pytest.mark.parametrize(
    "survive", [*SURVIVE, ANY_FAILURES], ids=lambda value: str(value or "intact")
)


def problem_for(seed, survive, buses=5):
    if survive == ANY_FAILURES:
        return failure_problem(seed, None, buses)
    return equipment_problem(seed, None, survive, buses)


def plans(survive, count=30):
    solved = (solve_problem(problem_for(n, survive)) for n in range(count))
    found = [(plan, EquipmentOracle(plan.problem)) for plan in solved if plan.pmus]
    assert len(found) > count // 5
    return found


def new_buses(devices):
    return [device.bus for device in devices if not device.installed]


@pytest.mark.sampled
def test_a_budget(survive):
    rng = random.Random(0)
    for seed in range(30):
        problem = problem_for(seed, survive)
        oracle, count, money = (
            EquipmentOracle(problem),
            rng.randint(1, 3),
            rng.choice([1, 3, 14, 27]),
        )
        count, money = rng.choice([(count, None), (None, money), (count, money)])
        within = [
            n
            for n in oracle.purchases()
            if len(n) <= (count or 99) and oracle.cost(n) <= (money or 999)
        ]
        allowed = [
            pmus
            for new in within
            for pmus in oracle.wirings(new)
            if oracle.meets_siting_rules(pmus)
        ]
        if not allowed:
            with pytest.raises(InputError, match=r"pinned PMUs alone|siting rules"):
                best_coverage(problem, max_pmus=count, budget=money)
            continue
        result = best_coverage(problem, max_pmus=count, budget=money)
        assert (result.observed, result.proved) == (
            max(len(oracle.covered(p)) for p in allowed),
            True,
        )
        assert sorted(new_buses(result.devices)) in within
        intact = oracle.required & oracle.observed(pairs(problem, result.devices))
        assert result.observed_without_failures == len(intact)


@pytest.mark.sampled
def test_every_alternative_is_found(survive):
    for plan, oracle in plans(survive, 40):
        if plan.problem.pmu_cost == 0 or 0 in plan.problem.costs.values():
            assert all(other.cost == plan.cost for other in alternative_plans(plan, 3).plans)
            continue
        equal = [
            n
            for n in oracle.purchases()
            if oracle.cost(n) == plan.exact_cost and oracle.can_work(n)
        ]
        result = alternative_plans(plan, 500)
        assert result.exhausted
        assert sorted(sorted(new_buses(one.devices)) for one in (plan, *result.plans)) == sorted(
            equal
        )


@pytest.mark.sampled
def test_the_reasons_for_a_pmu(survive):
    for plan, oracle in plans(survive):
        bus = plan.pmus[-1]
        reasons, rest = explain_pmu(plan, bus), [one for one in plan.devices if one.bus != bus]
        banned, others = EquipmentOracle(reasons.without.problem), pairs(plan.problem, rest)
        optimum, count = banned.optimum(), plan.count - len(rest)
        assert (
            reasons.extra_cost == (optimum and pytest.approx(optimum - plan.exact_cost))
            or not optimum
        )
        assert {*reasons.dark, *reasons.at_risk} == oracle.required - oracle.covered(others)
        assert bool(reasons.unequipped) != oracle.meets_siting_rules(others)
        assert ("meets every requirement without" in reasons.summary) == oracle.works(others)
        own = [one for one in plan.devices if one.bus == bus and not one.installed]
        fewer = [list((Counter(plan.devices) - Counter([one])).elements()) for one in own]
        if count > 1:
            spare = any(oracle.works(pairs(plan.problem, left)) for left in fewer)
            assert bool(reasons.one_fewer) != spare
        if reasons.for_channels:
            left = fewer[0] if count > 1 else rest
            unlimited = [one if one.installed else one._replace(circuits=None) for one in left]
            assert oracle.works(pairs(plan.problem, unlimited))
        if count == 1 and not oracle.works(others):
            sites = oracle.inside - plan.problem.forbidden - set(plan.pmus)
            working = {
                s for s in sites if any(oracle.works([*others, w[-1]]) for w in oracle.wirings([s]))
            }
            assert reasons.move_costs == {
                s: banned.cost([*new_buses(rest), s]) - plan.exact_cost for s in working
            }


def test_a_phase_pays_for_a_substation_once(survive):
    for plan, oracle in plans(survive):
        result, spent = rollout(plan, 3), 0
        for phase in result.phases:
            devices, spent = result.devices_up_to(phase.number), spent + phase.cost
            assert spent == pytest.approx(oracle.cost(new_buses(devices)))
            pmus = pairs(plan.problem, devices)
            assert phase.observed_through_failures == len(oracle.covered(pmus))
            assert phase.observed_without_failures == len(oracle.required & oracle.observed(pmus))
        assert Counter(result.devices_up_to(3)) == Counter(plan.devices)
        assert sum(row[4] for row in result.table().rows) == pytest.approx(plan.cost)


def test_a_placement_of_bare_buses_gets_its_best_wiring(survive):
    rng = random.Random(0)
    for seed in range(20):
        problem = replace(problem_for(seed, survive, 6), channels=1)
        oracle = EquipmentOracle(problem)
        new = [
            bus for bus in problem.grid.ids if rng.random() < 0.5 and bus not in problem.installed
        ]
        devices = best_wiring(problem, [*new, *problem.installed])
        assert new_buses(devices) == new
        rules = problem.required_elements if oracle.inside.issuperset(new) else ()
        ties = {element.branch for element in rules} - {None}
        scores = [
            (ties <= set().union(*(circuits for _, circuits in pmus)), len(oracle.covered(pmus)))
            for pmus in (pairs(problem, devices), *oracle.wirings(new))
        ]
        assert scores[0] == max(scores), "The ties come first, if all of them can be read."


@pytest.mark.sampled
def test_the_rules_and_the_siting_rules_are_priced(survive):
    for plan, _ in plans(survive, 12):
        free = EquipmentOracle(plan.problem.without_siting_rules()).optimum()
        assert siting_report(plan).added_cost == (pytest.approx(plan.exact_cost - free),) * 2
        for one in compare_rules(plan.problem).plans.values():
            cost = None if one.status == "infeasible" else one.exact_cost
            assert cost == EquipmentOracle(one.problem).optimum()


def test_failures_and_chains_go_by_the_wiring(survive):
    for plan, oracle in plans(survive):
        pmus, observation = (
            pairs(plan.problem, plan.devices),
            Observation(plan.problem, plan.devices),
        )
        every = EquipmentOracle(replace(plan.problem, survive=SURVIVE[-1], contingencies=()))
        blackouts = single_failures(every.problem, plan.devices).blackouts
        assert {bus for one in blackouts for bus in one.blinded} == every.required - every.covered(
            pmus
        )
        for bus in observation:
            sources = observation_chain(observation, bus).pmus
            assert bus in oracle.observed([pmu for pmu in pmus if pmu[0] in sources])

"""Solving a looser request first, keeping a plan that still works, and ending at a gap."""

from dataclasses import replace

import pytest

from pmu_planner import InputError, Problem, Rule, load_grid, solve, solve_problem
from pmu_planner.analysis import verify
from pmu_planner.clock import Clock
from pmu_planner.solver.api import solve_tuned
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.search.run import Run
from pmu_planner.solver.search.stages import looser_requests, solve_stages
from pmu_planner.tuning import Tuning
from pmu_planner.verdict import verdict
from tests.equipment_oracle import failure_problem
from tests.solver.test_equipment import assert_exact

STAGED = Tuning(few_linked=0)
BOTH = "pmu-loss", "branch-outage"


@pytest.mark.parametrize("rule", Rule)
def test_stages_cost_no_optimum(rule):
    staged = 0
    for seed in range(30):
        problem = replace(failure_problem(seed, rule), channels=1 + seed % 2)
        assert_exact(solve_tuned(problem, STAGED, seed=seed))
        staged += bool(looser_requests(Instance.of(problem, STAGED)))
    assert staged > 10


@pytest.mark.parametrize("survive", [(), BOTH])
def test_stages_with_a_target_are_confirmed(survive):
    grid = load_grid("case14")
    problem = Problem(
        grid, "zero-injection", channels=2, pmus_per_bus=2, survive=survive, max_error=0.007
    )
    assert len(looser_requests(Instance.of(problem, STAGED))) == 2
    plan = solve_tuned(problem, STAGED)
    assert (plan.status, plan.cost) == ("optimal", solve_problem(problem).cost)
    assert verify(plan).confirmed


def test_the_bound_starts_from_that_of_the_looser_request():
    options = {"pmu_cost": 15, "substation_cost": 60, "pmus_per_bus": 3, "survive": BOTH}
    looser = solve(load_grid("case_ACTIVSg500"), "zero-injection", **options)
    instance = Instance.of(replace(looser.problem, channels=4))
    run = Run(instance, Clock())
    rows, start = solve_stages(run, looser_requests(instance))
    assert run.bound * instance.unit == looser.cost == 8955
    assert rows.size > 0
    assert instance.choices.cost(start) * instance.unit == 8955


def test_a_search_ends_at_its_gap_and_says_what_could_be_saved():
    plan = solve(load_grid("case300"), "zero-injection", pmu_cost=1000, gap=0.2)
    assert plan.status == "feasible"
    assert 0.8 * plan.cost <= plan.lower_bound <= 68_000 <= plan.cost
    assert f"at most {plan.cost - plan.lower_bound:,} could still be saved" in verdict(plan)


def test_a_target_that_the_plan_meets_keeps_it_and_its_bound_without_a_round():
    plan, shown = solve(load_grid("case118"), "zero-injection", survive=BOTH), []
    again = solve_problem(replace(plan.problem, max_error=0.02), start=plan, progress=shown.append)
    assert (again.status, again.pmus, len(again.history)) == ("optimal", plan.pmus, 1)
    assert shown[0].pmus == plan.pmus


@pytest.mark.parametrize("gap", [-0.1, 2, "1%"])
def test_a_gap_is_a_share(gap):
    with pytest.raises(InputError, match="The gap is"):
        solve(load_grid("case14"), gap=gap)

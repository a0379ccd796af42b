"""Every question takes a plan, and none loses its wiring in silence."""

import pickle
from dataclasses import replace

import pytest

import pmu_planner as pp
from pmu_planner import analysis

pytestmark = pytest.mark.filterwarnings("error:A bus name stands")

ABOUT_PMUS = [
    analysis.single_failures,
    analysis.expected_errors,
    analysis.check_electrically,
    analysis.best_wiring,
]


@pytest.fixture(scope="module")
def plan():
    """It survives a PMU loss with second PMUs at its buses, which `pmus` lists only once."""
    grid = pp.load_grid("case9")
    equipment = {"channels": 2, "pmus_per_bus": 2, "substation_cost": 10}
    plan = pp.solve(grid, "direct", survive="pmu-loss", **equipment)
    assert plan.count > len(plan.pmus)
    return plan


@pytest.mark.parametrize("question", ABOUT_PMUS)
def test_a_plan_stands_for_its_problem_and_its_devices(plan, question):
    answer = question(plan.problem, plan.devices)
    assert question(plan) == question(plan.problem, plan) == answer
    assert question(plan.problem, plan.pmus) == answer


def test_a_plan_stands_for_its_problem(plan):
    assert analysis.compare_rules(plan).plans[pp.Rule.DIRECT].cost == plan.cost
    assert analysis.accuracy_curve(plan, []).points[0].plan.cost == plan.cost
    assert analysis.best_coverage(plan, budget=plan.cost).observed == 9
    assert analysis.observation_chain(plan, 9) == analysis.observation_chain(plan.observation, 9)


def test_the_buses_of_a_plan_are_still_a_tuple(plan):
    assert plan.pmus == tuple(dict.fromkeys(device.bus for device in plan.devices))
    assert pickle.loads(pickle.dumps(plan.pmus)) == plan.pmus
    assert analysis.single_failures(plan.problem, plan.pmus, "pmu-loss").survives


def test_bare_names_keep_their_meaning_and_warn(plan):
    other = replace(plan.problem, rule="zero-injection")
    for problem, names in ((plan.problem, list(plan.pmus)), (other, plan.pmus)):
        with pytest.warns(UserWarning, match="pass the plan itself") as caught:
            report = analysis.single_failures(problem, names, "pmu-loss")
        assert (report.total, caught[0].filename) == (len(plan.pmus), __file__)
    with pytest.warns(UserWarning, match="pass the plan itself"):
        seen = pp.observe(plan.problem.grid, plan.pmus)
    assert seen.devices == tuple(map(pp.Device, plan.pmus))


def test_names_that_lose_nothing_do_not_warn(plan):
    simple = pp.solve(plan.problem.grid)
    assert pp.observe(simple.problem.grid, simple.pmus).observable
    assert analysis.single_failures(simple.problem, list(simple.pmus)).complete


def test_observing_a_plan_uses_its_rule_unless_another_is_given(plan):
    grid = plan.problem.grid
    for seen in (pp.observe(plan), pp.observe(grid, plan)):
        assert (seen.problem, seen.devices) == (plan.problem, plan.devices)
    assert pp.observe(plan, rule=pp.Rule.POWER_DOMINATION).problem.rule == "power-domination"
    assert pp.observe(grid, plan.devices).problem.rule == "power-domination"


def test_a_budget_can_be_examined_like_a_plan(plan):
    partial = analysis.best_coverage(plan, max_pmus=2)
    assert pp.observe(partial).unobserved == partial.observation.unobserved != ()


@pytest.mark.parametrize("question", [*ABOUT_PMUS, pp.observe])
def test_arguments_that_name_no_placement_are_refused(plan, question):
    grid = plan.problem.grid
    first = (lambda problem: problem.grid) if question is pp.observe else (lambda problem: problem)
    for arguments, cause in [
        ((pp.solve(grid, forbid=grid.ids),), "There is no plan to examine"),
        ((plan, "pmu-loss"), "give the other arguments by keyword"),
        ((first(plan.problem),), "Give a plan, or else the PMUs"),
        ((first(pp.Problem(pp.load_grid("case14"))), plan), "The plan is for another grid"),
    ]:
        with pytest.raises(pp.InputError, match=cause):
            question(*arguments)


@pytest.mark.parametrize("question", [analysis.alternative_plans, analysis.remedies])
def test_a_problem_is_no_plan(plan, question):
    with pytest.raises(pp.InputError, match="A Problem is not a Plan"):
        question(plan.problem)

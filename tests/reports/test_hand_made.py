"""A plan from the bare constructor is checked before it is shown, saved or examined."""

import json
import pickle
from dataclasses import replace

import pytest

from pmu_planner import InputError, Plan, Problem, Status, Study, analysis, html_report
from pmu_planner.analysis.floor import find_floor
from pmu_planner.formats.reopening import read_study
from pmu_planner.formats.study import dump_study
from pmu_planner.solver import solve_problem
from tests.oracle import grid_of

PATH = Problem(grid_of([(bus, bus + 1) for bus in range(1, 6)]), "direct")
USES = {
    "report": html_report,
    "study": lambda plan: dump_study(Study(PATH, plan)),
    "reasons": lambda plan: analysis.explain_pmu(plan, "2"),
    "alternatives": analysis.alternative_plans,
    "phases": lambda plan: analysis.rollout(plan, 2),
    "siting": analysis.siting_report,
    "floor": find_floor,
}


@pytest.mark.parametrize("use", USES)
def test_one_that_fails_is_refused(use):
    for plan in (
        Plan(PATH, Status.OPTIMAL, ("2",), 1, 1),
        replace(Plan.checked(PATH, [2, 5], 2), pmus=("2",)),
    ):
        with pytest.raises(InputError, match=r"made by hand.*not observed: 4, 5 and 6"):
            USES[use](plan)


def test_one_that_works_gets_its_true_cost_and_no_proof():
    plan = Plan(PATH, Status.OPTIMAL, ("1", "3", "5"), 2, 2)
    report, saved = html_report(plan), json.loads(USES["study"](plan))["plan"]
    assert "Proved optimal" not in report
    assert "3, against a lower bound of 0 (2 recorded)" in report
    assert (saved["status"], saved["cost"]) == ("feasible", 3)
    assert "optimal cost" not in analysis.alternative_plans(plan).summary


def test_our_own_plans_count_as_checked_until_a_claim_is_changed():
    plan = solve_problem(PATH)
    ours = [
        plan,
        plan.with_bound(1),
        plan.with_errors_of(replace(PATH, error=0.02)),
        pickle.loads(pickle.dumps(plan)),
        read_study(dump_study(Study(PATH, plan)), "study.json").plan,
    ]
    assert all(one.is_checked for one in ours)
    changed = replace(plan.with_bound(1), status=Status.OPTIMAL)
    assert not changed.is_checked
    assert not changed.with_bound(2).is_checked

"""The bound in a study's file is shown as recorded, and is never taken for a proof."""

import json
import threading
from dataclasses import replace

import networkx as nx
import pytest

from pmu_planner import Plan, Problem, Study, html_report, load_grid, solve_problem
from pmu_planner.formats.reopening import read_study
from pmu_planner.formats.study import dump_study
from pmu_planner.verdict import verdict
from tests.oracle import grid_of

# Each PMU sees three buses of the path, so 2, 5 and 8 are the optimum.
PATH = Problem(grid_of([(bus, bus + 1) for bus in range(1, 9)]), "direct")
FIVE = [1, 3, 5, 7, 9]


def reopened(pmus, bound, prove_seconds=0, problem=PATH):
    document = json.loads(dump_study(Study(problem, Plan.checked(problem, pmus))))
    document["plan"]["lower_bound"] = bound
    return read_study(json.dumps(document).encode(), "study.json", prove_seconds=prove_seconds)


def test_the_gap_that_was_saved_is_shown_as_recorded():
    plan = reopened(FIVE, 3).plan
    assert (plan.status, plan.lower_bound, plan.gap) == ("feasible", 0, 1)
    assert (plan.recorded_bound, plan.recorded_gap) == (3, 0.4)
    assert "a gap of 40.0% is recorded" in verdict(plan)
    assert verdict(plan) in html_report(plan)
    assert "a lower bound of 0 (3 recorded)" in html_report(plan)


def test_a_recorded_proof_makes_no_plan_optimal():
    plan = reopened(FIVE, 5).plan
    assert (plan.status, plan.recorded_gap) == ("feasible", 0)
    assert verdict(plan).startswith("Not proved optimal")
    assert solve_problem(PATH, start=plan).lower_bound == 3


def test_it_is_saved_again():
    saved = json.loads(dump_study(reopened(FIVE, 3)))["plan"]
    assert (saved["status"], saved["lower_bound"]) == ("feasible", 3)


@pytest.mark.parametrize("bound", [2, 3, 4, 5], ids=["passed", "reached", "refuted", "no optimum"])
def test_it_ends_with_a_proof_or_a_cheaper_plan(bound):
    study = reopened(FIVE, bound, prove_seconds=60)
    assert (study.plan.count, study.plan.lower_bound, study.plan.recorded_bound) == (5, 3, None)
    assert json.loads(dump_study(study))["plan"]["lower_bound"] == 3


def test_a_bound_above_the_plans_own_cost_is_set_aside_with_a_note():
    study = reopened(FIVE, 6)
    assert study.plan.recorded_bound is None
    assert "lower bound of 6, which was set aside" in study.notes[0]


@pytest.mark.parametrize("method", ["fast", "min-weight"])
def test_it_lasts_through_a_search_of_the_same_problem_alone(method):
    problem, stop = Problem(load_grid("case118")), threading.Event()
    start = reopened(problem.grid.ids, 8, problem=problem).plan
    problem = start.problem
    stop.set()

    def recorded(**changes):
        asked = replace(problem, **changes)
        return solve_problem(asked, method=method, start=start, stop=stop).recorded_bound

    assert (recorded(), recorded(error=0.02), recorded(forbidden=["1"])) == (8, 8, None)


@pytest.mark.slow
def test_the_plans_of_a_running_search_have_it():
    # The optimum is 348 (Gonçalves et al., 2011), and far too hard to prove before a first report.
    problem = Problem(grid_of(nx.grid_2d_graph(40, 40)), "direct")
    start, stop, seen = reopened(problem.grid.ids, 348, problem=problem).plan, threading.Event(), []
    plan = solve_problem(
        start.problem, start=start, stop=stop, progress=lambda one: (seen.append(one), stop.set())
    )
    assert seen[0].lower_bound < seen[0].recorded_bound == plan.recorded_bound == 348

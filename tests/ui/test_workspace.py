"""A tab's workspace: changes, undo, refusals and what is kept."""

import threading
from dataclasses import replace

import pytest

from pmu_planner import solver
from pmu_planner.errors import InputError
from pmu_planner.model import Branch, Bus, Grid, Problem, Settings
from pmu_planner.plan import Plan, Status
from pmu_planner.study import Study
from pmu_planner.ui import workspace as workspace_module
from pmu_planner.ui.changes import change_between
from pmu_planner.ui.registry import Registry
from pmu_planner.ui.workspace import Workspace


def path(length):
    """One PMU anywhere on a path observes it all."""
    ids = [str(number) for number in range(1, length + 1)]
    return Grid(f"path {length}", tuple(map(Bus, ids)), tuple(map(Branch, ids, ids[1:])))


def settled(work):
    if work.opening:
        work.opening.wait()
    while work.solving:
        work.solve.wait()
    return work


@pytest.fixture
def work():
    return settled(Workspace(Study(Problem(path(6)))))


def test_a_burst_of_changes_ends_on_the_last_and_undoes_one_by_one(work):
    first = work.plan
    for bus in "135":
        work.change(replace(work.problem, pinned=work.problem.pinned | {bus}))
    assert settled(work).plan.pmus == ("1", "3", "5")
    for pmus in (("1", "3"), ("1",), first.pmus):
        work.undo()
        assert settled(work).plan.pmus == pmus
    assert not work.can_undo


def test_a_change_starts_from_the_last_placement_even_past_an_impossible_one(work, monkeypatch):
    first, starts, solve = work.plan, [], solver.solve_problem

    def spy(problem, **options):
        starts.append(options["start"])
        return solve(problem, **options)

    monkeypatch.setattr(solver, "solve_problem", spy)
    work.change(replace(work.problem, forbidden=work.grid.ids))
    assert settled(work).plan.status is Status.INFEASIBLE
    work.change(replace(work.problem, forbidden=()))
    assert settled(work).plan.count == 1
    assert starts == [first, first]


def test_the_late_answer_to_an_old_question_is_dropped(work, monkeypatch):
    entered, release, solve = threading.Event(), threading.Event(), solver.solve_problem

    def slow(problem, **options):
        entered.set()
        release.wait()
        return solve(problem, **options)

    monkeypatch.setattr(solver, "solve_problem", slow)
    work.change(replace(work.problem, pinned=["1", "2"]))
    entered.wait()
    old_solve, chosen = work.solve, Plan.checked(Problem(work.grid), ["6"], 1)
    work.adopt(chosen)
    release.set()
    old_solve.wait()
    assert old_solve.stop.is_set()
    assert work.plan is chosen


class Searches:
    """Stands in for the solver: each search reports a plan, and ends on another when stopped."""

    def __init__(self, monkeypatch, work):
        self.work, self.starts, self._script = work, [], []
        self._reported = threading.Semaphore(0)
        monkeypatch.setattr(solver, "solve_problem", self._solve)

    def _solve(self, problem, *, start, progress, stop, **_):
        interim, last = (Plan.checked(problem, *one) for one in self._script.pop())
        self.starts.append(start)
        progress(interim)
        self._reported.release()
        stop.wait()
        return last

    def run(self, action, interim, last=None):
        """Returns the cost and the bound in mid-search. A plan is given as (buses, bound)."""
        self._script.append((interim, last or interim))
        action()
        assert self._reported.acquire(timeout=60)
        return self.work.plan.cost, self.work.plan.lower_bound

    def pin(self, buses, *plans):
        return self.run(lambda: self.work.change(replace(self.work.problem, pinned=buses)), *plans)

    def stop(self):
        self.work.solve.stop.set()
        return settled(self.work).plan.cost, self.work.plan.lower_bound


@pytest.fixture
def searches(monkeypatch, work):
    yield Searches(monkeypatch, work)
    work.stop_all()


POOR = list("123456"), 0


def test_undo_in_mid_search_goes_on_from_the_best_plan_and_bound(work, searches):
    assert searches.pin(["1"], (list("1234"), 1), (list("123"), 0)) == (4, 1)
    searches.pin(["2"], POOR)
    assert searches.run(work.undo, POOR) == (3, 1)
    assert searches.starts[-1].pmus == ("1", "2", "3")
    assert searches.stop() == (3, 1)


def test_undo_does_not_restart_a_search_that_was_stopped(work, searches):
    searches.pin(["1"], (list("123"), 1))
    searches.stop()
    searches.pin(["2"], POOR)
    work.undo()
    assert (work.solving, work.plan.cost) == (False, 3)


def test_a_search_that_is_continued_only_gains(work, searches):
    searches.pin(["1"], (list("123"), 0))
    searches.stop()
    assert searches.run(work.solve_again, (list("1234"), 1)) == (3, 1)
    assert searches.run(work.solve_again, (list("12"), 0)) == (2, 1)
    assert work.plan.status is Status.FEASIBLE
    assert searches.run(work.solve_again, (["1"], 0)) == (1, 1)
    assert work.plan.status is Status.OPTIMAL


@pytest.mark.parametrize("undone", [False, True])
def test_a_question_that_is_asked_again_has_its_best_plan_back(work, searches, undone):
    searches.pin(["1"], (list("123"), 1))
    if undone:
        work.undo()
    searches.pin(["2"], POOR)
    assert searches.pin(["1"], POOR) == (3, 1)


def test_a_recorded_bound_outlasts_a_better_placement(work, searches):
    problem = replace(work.problem, pinned=["1"])
    work.adopt(replace(Plan.checked(problem, list("123")), recorded_bound=1))
    searches.run(work.solve_again, (list("12"), 0))
    assert (work.plan.cost, work.plan.lower_bound, work.plan.recorded_bound) == (2, 0, 1)


def test_a_search_that_fails_keeps_its_plan(work, monkeypatch):
    def failing(problem, progress, **_):
        progress(Plan.checked(problem, ["1", "2"]))
        raise InputError("Out of memory.")

    monkeypatch.setattr(solver, "solve_problem", failing)
    work.change(replace(work.problem, pinned=["1"]))
    assert (settled(work).plan.pmus, work.refusal) == (("1", "2"), ("Out of memory.",))


def test_a_request_that_the_solver_refuses_is_taken_back(work):
    before = work.study
    work.change(replace(work.problem, rule="direct"), Settings(method="infection"))
    assert settled(work).study == before
    assert "does not apply" in work.refusal[0]


def test_a_file_that_cannot_be_read_leaves_the_study(work):
    def read():
        raise InputError("grid.m is empty.")

    before = work.study
    work.open("grid.m", read)
    assert settled(work).study == before
    assert work.refusal == ("grid.m is empty.",)


def test_a_stopped_opening_never_replaces_the_study(work):
    release, before = threading.Event(), work.study
    work.open("slow", lambda: release.wait() and Study(Problem(path(3))))
    job = work.opening
    work.cancel_opening()
    release.set()
    job.wait()
    assert work.study == before


def test_opening_another_grid_forgets_the_screens_and_can_be_undone(work):
    work.change(replace(work.problem, pinned=["2"]))
    before = settled(work).study
    work.choices["bus"] = "6"
    work.open("short", lambda: Study(Problem(path(3))))
    assert settled(work).plan.problem.grid.title == "path 3"
    assert (work.choices, work.previous) == ({}, None)
    work.undo()
    assert work.study == before


def test_undo_leaves_the_time_limit_that_was_set_since(work):
    work.change(work.problem, Settings(seed=5))
    work.settings = replace(settled(work).settings, time_limit=7)
    work.undo()
    assert work.settings == Settings(time_limit=7)


def test_undo_keeps_a_bounded_number_of_buses(work, monkeypatch):
    monkeypatch.setattr(workspace_module, "UNDO_BUSES", 20)
    for bus in work.grid.ids:
        work.change(replace(work.problem, pinned=[bus]))
    assert settled(work).weight == 18


@pytest.mark.parametrize("limit", [{"most": 2}, {"most_weight": 12}, {"idle_seconds": 2.5}])
def test_the_registry_drops_the_longest_unused_workspace(work, limit):
    now = 0
    registry = Registry(**limit, clock=lambda: now)
    tabs = {secret: work.copy() for secret in "abc"}
    for moment, secret in ((0, "a"), (1, "b"), (2, "a"), (4, "c")):
        now = moment
        registry.keep(secret, tabs[secret])
    assert [registry.find(secret) for secret in "abc"] == [tabs["a"], None, tabs["c"]]


@pytest.mark.parametrize(
    ("after", "costs", "sentence"),
    [
        (["1", "4"], {}, "+1 PMU: 1 and 4 added, 2 removed"),
        (["3"], {}, "Same number of PMUs: bus 3 added, bus 2 removed"),
        (["2"], {}, "The PMUs stay where they are"),
        (["3"], {"3": 0.25}, "Same number of PMUs, cost \u22120.75: bus 3 added, bus 2 removed"),
    ],
)
def test_the_sentence_on_what_changed(after, costs, sentence):
    grid = path(4)
    old, new = Plan.checked(Problem(grid), ["2"]), Plan.checked(Problem(grid, costs=costs), after)
    assert str(change_between(old, new)) == sentence


def kept(work):
    return [(variant.name, variant.plan.pmus) for variant in work.variants]


@pytest.fixture
def with_variants(work):
    for bus in "13":
        work.change(replace(work.problem, pinned={bus}))
        work.keep_variant(f"At {bus}", settled(work).plan)
    return work


def test_going_back_to_a_variant_is_a_step_and_undo_leaves_the_variants(with_variants):
    work = with_variants
    work.back_to_variant("At 1")
    assert (work.problem.pinned, work.plan.pmus, work.solving) == ({"1"}, ("1",), False)
    work.undo()
    assert settled(work).plan.pmus == ("3",)
    work.undo()
    assert kept(work) == kept(work.copy()) == [("At 1", ("1",)), ("At 3", ("3",))]


def test_a_deleted_or_replaced_variant_is_restored_to_its_place(with_variants):
    work, before = with_variants, kept(with_variants)
    for lose in (work.delete_variant, lambda name: work.keep_variant(name, work.plan)):
        lose("At 1")
        assert kept(work) != before
        work.restore_variant()
        assert (kept(work), work.lost_variant) == (before, None)


def test_renaming_takes_no_name_of_another_variant(with_variants):
    with pytest.raises(InputError, match="'At 3' already"):
        with_variants.rename_variant("At 1", "At  3")
    with_variants.rename_variant("At 3", "Middle")
    with_variants.put_variant_first("Middle")
    assert kept(with_variants) == [("Middle", ("3",)), ("At 1", ("1",))]


def test_variants_stay_with_their_own_study(with_variants):
    work = with_variants
    work.open("short", lambda: Study(Problem(path(3))))
    assert settled(work).study.variants == ()
    work.undo()
    assert len(work.study.variants) == 2


def test_a_variant_starts_the_search_of_its_problem_and_gains_its_bound(work):
    problem = replace(work.problem, forbidden={"1"})
    work.keep_variant("Unproved", Plan.checked(problem, ["4"]))
    work.change(problem)
    assert work.plan is not None
    assert settled(work).variants[0].plan.status is Status.OPTIMAL
    assert kept(work) == [("Unproved", ("4",))]

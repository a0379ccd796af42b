"""Variants in a study: keeping them, saving them, and the check on opening."""

import json
from dataclasses import replace

import networkx as nx
import pytest

from pmu_planner import InputError, Plan, Problem, Study, Variant, solve_problem
from pmu_planner.formats import reopening
from pmu_planner.formats.reopening import read_study
from pmu_planner.formats.study import dump_study
from pmu_planner.model import ReportSettings
from pmu_planner.study import unused_name
from tests.oracle import grid_of

# A PMU sees three buses of the ring, so two see it once and four see it twice.
RING = Problem(grid_of(nx.cycle_graph(6)), "direct")
BASE = Plan.checked(RING, [0, 3], 2)
SAFE = Plan.checked(replace(RING, survive="pmu-loss"), [0, 1, 3, 4], 4)
STUDY = Study(RING, BASE, variants=(Variant("Base", BASE), Variant("N-1", SAFE)))


def names(study):
    return [variant.name for variant in study.variants]


def edited(edit):
    document = json.loads(dump_study(STUDY))
    edit(document["variants"][1])
    return json.dumps(document).encode()


def test_a_name_that_is_taken_replaces_that_variant_in_its_place():
    study = STUDY.with_variant(" Base\n", SAFE).with_variant("Own")
    assert [(one.name, one.plan) for one in study.variants] == [
        ("Base", SAFE),
        ("N-1", SAFE),
        ("Own", BASE),
    ]
    assert names(study.without_variant("N-1")) == ["Base", "Own"]
    back = study.back_to("N-1")
    assert (back.problem, back.plan, back.variants) == (SAFE.problem, SAFE, study.variants)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Variant(" ", BASE), "needs a name"),
        (lambda: Variant(3, BASE), "give a text"),
        (lambda: Variant("x" * 61, BASE), "at most 60"),
        (lambda: Study(RING).with_variant("A"), "no plan to keep"),
        (lambda: Variant("A", solve_problem(RING.without_pmus_at(RING.grid.ids))), "No plan"),
        (lambda: Study(RING, variants=[BASE]), "A Plan is no variant"),
        (lambda: Study(RING, variants=STUDY.variants * 2), "2 variants are called 'Base'"),
        (lambda: Study(Problem(grid_of(nx.path_graph(6)))).with_variant("A", BASE), "another grid"),
        (lambda: STUDY.variant("n-1"), "no variant 'n-1'. It has 'Base' and 'N-1'"),
    ],
)
def test_what_is_no_variant_is_refused(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()


def test_a_long_name_that_is_taken_still_gets_its_number():
    assert unused_name("x" * 70, ["x" * 60]) == "x" * 56 + " (2)"


def test_variants_and_report_settings_come_back_proved_and_on_one_grid():
    study = replace(STUDY, report=ReportSettings("Ring", "Planning", "€", ["map"]))
    data = dump_study(study)
    opened = read_study(data, "study.json")
    assert opened == study
    assert all(one.plan.is_checked and one.plan.status == "optimal" for one in opened.variants)
    assert all(one.plan.problem.grid is opened.problem.grid for one in opened.variants)
    assert data.count(b'"branches"') == 1


def test_without_time_for_a_proof_the_bound_is_only_recorded_and_is_saved_again():
    once = read_study(dump_study(STUDY), "study.json", prove_seconds=0)
    plan = read_study(dump_study(once), "study.json", prove_seconds=0).variant("N-1").plan
    assert (plan.status, plan.lower_bound, plan.recorded_bound) == ("feasible", 0, 4)


def test_a_bound_in_the_file_proves_nothing():
    padded = {"pmus": ["0", "1", "2", "3", "4"], "lower_bound": 5}
    study = read_study(edited(lambda variant: variant["plan"].update(padded)), "study.json")
    plan = study.variant("N-1").plan
    assert (plan.status, plan.count, plan.lower_bound) == ("feasible", 5, 4)
    assert study.notes == ("The variant 'N-1' works, but a better plan exists: 4 PMUs.",)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda variant: variant["plan"].update(pmus=["0", "3"]), "'N-1' fails the check"),
        (lambda variant: variant["plan"].update(status="infeasible"), "It has no plan"),
        (lambda variant: variant["choices"].update(forbiden=[]), "unknown entry 'forbiden'"),
        (lambda variant: variant.pop("choices"), "'choices' is missing"),
        (lambda variant: variant.update(name="Base"), "the same name"),
        (lambda variant: variant.pop("name"), "'variants[1].name' is missing"),
    ],
)
def test_a_faulty_variant_is_set_aside_with_a_note_and_the_rest_opens(edit, cause):
    study = read_study(edited(edit), "study.json")
    assert (names(study), study.plan) == (["Base"], BASE)
    assert cause in " ".join(study.notes)


def test_a_failing_solver_loses_no_variant(monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(reopening, "solve_problem", fail)
    study = read_study(dump_study(STUDY), "study.json")
    assert study.variant("N-1").plan.pmus == SAFE.pmus
    assert "'N-1' passed the check, but could not be proved again" in study.notes[-1]


def test_a_hand_made_variant_that_fails_is_not_saved():
    with pytest.raises(InputError, match="fails the check"):
        dump_study(STUDY.with_variant("Short", replace(BASE, pmus=("0",))))

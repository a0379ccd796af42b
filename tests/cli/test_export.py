"""`export` writes the saved order, and no command but `solve` changes it."""

import json
import re
from pathlib import Path

import pytest

import pmu_planner as pp

ORDER = ["1", "3", "5"]
"""It observes path.csv under the direct rule, though 2 and 5 would do."""
FILES = "--csv {0}p.csv --buses-csv {0}b.csv --equipment-csv {0}e.csv --siting-csv {0}s.csv"


@pytest.fixture
def unproved(run):
    problem = pp.Problem(pp.load_grid("path.csv"), "direct")
    pp.save_study(pp.Study(problem, pp.Plan.checked(problem, ORDER, 2)), "study.json")


def saved_plan():
    return json.loads(Path("study.json").read_text())["plan"]


def test_the_files_are_those_of_solve_and_take_no_search(run, monkeypatch):
    options = "--rule zero-injection --channels 2 --pmu-cost 15 --require-kv 100"
    solved = run(f"solve valley.m {options} --save study.json --json {FILES.format('old')}").keys
    for module in ("cli.work", "formats.reopening", "analysis.siting"):
        monkeypatch.setattr(f"pmu_planner.{module}.solve_problem", None)
    exported = run(f"export study.json --report r.html --json {FILES.format('new')}")
    assert (exported.status, exported.keys["devices"]) == (0, solved["devices"])
    for name in "pbes":
        assert Path(f"new{name}.csv").read_bytes() == Path(f"old{name}.csv").read_bytes()
    assert (solved["status"], exported.keys["status"]) == ("optimal", "feasible")
    report = Path("r.html").read_text(encoding="utf-8")
    assert "records that no plan is cheaper" in report
    assert "<h2>Siting rules</h2>" in report


def test_an_unproved_order_is_exported_with_its_recorded_gap(run, unproved):
    keys = run("export study.json --json").keys
    assert (keys["pmus"], keys["lower_bound"], keys["recorded_bound"]) == (ORDER, 0, 2)
    assert keys["recorded_gap"] == pytest.approx(1 / 3)
    assert "a gap of 33.3% is recorded" in run("export study.json").out


@pytest.mark.parametrize(
    "command",
    [
        "export",
        "rules",
        "budget --max-pmus 1",
        "failures",
        "reasons --bus 3",
        "alternatives",
        "phases",
    ],
)
def test_no_other_command_changes_the_saved_order(run, unproved, command):
    assert run(f"{command} study.json --save study.json --report r.html").status == 0
    assert (saved_plan()["pmus"], saved_plan()["lower_bound"]) == (ORDER, 2)
    assert "<strong>3 PMUs</strong>" in Path("r.html").read_text(encoding="utf-8")


def test_a_changed_order_is_announced(run, unproved):
    assert "so a new plan is used" in run("phases study.json --forbid 1").err
    assert "(3 PMUs), so the order changes" in run("solve study.json --save study.json").err
    assert saved_plan()["pmus"] == ["2", "5"]
    assert run("solve study.json").err == ""


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (None, "study.json has no plan to export"),
        ({"status": "infeasible", "pmus": []}, "study.json has no plan to export"),
        ({"status": "optimal", "pmus": ["2"]}, "fails the check.*not observed: 4, 5 and 6"),
    ],
)
def test_a_study_without_a_sound_plan_is_refused(run, unproved, plan, cause):
    study = Path("study.json")
    study.write_text(json.dumps(json.loads(study.read_text()) | {"plan": plan}))
    answer = run("export study.json --csv out.csv --json")
    assert (answer.status, Path("out.csv").exists()) == (2, False)
    assert re.search(cause, answer.keys["error"])


@pytest.mark.parametrize("source", ["valley.m", "case14", "missing.json", "."])
def test_what_is_no_study_is_refused(run, source):
    answer = run(f"export {source} --csv out.csv")
    assert (answer.status, f"no saved study at {source}" in answer.err) == (2, True)


def test_the_study_is_not_written_over_by_a_table(run, unproved):
    assert run("export study.json --csv study.json").status == 2
    assert saved_plan()["pmus"] == ORDER

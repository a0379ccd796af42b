"""The questions. Under `direct`, the path of six has one best plan: buses 2 and 5."""

import csv
from pathlib import Path

import pytest

QUESTIONS = ["rules", "failures", "reasons --bus 207", "reasons --bus 101", "alternatives"]
QUESTIONS += ["budget --max-pmus 1", "phases", "electrical"]


@pytest.mark.parametrize("question", QUESTIONS)
def test_every_question_answers_in_every_form(run, question):
    line = f"{question} valley.m --rule zero-injection --pin 207"
    result = run(f"{line} --csv a.csv --report a.html --save a.json --json")
    assert result.status == 0
    with Path("a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [list(row) for row in rows] == [list(row) for row in result.keys["table"]] != []
    assert result.keys["summary"][:20] in Path("a.html").read_text(encoding="utf-8")
    assert result.keys["summary"] in run(f"{question} a.json").out


def test_rules(run):
    plans = run("rules path.csv --json").keys["plans"]
    assert (plans["power-domination"]["count"], plans["direct"]["count"]) == (1, 2)


def test_failures_of_a_placement_of_ones_own(run):
    keys = run("failures path.csv --rule direct --pmus 1,2,5 --json").keys
    blinded = {row["bus"]: row["blinded"] for row in keys["table"] if row["blinded"]}
    assert blinded == {"2": ["3"], "5": ["4", "5", "6"]}
    assert (keys["survives"], len(keys["skipped"])) == (False, 5)


def test_reasons(run):
    keys = run("reasons path.csv --rule direct --bus 2 --json").keys
    assert (keys["dark"], keys["replacements"], keys["extra_cost"]) == (["1", "2", "3"], [], 1)
    assert run("reasons path.csv --rule direct --bus 6 --json").keys["relies_on"] == ["5"]


def test_reasons_name_the_failures_that_need_the_pmu(run):
    line = "reasons path.csv --survive pmu-loss --pin 1,6 --bus 6"
    keys = run(f"{line} --json").keys
    assert [(one["name"], len(one["blinded"])) for one in keys["blackouts"]] == [("PMU 1", 6)]
    assert "Without the PMU at bus 6, the loss of the PMU at bus 1 leaves" in run(line).out


def test_a_budget_and_a_phase_give_the_same_two_counts(run):
    """One PMU observes the whole path, and nothing once it is lost."""
    counts = {"observed_without_failures": 6, "observed_through_failures": 0}
    budget = run("budget path.csv --survive pmu-loss --pin 1 --max-pmus 1 --json").keys
    phases = run("phases path.csv --survive pmu-loss --count 2 --json").keys
    for record in (budget, budget["table"][0], phases["phases"][0]):
        assert counts.items() <= record.items()
    assert list(phases["table"][0].items())[-1] == ("observed_through_failures", 0)
    assert "maximises this count. With nothing failed, the same PMUs observe 6" in budget["summary"]
    assert "6 of 6 buses are observed with nothing failed, and 0 through" in phases["summary"]


def test_alternatives(run):
    keys = run("alternatives path.csv --count 9 --json").keys
    assert (len(keys["plans"]), keys["exhausted"]) == (5, True)


def test_a_study_remembers_the_questions(run):
    run("budget path.csv --rule direct --max-cost 1.5 --save study.json")
    run("phases study.json --count 1 --save study.json")
    keys = run("budget study.json --json").keys
    assert (keys["observed"], keys["proved"]) == (3, True)
    assert len(run("phases study.json --json").keys["phases"]) == 1


def test_electrical(run):
    keys = run("electrical valley.m --rule zero-injection --error 0 --json").keys
    assert keys["passed"] and keys["worst_error"] < 1e-6
    fewer = ",".join(keys["plan"]["pmus"][1:])
    result = run(f"electrical valley.m --rule zero-injection --pmus {fewer} --error 2% --json")
    assert (result.status, result.keys["measurement_error"]) == (1, 0.02)
    assert result.keys["undetermined"]


def test_no_plan_no_answer(run):
    result = run("phases path.csv --rule direct --forbid 1,2 --json")
    assert (result.status, result.keys["status"]) == (1, "infeasible")


def test_dashboard(run, monkeypatch):
    calls = []
    launch = "pmu_planner.cli.dashboard.launch"
    monkeypatch.setattr(launch, lambda *given, **named: calls.append((given, named)))
    assert run("dashboard --no-browser --port 8600").status == 0
    assert calls == [((None,), {"host": "localhost", "port": 8600, "open_browser": False})]
    assert run("dashboard --port 70000").status == 2

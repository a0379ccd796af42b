"""info, check and solve. Under `direct`, the path of six has one best plan: buses 2 and 5."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import pmu_planner
from pmu_planner.cli import work
from pmu_planner.plan import Plan


def test_info(run):
    Path("claw.csv").write_text("from,to,status\n1,2,1\n2,1,1\n1,3,1\n1,4,1\n3,4,0\n")
    Path("buses.csv").write_text("bus,zero_injection\n1,yes\n2,no\n3,no\n4,no\n")
    keys = run("info claw.csv --bus-table buses.csv --json").keys
    counts = {"buses": 4, "edges": 3, "junctions": 1, "initial_rows": 1, "zero_injection_buses": 1}
    assert counts.items() <= keys.items()
    assert "Left out 1 line out of service: 3 to 4." in run("info claw.csv").out


def test_info_and_check_know_the_facts(run):
    study = Path(__file__).parents[1] / "formats" / "data" / "study-version-2.json"
    Path("study.json").write_bytes(study.read_bytes())
    assert {"substations": 13, "areas": 2}.items() <= run("info study.json --json").keys.items()
    assert {"substations": 6, "areas": 0}.items() <= run("info path.csv --json").keys.items()
    assert (
        "Generating capacity: 330.5 MW at 2 buses. DC terminals: 1." in run("info study.json").out
    )
    assert "Substations are guessed" in run("info path.csv").out
    assert "within a multi-section line: 104" in run("check study.json --pmus 104").err


def test_check(run):
    result = run("check path.csv --pmus 2 --rule direct --json")
    assert (result.status, result.keys["observable"]) == (1, False)
    assert result.keys["unobserved"] == ["4", "5", "6"]
    assert run("check path.csv --pmus 2").status == 0
    assert run("check path.csv --pmus 2 --survive pmu-loss").status == 1
    assert run("check path.csv --pmus 2 --pmus 3 --survive both --json").keys["survives"]


def test_solve(run):
    result = run("solve path.csv --rule direct --json")
    answer = {"status": "optimal", "pmus": ["2", "5"], "count": 2, "cost": 2, "lower_bound": 2}
    assert (result.status, answer.items() <= result.keys.items()) == (0, True)
    assert result.keys["solve_seconds"] > 0
    assert "2 PMUs. Proved optimal" in run("solve path.csv --rule direct").out


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--pin 1,6", {"pmus": ["1", "6"]}),
        ("--forbid 1,2,3 --forbid 5,6", {"pmus": ["4"]}),
        (
            "--survive pmu-loss,branch-outage",
            {"count": 2, "survive": ["branch-outage", "pmu-loss"]},
        ),
        ("--prefer-redundancy", {"count": 1, "redundancy": 3, "redundancy_proved": True}),
        ("--method infection --seed 3 --time-limit 30", {"count": 1, "method": "infection"}),
        ("--lp-bound", {"lp_bound": 1, "lp_bound_complete": True}),
        ("--rule direct --sites sites.csv", {"pmus": ["2", "5"], "cost": 0.5}),
        ("--rule direct --sites sites.csv --pin 2", {"installed": ["2"], "cost": 0.5}),
    ],
)
def test_solve_options(run, options, expected):
    Path("sites.csv").write_text("bus;cost;status\n2;9;installed\n5;0,5;\n")
    keys = run(f"solve path.csv {options} --json").keys
    assert {key: keys[key] for key in expected} == expected


def test_what_the_reader_assumed_is_a_warning(run):
    Path("bare.txt").write_text("1 2\n2 3\n")
    result = run("solve bare.txt --json")
    assert "no header" in result.err
    assert result.err.splitlines() == result.keys["notes"]


def test_no_plan(run):
    result = run("solve path.csv --rule direct --forbid 1,2 --csv plan.csv --json")
    assert (result.status, result.keys["status"], result.keys["pmus"]) == (1, "infeasible", [])
    assert (result.keys["unobservable"], result.keys["bans"]) == (["1"], ["1", "2"])
    assert not Path("plan.csv").exists()


def test_an_exported_placement_comes_back(run):
    run("solve path.csv --pin 1,4 --csv plan.csv --buses-csv buses.csv --report report.html")
    assert run("solve path.csv --pin-file plan.csv --json").keys["pmus"] == ["1", "4"]
    assert run("check path.csv --pmus-file buses.csv --json").keys["pmus"] == ["1", "4"]
    assert "<svg" in Path("report.html").read_text(encoding="utf-8")


def test_a_study_brings_its_choices_and_options_overrule_them(run):
    saved = run("solve path.csv --rule direct --pin 1 --forbid 4 --save study.json --json").keys
    Path("path.csv").unlink()
    again = run("solve study.json --json").keys
    assert (again["pmus"], again["status"], again["rule"]) == (saved["pmus"], "optimal", "direct")
    assert run("check study.json --json").keys["pmus"] == saved["pmus"]
    assert "saved plan passes" in run("info study.json").out
    assert run("solve study.json --forbid 1 --save study.json --json").keys["pmus"] == ["2", "5"]
    assert run("check study.json --json").keys["pmus"] == ["2", "5"]


def test_an_edited_study_is_not_believed(run):
    run("solve path.csv --rule direct --save study.json")
    document = json.loads(Path("study.json").read_text())
    document["plan"].update(pmus=["2"], cost=1, lower_bound=1)
    Path("study.json").write_text(json.dumps(document))
    result = run("solve study.json --json")
    assert result.keys["pmus"] == ["2", "5"]
    assert "fails the check" in result.err
    assert run("check study.json").status != 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve", "required: GRID"),
        ("plan path.csv", "invalid choice"),
        ("solve nowhere.m", "no file"),
        ("solve path.csv --pin 7", "no bus '7'"),
        ("solve path.csv --pin 1 --forbid 1", "both pinned and forbidden"),
        ("solve path.csv --rule magic", "Unknown rule"),
        ("solve path.csv --method magic", "Unknown method"),
        ("solve path.csv --survive flood", "Unknown failure"),
        ("solve path.csv --time-limit nan", "time limit"),
        ("solve path.csv --time-limit soon", "--time-limit"),
        ("solve path.csv --seed -1", "seed"),
        ("solve path.csv --csv no/folder.csv", "folder that exists"),
        ("solve path.csv --csv path.csv", "also uses that file"),
        ("solve path.csv --save path.csv", "also uses that file"),
        ("check path.csv", "--pmus"),
        ("budget path.csv", "--max-pmus"),
        ("phases path.csv --count 0", "number of phases"),
        ("reasons path.csv --bus 7", "no bus '7'"),
        ("electrical path.csv", "impedances"),
        ("electrical valley.m --error 200", "percentage"),
    ],
)
def test_bad_input_gets_one_line(run, line, cause):
    plain, as_json = run(line), run(f"{line} --json")
    assert (plain.status, plain.out, as_json.status) == (2, "", 2)
    assert cause in plain.err
    assert plain.err.splitlines() == as_json.keys["causes"] == [as_json.keys["error"]]


def test_ctrl_c_returns_the_best_plan(run, monkeypatch):
    def interrupted(problem, *, stop, **_):
        signal.raise_signal(signal.SIGINT)
        assert stop.is_set()
        return Plan.checked(problem, [1, 2], lower_bound=1)

    monkeypatch.setattr(work, "solve_problem", interrupted)
    before = signal.getsignal(signal.SIGINT)
    result = run("solve path.csv --json")
    assert (result.status, result.keys["status"], result.keys["gap"]) == (0, "feasible", 0.5)
    assert "Stopped" in result.err
    assert signal.getsignal(signal.SIGINT) is before


def test_a_fault_of_ours_shows_no_traceback_and_spoils_no_json(run, monkeypatch):
    def broken(*_, **__):
        print("chatter")
        raise ZeroDivisionError

    monkeypatch.setattr(work, "solve_problem", broken)
    monkeypatch.delenv("PMU_PLANNER_DEBUG")
    result = run("solve path.csv --json")
    assert (result.status, "Traceback" in result.err) == (3, False)
    assert "ZeroDivisionError" in result.keys["error"]


def test_a_real_process_prints_any_name_and_imports_little(tmp_path):
    (tmp_path / "grid.csv").write_text("from,to\n1,2\nŁódź,\x7f\x9b3\n", encoding="utf-8")
    command = ["-X", "importtime", "-m", "pmu_planner", "check", tmp_path / "grid.csv", "--pmus=1"]
    result = subprocess.run(
        [sys.executable, *command],
        cwd=Path(__file__).parents[2],
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        encoding="cp1252",
    )
    assert result.returncode == 1
    assert "\\u0141ód\\u017a and   3" in result.stdout
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "numpy" in imported
    assert imported.isdisjoint({"numba", "ortools", "pandas", "networkx", "streamlit", "openpyxl"})


def test_the_version_is_that_of_the_package(run, capsys):
    with pytest.raises(SystemExit, match="0"):
        run("--version")
    assert capsys.readouterr().out == f"pmu-planner {pmu_planner.__version__}\n"


def test_a_gap_ends_the_search_and_is_saved(run):
    keys = run("solve case300 --rule zero-injection --gap 20 --save s.json --json").keys
    assert (keys["status"], 0 < keys["gap"] <= 0.2) == ("feasible", True)
    assert json.loads(Path("s.json").read_text())["settings"]["gap"] == 0.2
    assert run("solve s.json --gap 0 --json").keys["status"] == "optimal"
    assert "The gap is '120': give a percentage" in run("solve s.json --gap 120").err

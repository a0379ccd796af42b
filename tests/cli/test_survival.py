"""A claim of survival comes with its counts, and is not made where nothing was tested."""

import shlex
from html import escape
from pathlib import Path

import pytest

RADIAL = "case33bw --survive branch-outage"
SURVIVE = ("--survive", "pmu-loss")
NONE = {"tested": 0, "skipped": 32, "parallel": 0}


@pytest.mark.parametrize(
    "command", ["solve", "check --pmus 2,3,6", "budget --max-pmus 1", "phases", "failures"]
)
def test_nothing_is_claimed_for_the_outages_of_a_radial_grid(run, command):
    text, keys = run(f"{command} {RADIAL}").out, run(f"{command} {RADIAL} --json").keys
    assert "0 tested, 32 skipped" in text
    assert not any(claim in text for claim in ("survives", "through every", "outage leaves"))
    assert keys.get("plan", keys)["failures"] == {"branch-outage": NONE}
    assert not keys.get("survives")


def test_the_report_claims_only_what_was_tested(run):
    count = run("solve case33bw --survive both --report r.html --json").keys["count"]
    report = Path("r.html").read_text(encoding="utf-8")
    assert "Branch outages are not covered: 0 tested, 32 skipped" in report
    assert f"It survives the loss of any one PMU: {count} tested, 0 skipped." in report


def test_every_circuit_is_counted_once(run):
    # A triangle, a doubled spur and a single spur.
    Path("ring.csv").write_text("from,to\n1,2\n2,3\n3,1\n3,4\n3,4\n1,5\n")
    answer = run("solve ring.csv --survive branch-outage")
    assert "3 tested, 1 skipped because it splits the grid, 2 harmless" in answer.out
    check = run("check ring.csv --pmus 1,2,3 --survive branch-outage --json")
    assert (check.status, check.keys["survives"]) == (0, True)
    assert check.keys["failures"] == {"branch-outage": {"tested": 3, "skipped": 1, "parallel": 2}}


@pytest.mark.parametrize(
    "line",
    [
        "path.csv --rule direct --forbid 1,2",
        "path.csv --rule direct --forbid 1,3 --survive pmu-loss --channels 1",
        "path.csv --rule direct --forbid 1 --contingencies cases.csv",
        "case14 --forbid 1 --require-plants 100",
        "odd.csv --forbid '\"A 1\",B'",
    ],
)
def test_the_flags_of_each_remedy_give_a_plan(run, line):
    Path("cases.csv").write_text("name,kind,bus\nClock,pmu,2\n")
    Path("odd.csv").write_text("from,to\nA 1,B\n")
    words = ["solve", *shlex.split(line)]
    answer = run([*words, "--json", "--report", "r.html"])
    assert (answer.status, answer.keys["remedies_complete"]) == (1, True)
    assert "forbidden" in answer.keys["in_the_way"]["options"]
    assert len(answer.keys["remedies"]) > 1
    text, report = run(words).out, Path("r.html").read_text(encoding="utf-8")
    for remedy in answer.keys["remedies"]:
        flags = remedy["flags"]
        assert f"{remedy['text']}: {shlex.join(flags)}" in text
        assert escape(remedy["text"]) in report
        kept = [word for word in words if "--survive" not in flags or word not in SURVIVE]
        assert run([*kept, *flags]).status == 0, remedy


@pytest.mark.parametrize("command", ["solve", "check --pmus 2,3,4,5,6", "failures"])
def test_a_claim_of_survival_names_the_excused_buses(run, command):
    line = f"{command} path.csv --rule direct --survive pmu-loss --excused 1"
    assert "not covered through any failure: bus 1." in run(line).out
    assert run(f"{line} --json").keys["excused"] == ["1"]


def test_doubling_up_is_pointed_out(run):
    Path("star.csv").write_text("from,to\n0,1\n0,2\n0,3\n")
    line = "solve star.csv --rule direct --pmus-per-bus 2 --survive pmu-loss"
    text = run(f"{line} --report r.html").out
    assert "only by doubling up: for 1 of its 1 substation," in text
    assert "give --survive pmu-loss,substation-loss." in text
    assert "only by doubling up" in Path("r.html").read_text(encoding="utf-8")
    assert run(f"{line} --json").keys["doubled_up"] == ["Bus 0"]
    assert "doubling" not in run(f"{line},substation-loss").out


def test_a_placement_is_tested_against_a_list_without_planning(run):
    Path("cases.csv").write_text("name,kind,bus,to\nSpur,branch,5,6\nClock,pmu,2,\n")
    line = "path.csv --rule direct --pmus 2,5 --contingencies cases.csv"
    rows = [row for row in run(f"failures {line} --json").keys["table"] if row["case"]]
    assert [(row["case"], row["blinded"], row["cut_off"]) for row in rows] == [
        ("Clock", ["1", "2", "3"], []),
        ("Spur", [], ["6"]),
    ]
    printed = run(f"failures {line}").out
    assert "Unobserved buses" in printed and "not survived" in printed
    assert "blind" not in printed.lower()
    assert "The contingency 'Clock' leaves buses 1, 2 and 3 unobserved." in run(f"check {line}").out

"""`--keep`, `--variant` and `compare`, on a path of six buses under the direct rule."""

import csv
import json
from pathlib import Path

import pytest

from pmu_planner import load_study
from pmu_planner.formats import reopening

SOLVE = "solve path.csv --rule direct"


@pytest.fixture
def study(run):
    assert run(f"{SOLVE} --keep Base --save s.json").status == 0
    assert run("solve s.json --survive pmu-loss --keep N-1 --save s.json").status == 0
    return Path("s.json")


def names(path="s.json"):
    return [variant.name for variant in load_study(path, prove_seconds=0).variants]


def test_compare_gives_text_json_and_csv_without_a_search(run, study, monkeypatch):
    monkeypatch.delattr(reopening, "solve_problem")
    # Each end needs a PMU on it and one beside it, and buses 3 and 4 need one more.
    text = run("compare s.json --csv out.csv")
    assert (text.status, text.err) == (0, "")
    assert text.out.startswith('"N-1" needs 3 more PMUs than "Base".\n')
    assert "Shared: Bus 2 and Bus 5." in text.out
    keys = run("compare s.json --json").keys
    assert [(row["variant"], row["pmus"]) for row in keys["table"]] == [("Base", 2), ("N-1", 5)]
    assert [(row["status"], row["recorded_gap_percent"]) for row in keys["table"]] == 2 * [
        ("feasible", 0)
    ]
    rows = list(csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines()))
    assert [row["option_survive"] for row in rows] == ["none", "PMU loss"]


def test_saving_keeps_the_variants_and_a_variant_can_be_the_start(run, study):
    run("solve s.json --pin 3 --save s.json")
    assert names() == ["Base", "N-1"]
    assert run("export s.json --variant Base --json").keys["pmus"] == ["2", "5"]
    assert run("solve s.json --variant Base --json").keys["survive"] == []


def test_keep_adds_to_the_study_that_is_there(run, study):
    assert "replaces the earlier variant 'Base'" in run(f"{SOLVE} --keep Base --save s.json").err
    run(f"{SOLVE} --forbid 2 --keep Closed --save s.json")
    assert names() == ["Base", "N-1", "Closed"]


def test_several_studies_are_named_by_their_files_and_other_grids_share_nothing(run, study):
    run("solve valley.m --save valley.json")
    keys = run("compare s.json valley.json valley.json --json").keys
    assert [row["variant"] for row in keys["table"]] == [
        "s: Base",
        "s: N-1",
        "valley",
        "valley (2)",
    ]
    assert (keys["same_grid"], keys["shared"], keys["substations"]) == (False, [], [])


def test_a_variant_that_fails_the_check_is_told_and_left_out(run, study):
    document = json.loads(study.read_text())
    document["variants"][0]["plan"]["pmus"] = ["2"]
    study.write_text(json.dumps(document))
    for command in ("compare s.json", "export s.json", "export s.json --variant Base"):
        assert "The variant 'Base' fails the check" in run(command).err
    assert len(run("compare s.json --json").keys["table"]) == 1


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("compare s.json path.csv", "no saved study at path.csv"),
        ("compare s.json --csv s.json", "also uses that file"),
        ("solve s.json --keep A", "needs --save"),
        ("solve s.json --variant A", "no variant 'A'. It has 'Base' and 'N-1'"),
        ("solve path.csv --variant Base", "path.csv is not one"),
        ("solve valley.m --keep A --save s.json", "a study of another grid"),
        ("solve s.json --forbid 1 --keep A --save s.json", "No plan exists"),
    ],
)
def test_bad_input_is_refused_and_loses_nothing(run, study, command, cause):
    before = study.read_bytes()
    refused = run(command)
    assert (refused.status, study.read_bytes()) == (2, before)
    assert cause in refused.err

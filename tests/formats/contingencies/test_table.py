import gzip

import pytest

from pmu_planner import Branch, Bus, Grid, InputError, Problem, load_contingencies
from pmu_planner.formats.contingencies import read_contingencies
from tests.formats.tables.files import workbook

BUSES = tuple(Bus(str(n), name) for n, name in enumerate(["Ash", "Birch", "Cedar", "Elm"], 1))
GRID = Grid("Wood", BUSES, tuple(Branch(*ends) for ends in ["12", "21", "23", "34"]))
TOWER = ("Tower", (("branch", "1", "2", 1), ("branch", "1", "2", 2)))
BUSBAR = ("Busbar", (("bus", "3", None, None), ("pmu", "4", None, None)))
PLAIN = "name,kind,bus,to\nTower,branch,1,2\nBusbar,bus,3,\nTower,branch,2,1\nBusbar,pmu,4,\n"


def read(text):
    return read_contingencies(text if isinstance(text, bytes) else text.encode(), "c.csv", GRID)


def causes(text):
    with pytest.raises(InputError) as refusal:
        read(text)
    return refusal.value.causes


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        gzip.compress(PLAIN.encode("utf-16")),
        "Type;From Bus;To Bus;Ckt;Contingency\nLine;Birch;Ash;1;Tower\nline;1;2,0;;Tower\n"
        "BUSBAR;Cedar;-;;Busbar\nPMU;4;;;Busbar\n",
        workbook(
            Sites=[["bus", "cost"], [1, 2]],
            Contingencies=[line.split(",") for line in PLAIN.splitlines()],
        ),
    ],
    ids=range(4),
)
def test_cases_as_people_save_them(text):
    assert read(text) == (TOWER, BUSBAR)
    assert read(text).notes == ()


def test_a_problem_takes_the_cases_as_they_are(tmp_path):
    (tmp_path / "c.csv").write_text(PLAIN)
    cases = load_contingencies(tmp_path / "c.csv", GRID)
    assert Problem(GRID, contingencies=cases).without_pmus_at(["1"]).contingencies is cases


def test_a_row_without_a_circuit_leaves_those_that_other_rows_name():
    ((_, elements),) = read("name,kind,bus,to,circuit\nA,branch,1,2,\nA,branch,1,2,1\n")
    assert sorted(one.circuit for one in elements) == [1, 2]


def test_the_rows_of_a_case_stay_together_and_validate_to_the_same():
    cases = read("name,kind,bus,to\nS\xfcd 1,pmu,4,\nSu\u0308d\xa0 1,branch,1,2\n")
    assert cases == (("S\xfcd 1", (TOWER[1][0], BUSBAR[1][1])),)
    assert Problem(GRID, contingencies=list(cases)).contingencies == cases


def test_all_faults_come_together_with_their_rows():
    rows = {
        ",bus,1,,": "name is missing",
        "A,load,1,,": "write branch, bus or pmu",
        "A,bus,9,,": "no bus '9'",
        "A,branch,1,3,": "no branch in service",
        "A,branch,1,2,3": "have 2 circuits",
        "A,branch,1,2,BL": "count parallel circuits from 1",
        "A,branch,1,,": "far end",
        "A,bus,1,2,": "no far bus",
    }
    found = causes("\n".join(["name,kind,bus,to,circuit", *rows, ""]))
    for row, (cause, words) in enumerate(zip(found, rows.values(), strict=True), 2):
        assert f"row {row}:" in cause
        assert words in cause


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("kind,bus,to\nbranch,1,2\n", "columns name, kind, bus and to"),
        ("name,kind,bus,to,circut\nA,branch,1,2,2\n", "meant as 'circuit'"),
        ("name,kind,bus,credible\nA,bus,1,yes\nB,bus,2,no\n", "may decide which rows count"),
    ],
)
def test_a_doubtful_header_is_refused(text, words):
    assert words in causes(text)[0]


def test_what_is_not_used_gets_a_note():
    cases = read(
        "name,kind,bus,active,owner\nA,bus,1,yes,Ann\nB,bus,9,no,Bob\nA,bus,1,yes,Ann\n"
        "a,bus,2,yes,Ann\n"
    )
    assert [case.name for case in cases] == ["A", "a"]
    expected = ("'owner'", "Left out row 3", "count once: 1", "'A' / 'a'")
    assert all(words in note for words, note in zip(expected, cases.notes, strict=True))

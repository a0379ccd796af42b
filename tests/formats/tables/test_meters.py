from itertools import pairwise

import pytest

from pmu_planner import InputError, Problem, load_meters
from pmu_planner.formats import to_csv
from pmu_planner.formats.tables.meters import read_meters
from pmu_planner.reports import meters_table
from tests.formats.tables.files import workbook
from tests.oracle import grid_of
from tests.reports import awkward

GRID = grid_of([(1, 2), (1, 2), (2, 12), (12, "New York")])


def read(text):
    return read_meters(text if isinstance(text, bytes) else text.encode(), "meters.csv", GRID)


@pytest.mark.parametrize(
    "text",
    [
        "kind,bus,to,circuit\nflow,1,2,2\ninjection,12,,\ncurrent,12,New York,\n",
        "Meters\n\nFrom Bus;To Bus;CKT;Type\n12,0;-;;Injection\n12;New York;;PMU current\n"
        "# checked\n1;2;2,0;Line flow\n".encode("utf-16"),
        workbook(
            Sites=[["bus", "cost"], [1, 2]],
            Meters=[
                ["kind", "bus", "to", "circuit"],
                ["flow", 1, 2, 2],
                ["injection", 12],
                ["current", 12, "New York"],
            ],
        ),
    ],
    ids=range(3),
)
def test_meters_as_people_save_them(text):
    assert read(text) == (
        ("flow", "1", "2", 2),
        ("injection", "12", None, None),
        ("current", "12", "New York", 1),
    )


def test_a_row_without_a_circuit_takes_the_one_that_is_left():
    assert [one.circuit for one in read("kind,bus,to,circuit\nflow,1,2,\nflow,1,2,1\n")] == [1, 2]


def test_every_fault_is_reported_with_its_row():
    rows = ["flow,1,12,", "volt,99,,", "flow,1,,", "injection,1,2,", "flow,1,2,3", "flow,1,2,A"]
    with pytest.raises(InputError) as refusal:
        read("\n".join(["kind,bus,to,circuit", *rows, "flow,2,12,", "flow,2,12,", ""]))
    expected = [
        (2, "no branch in service between buses 1 and 12"),
        (3, "the kind is 'volt'"),
        (3, "no bus '99'"),
        (4, "far end"),
        (5, "no far bus"),
        (6, "those buses have 2 circuits"),
        (7, "the circuit is 'A'"),
        (9, "listed too often"),
    ]
    for cause, (row, words) in zip(refusal.value.causes, expected, strict=True):
        assert cause.startswith(f"meters.csv, row {row}:")
        assert words in cause


def test_nothing_is_passed_over_quietly():
    unused, repeated = read("kind,bus,Owner\ninjection,1,A\ninjection,1,B\n").notes
    assert "not used: 'Owner'" in unused
    assert "count once: 1" in repeated
    with pytest.raises(InputError, match="meant as 'circuit'"):
        read("kind,bus,to,circut\nflow,1,2,2\n")
    with pytest.raises(InputError, match="columns kind, bus and to"):
        read("bus,to\n1,2\n")


@pytest.mark.parametrize("pairs", [[], list(pairwise(awkward.IDS))], ids=["none", "awkward"])
def test_the_table_reads_back(pairs, tmp_path):
    meters = [meter for a, b in pairs for meter in [("flow", a, b), ("injection", a)]]
    problem = Problem(awkward.GRID, meters=meters)
    (tmp_path / "meters.csv").write_bytes(to_csv(meters_table(problem)))
    again = load_meters(tmp_path / "meters.csv", awkward.GRID)
    assert (again, again.notes) == (problem.meters, ())

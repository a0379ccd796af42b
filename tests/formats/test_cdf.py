"""The IEEE Common Data Format. Its columns are tested against pypowsybl's reader."""

import io
import random
import re

import pytest

from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid, read_grid
from tests.formats.support import FAULTS, edges_of, edited, graph_of, voltages_of
from tests.formats.test_recognition import damaged

BUS = "{:4} {:12} {:2}{:3} {:2}{:7.4f}{:7.2f}{:9.2f}{:9.2f}{:9.2f}{:8.2f} {:7.2f} {:6.4f}"
BUS += "{:8.2f}{:8.2f}{:8.4f}{:8.4f} {:4}"
BRANCH = (
    "{:4} {:4} {:2}{:2}  {:1} {:1}{:10.5f}{:11.5f}{:10.5f}{:5} {:5} {:5} {:4} {:1}  {:6.4f} {:7.2f}"
)
BUSES = [
    (1, "Ash 1 2 400", 1, 1, 3, 1.04, 0, 0, 0, 0, 0, 400, 1.04, 900, -900, 0, 0, 0),
    (2, "Birch", 1, 1, 0, 1, 0, 0, 0, 0, 0, 400, 0, 0, 0, 0, 0.2, 0),
    (3, "Cedar 13.8", 2, 1, 2, 1, 0, 0, 0, 0, 0, 110, 1.01, 900, -900, 0, 0, 0),
    (1004, "", 2, 1, 0, 1, 0, 60, 25, 0, 0, 110, 0, 0, 0, 0, 0, 0),
]
BRANCHES = [
    (1, 2, 1, 1, 1, 0, 0.01, 0.08, 0.1, 0, 0, 0, 0, 0, 0, 0),
    (1, 2, 1, 1, 2, 0, 0.02, 0.09, 0.1, 0, 0, 0, 0, 0, 0, 0),
    (2, 3, 1, 1, 1, 1, 0, 0.1, 0, 0, 0, 0, 0, 0, 0.975, 0),
    (3, 1004, 2, 1, 1, 0, 0.03, 0.1, 0.02, 0, 0, 0, 0, 0, 0, 0),
]
TEXT = "\n".join(
    [
        " 01/01/26 MADE UP                50.0 2026 W Four buses",
        "BUS DATA FOLLOWS                             4 ITEMS",
        *(BUS.format(*bus) for bus in BUSES),
        "-999",
        "BRANCH DATA FOLLOWS                          4 ITEMS",
        *(BRANCH.format(*branch) for branch in BRANCHES),
        "-999",
        "LOSS ZONES FOLLOWS                     1 ITEMS\n  1 ALL\n-99",
        "TIE LINES FOLLOWS                     1 ITEMS\n   2   1     3   2  1\n-999",
        "END OF DATA\n",
    ]
)


def read(text):
    return read_grid(text.encode(), "case.txt")


def test_three_buses():
    grid = load_grid(FAULTS / "common_data_format.txt")
    assert (len(grid.buses), len(grid.circuits), grid.zero_injection) == (3, 2, {"2"})


def test_buses_and_branches():
    grid = read(TEXT)
    assert [bus[:3] for bus in grid.buses] == [(str(bus[0]), bus[1], bus[11]) for bus in BUSES]
    assert sorted(edges_of(grid).values()) == [1, 1, 2]
    assert [branch.kind for branch in grid.branches] == ["line", "line", "transformer", "line"]
    assert (grid.zero_injection, grid.facts.areas["3"], len(grid.notes)) == ({"2"}, "2", 1)


def test_the_power_flow_is_that_of_pypowsybl():
    from tests.formats.powsybl.files import powsybl, solved, zipped

    network = powsybl.network.load_from_binary_buffer(io.BytesIO(zipped({"case.txt": TEXT})))
    solved(network)
    grid, theirs = read(TEXT), network.get_bus_breaker_view_buses()
    for bus, voltage in voltages_of(grid).items():
        assert abs(voltage) * grid.bus(bus).kv == pytest.approx(theirs.v_mag[f"B{bus}"])


@pytest.mark.parametrize(
    "change",
    [
        lambda text: re.sub(" +", " ", text),
        lambda text: re.sub(r" +(?=[\d-])", "\t", text),
        lambda text: re.sub(r"(?m)^ *(\d)", r"      \1", text),
        lambda text: re.sub(r"(?m)(?<=\d{4}    0)$", "   17", text),
        lambda text: re.sub(" +", " ", re.sub(r"(?m)(?<=\d{4}    0)$", " 17", text)),
        lambda text: re.sub(r" 0\.0+\b", lambda zero: " " * len(zero[0]), text),
        lambda text: edited(text, "    60.00    25.00", "60.00000025.000000"),
    ],
    ids=["blanks", "tabs", "indented", "numbered", "both", "blank for zero", "touching"],
)
def test_other_layouts_give_the_same_grid(change):
    assert change(TEXT) != TEXT
    grid, expected = read(change(TEXT)), read(TEXT)
    assert (grid.buses, graph_of(grid)) == (expected.buses, graph_of(expected))
    assert grid.electrical == expected.electrical


def test_type_1_is_a_generator_unless_it_is_the_type_of_all_load_buses():
    text = edited(TEXT, "1  1  0 1.0000", "1  1  1 1.0000")
    assert not read(text).zero_injection
    assert read(edited(text, "2  1  0 1.0000", "2  1  1 1.0000")).zero_injection == {"2"}


def test_a_wrong_count_and_a_missing_title_are_noted():
    notes = " ".join(read(edited(TEXT, "4 ITEMS", "57 ITEMS").partition("\n")[2]).notes)
    assert "announces 57 items, but holds 4" in notes
    assert "100 MVA was assumed" in notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT[: TEXT.index("   3 1004")], "cut off: it ends in the branch data"),
        (TEXT[: TEXT.index("BRANCH")], "no line 'BRANCH DATA FOLLOWS'"),
        (TEXT + TEXT, "line 22: a second bus section"),
        (edited(TEXT, "60.00", "sixty"), "line 6: a value of this bus"),
        (edited(TEXT, "   3 1004", "   3 1005"), "line 12: bus 1005 is not in the bus data"),
        (edited(TEXT, "   3 1004", "-999\n   3 1004"), "line 13: .* outside its section"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_damaged_file_gives_a_grid_or_a_cause():
    rng, refused = random.Random(1), 0
    for _ in range(200):
        try:
            read_grid(damaged(TEXT.encode(), rng), "case.cdf")
        except InputError:
            refused += 1
    assert refused

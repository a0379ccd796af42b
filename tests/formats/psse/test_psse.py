"""PSS/E RAW files."""

import numpy as np
import pytest

from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid, read_grid
from tests.formats.published import MATPOWER
from tests.formats.support import SAMPLES, edges_of, edited, graph_of, has_edge, voltages_of

SUBSTATION = (SAMPLES / "substation.raw").read_text()
BUSES = ["1,'A',400,3", "2,'B',100", "3,'C',20", "4,'D',20"]
ORDER = (
    "bus load shunt generator branch switch transformer area dc vsc correction mtdc multisection "
    "zone transfer owner facts switched gne motor substation"
)


def raw(version=33, **sections):
    absent = {32: ("switch", "motor", "substation"), 33: ("switch", "substation")}.get(version, ())
    lines = [f"0, 100.0, {version}, 0, 0, 50.0", "", "it's a title / 0"]
    for section in ORDER.split():
        if section not in absent:
            lines += [*{"bus": BUSES, **sections}.get(section, ()), "0 / END"]
    return "\n".join([*lines, "Q"])


def read(text):
    return read_grid(text.encode(), "case.txt")


def test_the_substation_sample():
    grid = read(SUBSTATION)
    assert [grid.bus(bus).name for bus in (10, 20)] == ["PLANT, UNIT1", "BAR A 400/1"]
    assert grid.bus(21) is grid.bus(20)
    assert "70" not in grid
    assert grid.zero_injection == {"20", "40"} | grid.star_points
    assert [len(grid.neighbours[star]) for star in grid.indices(sorted(grid.star_points))] == [3, 2]
    assert not any(has_edge(grid, *ends) for ends in [(10, 50), (30, 60), (50, 60)])


def test_a_file_that_matpower_wrote():
    grid = load_grid(MATPOWER / "lib" / "t" / "t_case9_save2psse.raw")
    case = load_grid(MATPOWER / "lib" / "t" / "t_case9_save2psse.m")
    assert graph_of(grid) == graph_of(case)
    assert grid.electrical.y_ft == pytest.approx(case.electrical.y_ft)


@pytest.mark.parametrize("version", [32, 33, 34, 35])
def test_each_version_keeps_its_statuses_in_its_own_place(version):
    ratings = "1,1,1" if version < 34 else "'name'" + ",1" * 12
    grid = read(
        raw(
            version,
            load=["2,'1',1,1,1,0,0", "3,'1',1,1,1,0,0,0,0,5"],
            generator=[f"1,'1',50,0,9,-9,1.02,0{',0' * (version == 35)},100,1,1,1,1,1,0,1,1"],
            branch=[
                f"1,-2,'1',0,.1,0,{ratings},0,0,0,0,1,0",
                f"2,3,'1',0,.1,0,{ratings},1,1,1,1,0,1",
            ],
            switched=[
                "4,'1',1,0,1,1,1,0,0,100,'',30" if version == 35 else "4,1,0,1,1,1,0,100,'',30"
            ],
        )
    )
    assert edges_of(grid) == {frozenset("12"): 1}
    assert grid.zero_injection == {"2", "4"}
    assert grid.electrical.power.tolist() == [0, 0, -0.05, 0]
    assert grid.electrical.shunt.tolist() == [0, 0, 0, 0.3j]


def test_blanks_separate_and_empty_values_take_their_default():
    grid = read(raw(bus=["  1 'A B' 0.0 3", '2,"C",,', "3 / ,4"], branch=["1  2 '1' , , 0.1"]))
    assert [bus[:3] for bus in grid.buses] == [
        ("1", "A B", None),
        ("2", "C", None),
        ("3", "", None),
    ]
    assert has_edge(grid, 1, 2)


@pytest.mark.parametrize(("status", "ends"), [(0, ""), (1, "123"), (2, "13"), (3, "12"), (4, "23")])
def test_the_status_of_a_three_winding_transformer(status, ends):
    records = [f"1,2,3,'1',1,1,1,0,0,2,'T',{status}", "0,.1,100,0,.1,100,0,.1,100", "1", "1", "1"]
    grid = read(raw(transformer=records))
    assert len(grid.star_points) == bool(ends)
    assert "".join(branch.from_bus for branch in grid.branches) == ends


@pytest.mark.parametrize(
    "records",
    [
        ["1,2,0,'1',1,1,1,0.001,-0.002", "0.006,0.008,100", "1.05,0,30", "0.9"],
        ["1,2,0,'1',2,2,1,0.001,-0.002", "0.003,0.004,50", "420,0,30", "90"],
        [
            f"1,2,0,'1',3,3,2,{1.05**2 * 1e5},{1.05**2 * 0.002 * 5**0.5}",
            "1.5e5,0.005,50",
            "1,420,30",
            "0.9",
        ],
    ],
)
def test_one_transformer_in_each_choice_of_units(records):
    data = read(raw(transformer=records)).electrical
    series, ratio = 1 / (0.006 + 0.008j), 1.05 * np.exp(1j * np.pi / 6)
    assert data.y_ff[0] == pytest.approx(series / 1.05**2 + 0.001 - 0.002j, abs=1e-9)
    assert data.y_ft[0] == pytest.approx(-series / ratio.conjugate() / 0.9)
    assert data.y_tt[0] == pytest.approx(series / 0.81)


def test_a_star_has_the_impedances_that_were_measured_between_its_windings():
    records = ["1,2,3,'1'", "0,.1,100,0,.3,100,0,.4,100", "1", "1", "1"]
    grid = read(raw(transformer=records, generator=["1"], load=["2,'1',1,1,1,10"]))
    first, second, third = -1 / grid.electrical.y_ft
    assert [first + second, second + third, third + first] == pytest.approx(
        [0.1j, 0.3j, 0.4j], abs=2e-6
    )
    assert abs(voltages_of(grid)["2"]) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("sections", "injecting"),
    [
        ({"dc": ["'Q',1,0,100,500", "1,2,90", "3,2,90"]}, "13"),
        ({"vsc": ["'0',0", "2,1", "3,2"]}, "23"),
        ({"mtdc": ["'M',2,2,1", "1,2", "4,2", "1,1", "2,4", "1,2,'1'"]}, "14"),
        ({"correction": ["1, -30,1,0, 30,1,0", "0, 0, 0"], "facts": ["'F',2,0,1"]}, "2"),
        ({"facts": ["'F',2,4,1"]}, "24"),
        ({"gne": ["'G','M',1,3,1,0,0", "1,1,3", "0"], "motor": ["4,'1'"]}, "34"),
    ],
)
def test_converters_and_other_devices_are_injections_and_no_edges(sections, injecting):
    grid = read(raw(35, **sections))
    assert (set(grid.ids) - grid.zero_injection, grid.branches) == (set(injecting), ())


@pytest.mark.parametrize(
    ("closed", "edges"),
    [
        ("111", [("1", "2"), ("1", "3"), ("1", "4")]),
        ("011", [("1", "3"), ("1", "4")]),
        ("101", [("1", "2"), ("1", "3"), ("1-3", "4")]),
    ],
)
def test_open_breakers_in_a_substation_cut_a_line_off_or_split_the_bus(closed, edges):
    substation = [
        "1,'S',52.5,13.4",
        *[f"{node},'N',1,1" for node in (1, 2, 3, 4)],
        "0",
        *[f"{at + 1},{at + 2},'1','',2,{status}" for at, status in enumerate(closed)],
        "0",
        *["1,1,'B',2,'1'", "1,2,'B',3,'1'", "1,3,'B',4,'1'", "1,4,'L','1 '"],
        "0",
    ]
    branches = [f"1,{bus},'1',0,.1" for bus in (2, 3, 4)]
    grid = read(raw(35, load=["1,'1',1,1,1,5"], branch=branches, substation=substation))
    assert set(edges_of(grid)) == set(map(frozenset, edges))
    assert set(grid.ids) - grid.zero_injection == {edges[-1][0]}
    assert grid.bus(1).position == (13.4, 52.5)


def test_q_ends_the_file_early():
    text = raw(branch=["1,2,'1',0,.1"])
    assert graph_of(read(text[: text.index(",.1") + 3] + "\nQ")) == graph_of(read(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SUBSTATION[: SUBSTATION.index("21,50")], "cut off: it ends in the branch data"),
        (SUBSTATION[: SUBSTATION.index("20,30,40")], "cut off: it ends in the transformer data"),
        (edited(SUBSTATION, ", 35,", ", 30,"), "version 30"),
        (edited(SUBSTATION, "0, 100.0", "1, 100.0"), "changes to another case"),
        (edited(SUBSTATION, "21,50", "21,51"), "line 27: bus 51 is not in the bus data"),
        (edited(SUBSTATION, "'TOWN'", "'TOWN"), "line 12: a quotation mark"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)

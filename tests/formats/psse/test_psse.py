"""PSS/E RAW files."""

import numpy as np
import pytest

from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid
from tests.formats.psse.files import DATA, raw, read
from tests.formats.published import MATPOWER
from tests.formats.support import SAMPLES, edges_of, edited, graph_of, has_edge, voltages_of

SUBSTATION = (SAMPLES / "substation.raw").read_text()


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
        (edited(SUBSTATION, ", 35,", ", 28,"), "version 28"),
        (edited(SUBSTATION, "21,50", "21,51"), "line 27: bus 51 is not in the bus data"),
        (edited(SUBSTATION, "'TOWN'", "'TOWN"), "line 12: a quotation mark"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("name", ["t_psse_case2", "t_psse_case3"])
def test_versions_29_and_30_agree_with_matpowers_conversion(name):
    grid, case = (load_grid(MATPOWER / "lib" / "t" / f"{name}.{ending}") for ending in ("raw", "m"))
    real = set(grid.ids) - grid.star_points

    def among_real(edges):
        return {ends: count for ends, count in edges.items() if ends <= real}

    assert (len(grid.ids), len(grid.branches)) == (len(case.ids), len(case.branches))
    assert among_real(edges_of(grid)) == among_real(edges_of(case))
    # MATPOWER moves the shunts of lines and transformers to their buses. These have none.
    for bus in real & {"5", "3021", "3022", "93002"}:
        shunts = (one.electrical.shunt[one.index(bus)] for one in (grid, case))
        assert next(shunts) == pytest.approx(next(shunts), abs=1e-4), bus


@pytest.mark.parametrize(
    ("version", "shunt"), [(29, "2,1,1.1,0.9,0,'',30.0"), (30, "2,1,1.1,0.9,0,100.0,'',30.0")]
)
def test_the_old_versions_have_their_own_shunts_and_dummy_buses(version, shunt):
    text = (DATA / "version30.raw").read_text()
    text = edited(text, ", 30 /", f" / PSS/E-{version}.0")
    text = edited(text, "110.0,1,0.0,0.0,1", "110.0,1,0.0,5.0,7")
    text = edited(text, "0 / END OF SWITCHED", f"{shunt}\n0 / END OF SWITCHED")
    grid = read(edited(text, "0 / END OF MULTI-SECTION", "1,3,'&1',2\n0 / END OF MULTI-SECTION"))
    assert f"version {version}" in grid.notes[0]
    assert grid.electrical.shunt == pytest.approx([0, 0.35j, 0])
    assert (grid.facts.areas["2"], grid.facts.line_points) == ("7", {"2"})


def test_version_31_has_its_switched_shunts_last():
    grid = read(raw(31, shunt=["2,'1',1,0,5"], switched=["2,1,1.1,0.9,0,100.0,'',30.0"]))
    assert "version 31" in grid.notes[0]
    assert grid.electrical.shunt[1] == pytest.approx(0.35j)


def test_the_facts_of_the_two_areas_sample():
    grid = load_grid(SAMPLES / "two_areas.raw")
    assert grid.facts.area_numbers == {"Highland": "1", "Coast": "2"}
    assert (grid.facts.areas["132"], grid.facts.areas["201"]) == ("Highland", "Coast")
    assert (grid.facts.capacities["101"], grid.facts.dc_terminals) == (1200, {"104", "204"})
    assert all(0.98 < abs(voltage) < 1.04 for voltage in voltages_of(grid).values())


def test_only_what_is_in_service_is_capacity_or_a_dc_terminal():
    unit = "{},'{}',30,0,9,-9,1,0,0,50,0,1,0,0,1,{},100,{}".format
    facts = read(
        raw(
            35,
            generator=[unit(1, 1, 1, 40), unit(1, 2, 0, 40), unit(2, 1, 1, 9999)],
            dc=["'OFF',0", "1", "2"],
            mtdc=["'M',2,0,0,1", "3", "4"],
        )
    ).facts
    assert (facts.capacities, facts.dc_terminals) == ({"1": 40, "2": 50}, {"3", "4"})
    facts = read(raw()).facts
    assert (facts.capacities, facts.dc_terminals) == ({}, set())


def test_substations_of_one_name_stay_apart():
    yards = [
        line
        for bus, name in ((1, "MILL"), (2, "MILL"), (3, "FORD"), (4, ""))
        for line in (f"{bus},'{name}'", f"1,'N',{bus}", "0", "0", "0")
    ]
    names = read(raw(35, substation=yards)).substations
    assert names == ("MILL (1)", "MILL (2)", "FORD", "Substation 4")

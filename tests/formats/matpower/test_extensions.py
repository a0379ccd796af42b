"""Whatever a case holds beyond MATPOWER's own tables is read, irrelevant, reported or refused."""

import io
import random
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pandapower as pp
import pytest
from pandapower.converter.matpower import to_mpc
from scipy.io import savemat

from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid, read_grid
from tests.formats.support import edges_of, edited, graph_of

DATA = Path(__file__).with_name("data")


def table(name, rows):
    return f"mpc.{name} = [\n" + "".join(f"  {row};\n" for row in rows) + "];\n"


def chain(branches=("11 12", "12 13", "13 14", "14 15", "15 16")):
    """Six buses in a row, of which all but the first have zero injection."""
    buses = (f"{bus} {3 if bus == 11 else 1} 0 0 0 0 1 1 0 110" for bus in range(11, 17))
    return (
        "function mpc = chain\nmpc.baseMVA = 100;\n"
        + table("bus", buses)
        + table("gen", ["11 0 0 9 -9 1 100 1 50 0"])
        + table("branch", (f"{ends} 0.01 0.1 0 0 0 0 0 0 1" for ends in branches))
    )


def read(text):
    return read_grid(text.encode(), "case.m")


def injecting(grid):
    return {int(bus) for bus in set(grid.ids) - grid.zero_injection} - {11}


@pytest.mark.parametrize(
    ("file", "buses", "edges", "islands", "zero_injection", "dc_terminals"),
    [
        ("dcconv_table.m", 4, 3, 1, "", "23"),
        ("switch_table.m", 3, 2, 1, "", ""),
        ("svc_to_mpc.mat", 4, 3, 1, "3", ""),
        ("converter_columns.m", 2, 1, 1, "", "2"),
        ("mask_all_true.m", 4, 3, 1, "2", ""),
        ("bus_type_zero.m", 3, 2, 1, "", ""),
    ],
)
def test_files_that_are_easily_misread(file, buses, edges, islands, zero_injection, dc_terminals):
    grid = load_grid(DATA / file)
    assert (len(grid.buses), len(grid.circuits), len(grid.islands)) == (buses, edges, islands)
    assert grid.zero_injection == set(zero_injection)
    assert grid.facts.dc_terminals == set(dc_terminals)


def test_octaves_increment_is_refused():
    with pytest.raises(InputError, match=r"line 17: '\+\+' is not supported.*savecase"):
        load_grid(DATA / "octave_increment.m")


def test_codes_that_the_graph_does_not_need_get_a_note():
    assert "row 2 of the bus table, the type" in load_grid(DATA / "bus_type_zero.m").notes[1]
    grid = read(chain() + "mpc.branch(2, 11) = 2;")
    assert graph_of(grid) == graph_of(read(chain()))
    assert "row 2 of the branch table" in grid.notes[-1]


def test_a_switch_joins_only_if_it_is_closed_and_in_service():
    for rating in ("", "500"):
        rows = ["12 13 0 0 1 {} 1", "13 14 0 0 0 {} 1", "14 15 0 0 1 {} 0"]
        switches = table("switch", (row.format(rating) for row in rows))
        grid = read(chain(["11 12"]) + switches)
        assert grid.ids == ("11", "12", "14", "15", "16")
        assert "Left out 2 switches standing open: 13 to 14 and 14 to 15." in grid.notes


MATACDC = table("busdc", ["1 13 1 0 1 345 1.1 0.9 0", "2 0 1 0 1 345 1.1 0.9 0"])
CONVERTER = "1 13" + " 1" * 19 + " {status}" + " 0" * 12


@pytest.mark.parametrize(
    ("extension", "injections", "terminals"),
    [
        (table("storage", ["13" + " 0" * 16, "15" + " 0" * 15 + " 1"]), {13, 15}, ""),
        (table("convdc", [CONVERTER.format(status=1)]), {13}, "13"),
        (table("dcconv", [CONVERTER.format(status=0)]), {13}, ""),
        (MATACDC + table("convdc", ["1 12" + " 1" * 18]), {13}, "13"),
        ("%column_names% name status busac_i\nmpc.convdc = {\n'a; b' 1 14\n};", {14}, "14"),
        ("%column_names% busdc_i busac_i\nmpc.convdc_ne = [12 14];", {14}, ""),
        ("%column_names% f_bus t_bus\nmpc.ne_branch = [12 15];", set(), ""),
        ("mpc.bus(2, 3) = NaN;", {12}, ""),
    ],
    ids=range(8),
)
def test_known_extensions(extension, injections, terminals):
    grid = read(chain() + extension)
    assert edges_of(grid) == edges_of(read(chain()))
    assert (injecting(grid), grid.facts.dc_terminals) == (injections, set(terminals.split()))
    assert not any("not known" in note for note in grid.notes)


@pytest.mark.parametrize(
    ("extension", "injections"),
    [
        ("mpc.statcom = [13 0.5; 15 0.2];", {13, 15}),
        ("mpc.DG = 14;", {14}),
        ("mpc.gen_wind = [14 0.5];", {14}),
        ("mpc.plants.wind.at = [12; 16];", {12, 16}),
        ("mpc.wind = [0 0 2.5 0 0 0];", {13}),
        ("mpc.wind = [0 0; 0 0; 0 0; 0 7; 0 0; 0 0];", {14}),
        ("mpc.pv = {'roof', 15, 0.1};", {15}),
        ("mpc.bus_name = {'a'; 'b'; 'c'; 'd'; 'e'; 'f'}; mpc.pv = {'d'};", {14}),
        ("%column_names% rating pv_bus\nmpc.pv = [12 15];", {15}),
        ("%column_names% rating\nmpc.branch_currents = [12; 12; 12; 12; 12];", set()),
        ("mpc.wind = forecast(3);", {12, 13, 14, 15, 16}),
    ],
)
def test_a_bus_that_an_unknown_table_may_touch_is_not_zero_injection(extension, injections):
    grid = read(chain() + extension)
    assert injecting(grid) == injections
    field = re.findall(r"mpc\.([\w.]+)", extension)[-1]
    assert f"Not read, because the meaning is not known: {field}." in grid.notes


def test_unknown_tables_of_a_mat_file_and_of_version_1():
    fields = {"bus": np.array([[bus, 1, 0, 0, 0, 0, 1, 1, 0, 1] for bus in (11, 12, 13, 14)])}
    fields |= {"gen": [], "branch": [], "plants": {"wind": [12]}}
    savemat(file := io.BytesIO(), {"mpc": {**fields, "pv": np.array([["roof", 14]], object)}})
    assert injecting(read_grid(file.getvalue(), "case.mat")) == {12, 14}
    script = chain().partition("\n")[2].replace("mpc.", "") + "k = 12; wind = [13 0.5];"
    assert injecting(read(script)) == {13}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (chain() + "%column_names% f_bus t_bus x\nmpc.extra = [12 15 1];", "join buses 12 and 15"),
        (chain() + "mpc.trafo = [1 12 15 0.1];", "trafo table is not known"),
        (chain() + "mpc.breakers = [12 13 0];", "breakers table is not known"),
        (chain() + "mpc.branch_status = [1 1 0 1 1];", "open or close branches"),
        (chain() + "%column_names% br_status\nmpc.branch_x = [1;1;0;1;1];", "switch rows"),
        (chain(["11 12"]) + "mpc.gadget = [12 13 0.1];", "join buses 12 and 13"),
        (chain() + "mpc.switch = [12 13 0 0 NaN 1];", "row 1 of the switch table"),
        (chain() + "mpc.branch(2, 26) = 1;", "row 2 of the branch table, column 26"),
        (chain() + "mpc.branch(2, [26 37]) = [1 0];", "DC side cannot be told"),
        (chain() + "mpc.branch(2, 11) = NaN;", "row 2 of the branch table, the status"),
        (chain() + MATACDC + "mpc.convdc = [1 12 1 1];", "%column_names%"),
        (chain() + "mpc.storage = [99 0];", "storage unit at bus 99"),
        ("function [busdc, convdc] = dc\nbusdc = [1 2]; convdc = [1 2];", "no AC buses"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_what_may_change_the_topology_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_irrelevant_fields_get_no_note_and_unknown_columns_get_one():
    extras = "mpc.gencost = [2 12 13]; mpc.reserves.qty = 12; mpc.note = 'x'; mpc.wind = [];"
    assert read(chain() + extras).notes == read(chain()).notes
    assert "bus table has values after column 17" in read(chain() + "mpc.bus(2, 19) = 1;").notes[-1]


def test_substations_and_the_names_of_areas():
    text = edited(chain(), "16 1 0 0 0 0 1", "16 1 0 0 0 0 7")
    text += "mpc.areas = [7 16; 1 11]; mpc.area_name = {'East'; 'West'};"
    facts = read(text + "mpc.bus_substation = {'A'; 'A'; 'B'; 'B'; 'C'; 'D'};").facts
    assert (facts.areas["11"], facts.areas["16"], facts.substations["14"]) == ("West", "East", "B")
    assert facts.capacities == {"11": 50}


@pytest.mark.filterwarnings("ignore")
def test_what_pandapower_exports_is_the_grid_of_its_net(tmp_path):
    net = pp.create_empty_network()
    pp.create_buses(net, 8, 110, name=range(1, 9))
    for bus in range(6):
        pp.create_line(net, bus, bus + 1, 10, "149-AL1/24-ST1A 110.0")
    pp.create_ext_grid(net, 0)
    pp.create_svc(net, 1, 1, -10, 1, 140)
    pp.create_ssc(net, 3, 0, 5, 1)
    pp.create_vsc(net, 5, pp.create_bus_dc(net, 150), 0.1, 5, 0.1, control_mode_dc="vm_pu")
    pp.create_tcsc(net, 6, 7, 1, -10, 5, 140)
    to_mpc(net, str(tmp_path / "net.mat"), init="flat")
    grid, expected = load_grid(tmp_path / "net.mat"), load_grid(net)
    assert graph_of(grid) == graph_of(expected)
    assert grid.zero_injection == {"3", "5", "7", "8"}
    assert grid.facts.dc_terminals == {"6"}
    assert grid.electrical.y_ft == pytest.approx(expected.electrical.y_ft)


def topology(grid):
    """A merged bus is called after its first row, so buses are compared by all their names."""
    groups = {bus.id: frozenset((bus.id, *bus.aliases)) for bus in grid.buses}
    edges = Counter({frozenset(map(groups.get, ends)): n for ends, n in edges_of(grid).items()})
    return set(groups.values()), edges, {groups[bus] for bus in grid.zero_injection}


@pytest.mark.parametrize(
    "text",
    [
        (DATA / "converter_columns.m").read_text(),
        (DATA / "dcconv_table.m").read_text(),
        chain(["11 12", "12 13", "12 14", "15 16"])
        + table("switch", ["13 14 0 0 1 1", "14 15 0 0 1 1", "15 16 0 0 0 1"])
        + table("storage", ["15 0", "11 0"])
        + MATACDC
        + table("convdc", ["1" + " 1" * 19]),
    ],
    ids=range(3),
)
def test_the_order_of_rows_does_not_matter(text):
    shuffler = random.Random(1)

    def shuffled(match):
        rows = match[0].splitlines(keepends=True)
        return "".join(shuffler.sample(rows, len(rows)))

    texts = {re.sub(r"(?m)(^  \d.*\n)+", shuffled, text) for _ in range(20)}
    assert len(texts) > 10
    assert all(topology(read(other)) == topology(read(text)) for other in texts)

"""pandapower networks, against pandapower's own topology and power flow."""

import copy
import json
from collections import Counter

import networkx as nx
import numpy as np
import pandapower as pp
import pandas as pd
import pytest
from pandapower import io_utils, networks, topology

from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid, read_grid
from tests.formats.support import SAMPLES, edges_of, graph_of, has_edge, voltages_of

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def net():
    """One of everything, with indices that have gaps and names that are text."""
    net = pp.create_empty_network(f_hz=60, sn_mva=10)
    kvs = {"grid": 110, "bar a": 110, "bar b": 110, "mid": 20, "low": 10, "far": 20, "tail": 20}
    kvs |= {"spur": 20, "dead": 20, "dc": 110, "plant": 20}
    at = {
        name: pp.create_bus(net, kv, name, 7 * place + 3, (place, 1), in_service=name != "dead")
        for place, (name, kv) in enumerate(kvs.items())
    }

    def line(one, other, **options):
        return pp.create_line(net, at[one], at[other], 2, "NA2XS2Y 1x95 RM/25 12/20 kV", **options)

    line("grid", "bar a", parallel=2), line("bar b", "dc"), line("bar a", "bar b")
    line("mid", "far"), line("far", "spur"), line("mid", "tail", in_service=False)
    pp.create_switch(net, at["spur"], line("mid", "spur"), "l", closed=False)
    for one, other, closed in [("bar a", "bar b", True), ("spur", "tail", False)]:
        pp.create_switch(net, at[one], at[other], "b", closed)
    for end in ("far", "tail"):
        pp.create_switch(net, at["dead"], at[end], "b")
    for tap in (2, -1):
        ends = at["bar b"], at["mid"], at["low"]
        pp.create_transformer3w(net, *ends, "63/25/38 MVA 110/20/10 kV", tap_pos=tap)
    net.trafo3w.loc[1, ["tap_side", "tap_at_star_point", "tap_step_degree"]] = "mv", True, 0
    pp.create_switch(net, at["low"], 1, "t3", closed=False)
    for closed in (True, False):
        unit = pp.create_transformer(net, at["bar a"], at["plant"], "25 MVA 110/20 kV", tap_pos=3)
        pp.create_switch(net, at["plant"], unit, "t", closed)
    net.trafo["tap_side"] = "lv"
    pp.create_impedance(net, at["far"], at["tail"], 0.01, 0.03, 5, rtf_pu=0.02, xtf_pu=0.04)
    pp.create_dcline(net, at["grid"], at["dc"], 3, 1, 0.1, 1.02, 1.02)
    pp.create_ext_grid(net, at["grid"], 1.02, 10)
    pp.create_gen(net, at["plant"], 4, 1.05)
    pp.create_load(net, at["tail"], 2, 0.5, scaling=0.5)
    pp.create_load(net, at["far"], 0)
    pp.create_shunt(net, at["far"], -0.5, step=2, max_step=2, vn_kv=21)
    pp.create_sgen(net, at["spur"], 1, in_service=False)
    pp.create_storage(net, at["tail"], 0.3, 1)
    pp.create_motor(net, at["low"], 0.4, 0.9, efficiency_percent=95, loading_percent=80)
    pp.create_ward(net, at["low"], 1, 0.2, 0.3, 0.1)
    return net


def id_by_index(net, grid):
    by_name = "Buses are identified by their name, not by their index." in grid.notes
    labels = {index: str(name if by_name else index) for index, name in net.bus.name.items()}
    return {index: grid.bus(label).id for index, label in labels.items() if label in grid}


def assert_agrees_with_pandapower(net, tolerance=1e-7):
    grid = load_grid(net)
    ids = id_by_index(net, grid)
    graph = topology.create_nxgraph(net, include_dclines=False)
    assert set(ids) == set(graph)
    switches = nx.Graph([ends[:2] for ends in graph.edges if ends[2][0] == "switch"])
    switches.add_nodes_from(graph)
    groups = [{ids[bus] for bus in group} for group in nx.connected_components(switches)]
    assert sorted(map(sorted, groups)) == sorted([bus] for bus in set(grid.ids) - grid.star_points)
    expected = Counter()
    for one, other, (table, index) in graph.edges:
        if ids[one] != ids[other]:
            circuits = net[table].parallel[index] if table in ("line", "trafo") else 1
            expected[frozenset((ids[one], ids[other]))] += circuits
    # pandapower draws a three-winding transformer as a triangle.
    found = Counter({ends: n for ends, n in edges_of(grid).items() if not ends & grid.star_points})
    for star in grid.indices(grid.star_points):
        found.update(map(frozenset, nx.complete_graph(grid.ids_of(grid.neighbours[star])).edges))
    assert found == expected
    pp.runpp(net, numba=False, calculate_voltage_angles=True)
    theirs, ours = (
        net.res_bus.vm_pu * np.exp(1j * np.radians(net.res_bus.va_degree)),
        voltages_of(grid),
    )
    assert max(abs(ours[bus] - theirs[index]) for index, bus in ids.items()) < tolerance


@pytest.mark.slow
def test_one_of_everything(net):
    assert_agrees_with_pandapower(net)
    grid = load_grid(net)
    assert grid.bus("bar b") == grid.bus("bar a")
    assert grid.bus("mid").position == (3, 1)
    assert grid.zero_injection == {"bar a", "mid", "far", "star 0", "star 1"}
    assert not has_edge(grid, "grid", "dc")
    assert "Left out 1 line behind an open switch: mid to spur." in grid.notes


@pytest.mark.slow
@pytest.mark.parametrize("name", ["example_simple", "create_cigre_network_lv"])
def test_pandapower_examples(name):
    assert_agrees_with_pandapower(getattr(networks, name)())


@pytest.mark.slow
def test_the_multivoltage_example():
    # The voltage source inside its extended wards is not modelled.
    assert_agrees_with_pandapower(networks.example_multivoltage(), tolerance=1e-3)


@pytest.mark.slow
def test_simbench():
    import simbench

    assert_agrees_with_pandapower(simbench.get_simbench_net("1-MV-rural--0-sw"))


def test_json_and_excel_give_what_the_object_gives(net, tmp_path):
    pp.to_json(net, str(tmp_path / "net.json"))
    # What `pandapower.to_excel` does, without its need for XlsxWriter.
    with pd.ExcelWriter(tmp_path / "net.xlsx", engine="openpyxl") as workbook:
        for name, table in io_utils.to_dict_of_dfs(net, include_empty_tables=False).items():
            table.to_excel(workbook, sheet_name=name)
    expected = load_grid(net)
    for path in tmp_path.iterdir():
        grid = read_grid(path.read_bytes(), "no ending")
        assert (grid.buses, grid.branches) == (expected.buses, expected.branches)
        assert grid.electrical.y_ff == pytest.approx(expected.electrical.y_ff)


def in_release_1_terms(net):
    """Kilowatts, generation counted as negative, the old names, and places in their own table."""
    tables = {name: net[name].copy() for name in net if hasattr(net[name], "columns")}
    tables = {name: table for name, table in tables.items() if len(table) and name[:3] != "res"}
    for name, table in tables.items():
        for column in table.filter(regex="^(p|q|ps|qs|pz|qz|sn|sn_.v|loss)_m(w|var|va)$"):
            sign = -1 if name in ("gen", "sgen") and column[0] in "pq" else 1
            table["_k".join(column.rsplit("_m", 1))] = table.pop(column) * 1000 * sign
        table.drop(columns=["geo", "tap_changer_type"], errors="ignore", inplace=True)
        for new, old in [
            ("vk", "vsc"),
            ("tap_neutral", "tp_mid"),
            ("tap_step", "tp_st"),
            ("tap_", "tp_"),
        ]:
            table.columns = table.columns.str.replace(new, old)
    return {**tables, "bus_geodata": net.bus[[]].assign(x=range(len(net.bus)), y=1)}


@pytest.mark.sampled
@pytest.mark.parametrize("release", ["1.4", "1.6", "2.0"])
def test_json_of_older_releases(net, release):
    tables = in_release_1_terms(net)
    if release == "1.4":
        content = {name: json.loads(table.to_json()) for name, table in tables.items()}
        content["parameters"] = {"parameter": {"f_hz": 60}}
    else:
        frames = {name: table.to_json(orient="split") for name, table in tables.items()}
        content = {name: {"_class": "DataFrame", "_object": text} for name, text in frames.items()}
        content["f_hz"] = 60
    if release == "2.0":
        content = {"_class": "pandapowerNet", "_object": json.dumps(content)}
    grid = read_grid(json.dumps(content).encode(), "old.json")
    assert grid.buses == load_grid(net).buses
    assert voltages_of(grid) == pytest.approx(voltages_of(load_grid(net)))


def test_a_workbook_of_an_older_release_with_a_title_and_reworded_headings(net, tmp_path):
    settings = pd.DataFrame({"parameter": {"name": "old", "f_hz": 60}})
    with pd.ExcelWriter(tmp_path / "old.xlsx", engine="openpyxl") as workbook:
        for name, table in {**in_release_1_terms(net), "parameters": settings}.items():
            reworded = table.rename(columns=lambda column: column.replace("_", " ").title())
            reworded.to_excel(workbook, sheet_name=name, startrow=2, startcol=1)
            workbook.sheets[name]["A1"] = "Our grid"
    grid = load_grid(tmp_path / "old.xlsx")
    assert grid.buses == load_grid(net).buses
    assert voltages_of(grid) == pytest.approx(voltages_of(load_grid(net)))


def valley(**changes):
    """The sample's JSON, with `table__column=value` set in the first row of that table."""
    content = json.loads((SAMPLES / "valley.json").read_text())
    for place, value in changes.items():
        name, column = place.split("__")
        table = json.loads(content["_object"][name]["_object"])
        table["data"][0][table["columns"].index(column)] = value
        content["_object"][name]["_object"] = json.dumps(table)
    return content


def read(content):
    return read_grid(json.dumps(content).encode(), "net.json")


@pytest.mark.parametrize("name", [None, "102"])
def test_buses_go_by_index_unless_each_has_a_name_of_its_own(name):
    grid = read(valley(bus__name=name))
    assert [bus[:2] for bus in grid.buses[1:3]] == [("1", "102"), ("2", "103")]


def test_objects_that_a_file_names_are_never_built(tmp_path):
    content, marker = valley(), tmp_path / "marker"
    content["_object"]["name"] = {"_module": "os", "_class": "mkdir", "_object": str(marker)}
    assert graph_of(read(content)) == graph_of(read(valley()))
    assert not marker.exists()


def test_a_table_that_points_to_another_file_is_not_followed(tmp_path):
    content, other = valley(), tmp_path / "table.json"
    other.write_text(content["_object"]["line"]["_object"])
    content["_object"]["line"]["_object"] = str(other)
    with pytest.raises(InputError, match="the line table is damaged"):
        read(content)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"line__to_bus": 99}, "line 0: to_bus is '99'"),
        ({"line__in_service": None}, "line 0: in_service is ''"),
        ({"line__parallel": 10**9}, "line 0: parallel"),
    ],
)
def test_faults_are_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        read(valley(**changes))


def test_a_rated_voltage_of_zero_costs_only_the_electrical_data():
    grid = read(valley(bus__vn_kv=0))
    assert (graph_of(grid), grid.electrical) == (graph_of(read(valley())), None)


def test_substations_areas_plants_and_dc_terminals(net):
    net = copy.deepcopy(net)
    net.bus["zone"] = np.where(net.bus.vn_kv > 100, "Upper", None)
    net.bus["substation"] = net.bus.name.map({"far": "Farm", "tail": "Farm"})
    tail = net.bus.index[net.bus.name == "tail"][0]
    pp.create_sgen(net, tail, 1, max_p_mw=7), pp.create_sgen(net, tail, 1, sn_mva=2)
    facts = load_grid(net).facts
    assert facts.areas == dict.fromkeys(("grid", "bar a", "dc"), "Upper")
    assert facts.substations == {"far": "Farm", "tail": "Farm"}
    assert facts.capacities == {"plant": 4, "tail": 9}
    assert facts.dc_terminals == {"grid", "dc"}


def test_the_zone_of_a_net_converted_from_cim_is_its_substation(net):
    net = copy.deepcopy(net)
    columns = {"origin_class": "TopologicalNode", "Substation_id": "_17", "zone": "Anvers"}
    net.bus = net.bus.assign(**columns, SubGeographicalRegion_name="North")
    facts = load_grid(net).facts
    assert (facts.substations["far"], facts.areas["far"]) == ("Anvers", "North")

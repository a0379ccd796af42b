"""Every table of a pandapower network is read, irrelevant, reported or refused."""

import copy
import json
import math
from pathlib import Path

import numpy as np
import pandapower as pp
import pandas as pd
import pytest
from pandapower import control, io_utils, networks

from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid, read_grid
from pmu_planner.formats.pandapower.leftovers import NEWEST_FORMAT
from tests.formats.support import graph_of

pytestmark = pytest.mark.filterwarnings("ignore")
DATA = Path(__file__).with_name("data")


@pytest.fixture(scope="module")
def chain():
    net = pp.create_empty_network()
    pp.create_buses(net, 5, 110, index=range(10, 15), name=list("abcde"))
    pp.create_lines(net, range(10, 14), range(11, 15), 10, "149-AL1/24-ST1A 110.0")
    pp.create_ext_grid(net, 10)
    pp.create_load(net, 14, 0)
    return net


@pytest.fixture
def net(chain):
    return copy.deepcopy(chain)


def through_json(net):
    return read_grid(pp.to_json(net).encode(), "net.json")


@pytest.fixture(params=["object", "json", "excel"])
def read(request, tmp_path):
    def through_excel(net):
        tables = io_utils.to_dict_of_dfs(net, include_std_types=False, include_empty_tables=False)
        with pd.ExcelWriter(tmp_path / "net.xlsx", engine="openpyxl") as workbook:
            for name, table in tables.items():
                table.to_excel(workbook, sheet_name=name.title() if name == "load" else name)
        return load_grid(tmp_path / "net.xlsx")

    return {"object": load_grid, "json": through_json, "excel": through_excel}[request.param]


def test_converters_under_the_names_of_release_3_3():
    grid = load_grid(DATA / "b2b_vsc_pandapower33.json")
    assert (grid.zero_injection, grid.facts.dc_terminals) == (set(), {"B2", "B3"})
    assert not any("not known" in note for note in grid.notes)


def test_a_load_of_unknown_size_is_an_injection():
    grid = load_grid(DATA / "nan_load.json")
    assert (grid.zero_injection, grid.electrical) == (set(), None)
    assert "values are missing at bus B" in grid.notes[-1]


def test_a_plain_net_gets_no_warning(net, read):
    assert read(net).notes[1:] == ("Buses are identified by their name, not by their index.",)
    assert read(net).zero_injection == set("bcde")


@pytest.mark.sampled
@pytest.mark.parametrize(
    "change",
    [
        lambda net: net.load.insert(0, "q_mvar", net.load.pop("q_mvar") * math.nan),
        lambda net: net.load.rename(columns={"p_mw": "p_w"}, inplace=True),
        lambda net: pp.create_asymmetric_load(net, 14, p_b_mw=math.nan),
        lambda net: pp.create_load(net, 14, 0, controllable=True, max_p_mw=5),
        lambda net: control.ConstControl(net, "load", "p_mw", 0),
        lambda net: net.update(heat_pump=pd.DataFrame({"bus": [14], "p_mw": [12]})),
        lambda net: net.update(heat_pump=pd.DataFrame({"ac_bus": [14], "bus_dc": [12]})),
        lambda net: net.update(heat_pump=pd.DataFrame({"et": ["bus"], "element": [14]})),
        lambda net: net.update(heat_pump=pd.DataFrame({"where": ["e"], "p_mw": [0.5]})),
    ],
    ids=range(9),
)
def test_a_bus_where_current_may_flow_is_not_zero_injection(net, read, change):
    change(net)
    grid = read(net)
    assert grid.zero_injection == set("bcd")
    reported = "Not read, because the meaning is not known: heat_pump." in grid.notes
    assert reported == ("heat_pump" in net)


def test_an_unknown_table_of_branches_is_refused(net, read):
    net["upfc"] = pd.DataFrame({"from_bus": [11], "to_bus": [13]})
    with pytest.raises(InputError, match="the upfc table is not known, and its row 0 may join"):
        read(net)


def test_a_newer_format_says_so(net, read):
    assert tuple(map(int, net.format_version.split(".")[:2])) >= NEWEST_FORMAT
    net.format_version = "3.10.0"
    assert "format 3.10.0, which is newer" in read(net).notes[1]
    net.line.rename(columns={"to_bus": "end"}, inplace=True)
    with pytest.raises(InputError, match=r"to_bus is ''.* format 3\.10\.0"):
        read(net)


def test_an_unclear_state_that_the_graph_does_not_need_gets_a_note(net):
    net.ext_grid["in_service"] = None
    assert "Taken as in service, since the file does not say: ext_grid 0." in load_grid(net).notes


def test_an_open_switch_that_names_no_branch(net):
    pp.create_switch(net, 11, 1, "l", closed=False)
    net.switch["element"] = 77
    assert "Left out 1 open switch on no branch of the file: line 77." in load_grid(net).notes
    net.switch["element"] = math.nan
    with pytest.raises(InputError, match="switch 0 is open, but its element is empty"):
        load_grid(net)


def test_positions_that_geopandas_wrote(net):
    content = json.loads(pp.to_json(net))
    features = {"features": [{"id": "10", "properties": {"x": 3, "y": 4}}]}
    content["_object"]["bus_geodata"] = {"_class": "GeoDataFrame", "_object": json.dumps(features)}
    assert read_grid(json.dumps(content).encode(), "net.json").bus("a").position == (3, 4)


def test_powermodels_json_is_named():
    with pytest.raises(InputError, match="PowerModels case as JSON"):
        read_grid(b'{"bus": {"1": {"bus_i": 1}}, "branch": {}, "baseMVA": 100}', "case.json")


@pytest.fixture(scope="module")
def multivoltage():
    return networks.example_multivoltage()


@pytest.mark.slow
def test_the_order_of_rows_does_not_matter(read, multivoltage):
    net = copy.deepcopy(multivoltage)
    net.switch.loc[::7, "closed"] = False
    expected = graph_of(load_grid(net))
    for seed, (name, table) in enumerate(list(net.items())):
        if isinstance(table, pd.DataFrame) and len(table):
            net[name] = table.sample(frac=1, random_state=seed)
    assert graph_of(read(net)) == expected


@pytest.mark.parametrize("entry", [{"at": {"bus": 11}}, [11, 0.5], np.array([[11, 5]])])
def test_an_unknown_entry_that_is_no_table_may_touch_buses_too(net, entry):
    net["statcom"] = entry
    for grid in (load_grid(net), through_json(net)):
        assert grid.zero_injection == set("cde")
        assert "not known: statcom" in " ".join(grid.notes)


def test_a_closed_switch_that_is_marked_out_of_service_is_reported(net):
    pp.create_switch(net, 11, 13, "b")
    net.switch["in_service"] = False
    assert "marked as out of service" in " ".join(load_grid(net).notes)

import datetime
import random

import networkx as nx
import pytest

from pmu_planner import InputError
from pmu_planner.formats import limits, load_grid, read_grid
from tests.formats.tables.files import ends, short, workbook
from tests.oracle import random_graph
from tests.reference import shared_file

PATH = [("1", "2"), ("12", "2"), ("12", "30")]


def read(text, bus_table=None):
    data = text if isinstance(text, bytes) else text.encode()
    return read_grid(data, "grid.csv", bus_table=bus_table and (bus_table.encode(), "buses.csv"))


def noted(grid, words):
    return any(words in note for note in grid.notes)


@pytest.mark.parametrize(
    "text",
    [
        "from,to\n1,2\n2,12\n12,30",
        "From Bus;To Bus;X\n1;2;0,5\n2;12;1,5\n12;30;2\n",
        "fbus\ttbus\n1\t2\n2\t12\n12\t30\n",
        "id|TARGET|SOURCE\n7|2|1\n8|12|2\n9|30|12\n",
        "From Bus Name,From Bus Number,To Bus Name,To Bus Number\nA,1,B,2\nB,2,B,12\nB,12,A,30\n",
        ",from_bus,to_bus\n0,1.0,2.0\n1,2.0,12.0\n2,12.0,30.0\n",
        "from;to\n1;2,0\n2,00;12\n12;30\n",
        "bus1,bus2\n1,2\n2,12\n12,30\n",
        "id,bus1_id,bus2_id\nA,1,2\nB,2,12\nC,12,30\n",
        "u v\n1 2\n2 12\n12 30\n",
        "Lines; north, 2031\n\nfrom,to\n1,2\n,\n2,12\n\n12,30\n,,\n",
        ' from , to \n 1 , "2" \n2,\xa012\n"12" ,30\n',
        "sep=;\nfrom;to\n1;2\n2;12\n12;30\n",
        "from,to\n1,2\nfrom,to\n2,12\n12,30\n",
        "from,to,remark\n1,2,new\n2,12\n12,30\n",
        "# from to\n1 2\n# 2 30\n2 12\n12 30\n",
        "From Bus To Bus X\n1 2 0,5\n2 12 0,1\n12 30 0,2\n",
        "1,2\n2,12\n12,30\n",
        "1,\t2\n2,\t12\n12,\t30\n",
        "   1   2  0,5\n   2  12  0,1\n  12  30  0,2\n",
        "1 2 {}\n2 12 {'r': 1, 'x': 2}\n12 30 {}\n",
        "The northern grid\n1,2\n2,12\n12,30\n",
        "The northern grid\n1 2\n2 12\n12 30\n",
        "1.000e+00 2.000e+00\n2.000e+00 1.200e+01\n1.200e+01 3.000e+01\n",
        "from,to,status\n1,2,1\n2,12,closed\n12,30,TRUE\n30,1,0\n30,2,Out of service\n",
        "from,to,open\n1,2,\n2,12,\n12,30,\n30,1,x\n",
        "from,to\n1,2\n2,2\n2,12\n12,30\n",
        "from,to\n1,2\n2,1\n2,12\n12,2\n12,30\n30,12\n",
        "from,to\r\n1,2\r\n2,12\r\n12,30\r\n".encode("utf-16"),
        workbook(
            Sheet1=[
                ["Title"],
                [],
                [None, "From", "To"],
                [None, 1, 2.0],
                [None, "2", 12],
                [None, 12, 30],
            ]
        ),
        workbook(Sheet1=[[None, 1, 2], [None, 2, 12], [None, 12, 30]]),
    ],
    ids=short,
)
def test_files_as_people_save_them(text):
    grid = read(text)
    assert grid.ids == ("1", "2", "12", "30")
    assert ends(grid) == PATH


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("from,to\n007,7\n7,1-2\n", ("007", "7", "1-2")),
        ("from,to\n1.1,1.10\n1.10,1.0\n", ("1.1", "1.10", "1.0")),
        ("from,to\n1E5,NA\nNA,=1+1\n", ("1E5", "NA", "=1+1")),
        ("from,to\n'007,'t Zand\n", ("007", "'t Zand")),
        ("from,to\n#1,#2\n#2,#3\n", ("#1", "#2", "#3")),
        ('from,to\n"Ayr, North",New York\n', ("Ayr, North", "New York")),
        ("From Bus    To Bus\nNew York    Old Town\n", ("New York", "Old Town")),
        ("from;to\n999;1.000\n1.000;1.001\n1.001;1\n", ("1", "999", "1000", "1001")),
        ("from;to\n7;1 204\n", ("7", "1204")),
        ("from,to\nZu\u0308rich,A\nZ\xfcrich,B\n", ("Zürich", "A", "B")),
        ("Bus1,Bus2\nBus2,Bus3\n", ("Bus1", "Bus2", "Bus3")),
        ("A,B\nB,C\n", ("A", "B", "C")),
        ("A,B,closed\nB,C,closed\n", ("A", "B", "C")),
        ("Bus1,Bus2,R\nBus2,Bus3,0.1\n", ("Bus2", "Bus3")),
        ("C,D\nA,B\nB,C\n", ("C", "D", "A", "B")),
    ],
)
def test_buses_keep_their_identity(text, ids):
    assert read(text).ids == ids


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to\n", "no branches"),
        ("from,to\n1,2\n2,", "row 3: a branch needs a bus at each end"),
        ("from,to,x\n1,2,0.1\n2,1", "row 3: .* cut off"),
        ('from,to,name\n1,2,"A\n2,3,B\n', "row 2: a quotation mark"),
        ('from,to,name\n1,2,"A\n2,3,B"\n3,4,C\n', "row 2: a quotation mark"),
        ("name,from,to\nAyr, North,1,2\n", "row 2: it has 4 cells where row 1 has 3"),
        ("from to\nNew York Boston\nA B\n", "row 2: it has 3 cells"),
        ("from,to\n1,2\n2;3\n", "row 3"),
        ("1,2\nfrom,to\n2,3\n", "row 1: .* above the header"),
        ("from,to,to\n1,2,3\n", "two columns called 'to'"),
        ("from,to\n1,2\nTotal,1\n", "row 3: 'Total' is not a bus"),
        ("from,to\n1,2\n#N/A,1\n", "row 3: '#N/A'"),
        ("from,to\n1,1.23457E+11\n", "rounded"),
        ("from;to\n1;2\n2;1.000\n", "'1.000' may or may not be bus 1"),
        ("from,to,status\n1,2,planned\n", "row 2: the status is 'planned'"),
        ("from,to,in service\n1,2,x\n2,3,\n", "row 3: the status is empty"),
        ("from,to,parallel\n1,2,1e9\n", "number of circuits"),
        ("hv_bus,mv_bus,lv_bus\n1,2,3\n", "three-winding"),
        ("bus,cost\n1,2\n2,3\n", "neither known headings"),
        ("Bus1,Bus2\nBus3,Bus4\n", "neither known headings"),
        ("hello world", "neither known headings"),
        ("Dear all, the grid follows.\nRegards, Ann\n", "not clearly a branch list"),
        ("1,1,2\n2,2,3\n3,3,4\n", "own number"),
        ("1,2,0.1,1\n2,3,0.1,0\n", "column 4 may say"),
        ("7 6\n1 2\n2 3\n3 4\n4 5\n5 6\n6 7\n", "counts"),
        ("1 2 3\n2 3\n", "differ in length"),
        ("0.5,1.5\n1.5,2.5\n", "fractions"),
        ("1\n2\n3\n", "no list of branches"),
        (workbook(A=[["from", "to"], [1, datetime.date(2031, 1, 2)]]), "row 2: .* date 2031-01-02"),
        (workbook(Now=[["from", "to"], [1, 2]], Later=[["from", "to"], [1, 3]]), "different grids"),
        (workbook(Lines=[["from", "to"], [1, 2]], Trafos=[[2, 3]]), "'Trafos' needs a header"),
        ("1 " * 20_000, "too large"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "save it as .xlsx"),
    ],
    ids=short,
)
def test_what_could_be_two_graphs_is_refused_in_one_line(text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(text)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("1,2\n2,3\n", "no header"),
        ("from,to,owner\n1,2,A\n", "'owner'"),
        ("from,to\nAyr,ayr\n", "'Ayr' / 'ayr'"),
        ("from,to\n1,2\n2,3\n3,4\n4,l2\n", "Check 'l2'"),
        ("from,to,status\n1,2,1\n2,3,0\n", "out of service: 2 to 3"),
        ("from,to\n1,2\n#2,3\n", "comments: 3"),
    ],
)
def test_what_was_assumed_or_left_out_is_noted(text, note):
    assert noted(read(text), note)


def test_parallel_circuits_count_once_and_are_remembered():
    grid = read("from,to,parallel\n1,2,\n2,1,\n2,3,3\n")
    assert grid.circuits == {(0, 1): 2, (1, 2): 3}


def test_switches_merge_and_dc_lines_inject():
    grid = read(
        "from,to,type,status\n1,2,Switch,closed\n2,3,Transformer,1\n3,4,switch,open\n3,4,HVDC,1\n",
        "bus,zero_injection\n1,yes\n2,yes\n3,yes\n4,yes\n",
    )
    assert grid.bus(2).id == "1"
    assert [(*branch[:2], branch.kind) for branch in grid.branches] == [("1", "3", "transformer")]
    assert grid.zero_injection == {"1"}


def test_a_bus_table_describes_the_buses():
    grid = read(
        "from,to\n1,2\n2,3\n",
        "Buses, 2031\nBus No.;Name;Base kV;Longitude;Latitude;Zero Injection;In service\n"
        "2.0;Mill;13,8;8,125;47,5;x;1\n1;'=1+1;0;;;;1\n3;Old;110;;;;0\n9;Isle;110 kV;;;no;1\n",
    )
    assert [bus[:5] for bus in grid.buses] == [
        ("2", "Mill", 13.8, True, (8.125, 47.5)),
        ("1", "=1+1", None, False, None),
        ("9", "Isle", 110, False, None),
    ]
    assert ends(grid) == [("1", "2")]
    assert noted(grid, "no branch reaches: '9'")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("bus\n1\n", "buses.csv lacks: '2'"),
        ("bus\n1\n2\n1.0\n", "row 4: bus 1 is listed for the second time"),
        ("bus,kv\n1,high\n2,1\n", "row 2: kV 'high' is not a number"),
        ("bus;kv\n1;1.100\n2;380\n", "row 2: kV '1.100' is ambiguous"),
        ("bus,kv\n1,13,8\n2,1\n", "row 2: it has 3 cells"),
        ("1,Mill\n2,Ford\n", "a column called 'bus'"),
    ],
)
def test_faults_in_a_bus_table(table, cause):
    with pytest.raises(InputError, match=cause):
        read("from,to\n1,2\n", table)


def test_a_workbook_holds_lines_transformers_and_buses():
    grid = read(
        workbook(
            Notes=[["Read me"]],
            Buses=[["bus", "kV"], [1, 1.125], [2, "13,8"], [3, 110]],
            Lines=[["from", "to"], [1, 2]],
            Transformers=[["HV bus", "LV bus"], [3, 2]],
        )
    )
    assert [bus.kv for bus in grid.buses] == [1.125, 13.8, 110]
    assert [branch.kind for branch in grid.branches] == ["line", "transformer"]
    assert noted(grid, "not read: 'Notes'")


@pytest.mark.parametrize("seed", range(40))
def test_networkx_edge_lists_read_back_or_are_refused(seed):
    rng = random.Random(seed)
    graph = nx.Graph(random_graph(rng, 12).edges())
    graph.add_edges_from([(0, 1), (1, 2)])
    label = rng.choice(["{}", "Bus{}", "n{}", "0{}"]).format
    graph = nx.relabel_nodes(graph, label)
    text = "\n".join(nx.generate_edgelist(graph, rng.choice(" ,;\t"), data=False))
    try:
        grid = read(text)
    except InputError as error:
        assert "Add a header row" in str(error)
    else:
        assert ends(grid) == sorted(tuple(sorted(edge)) for edge in graph.edges)


@pytest.mark.parametrize("limit", ["MAX_BUSES", "MAX_BRANCHES", "MAX_BYTES"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(InputError, match="too large"):
        read("".join(f"{bus},{bus + 1}\n" for bus in range(9)))


def test_the_western_states_grid_has_its_published_size():
    grid = load_grid(shared_file("grids/us_western.csv"))
    assert (len(grid.buses), len(grid.circuits)) == (4941, 6594)

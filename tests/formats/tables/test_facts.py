"""Substations, areas, plants and DC terminals, from a bus table and from a graph's attributes."""

import csv
import io
import random

import networkx as nx
import pytest

from pmu_planner import InputError, load_grid
from pmu_planner.formats import read_grid
from pmu_planner.model import Facts
from tests.formats.tables.files import workbook


def table(rows, delimiter=","):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), delimiter=delimiter)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def as_csv(buses, branches):
    return read_grid(table(branches), "lines.csv", bus_table=(table(buses, ";"), "buses.csv"))


def as_workbook(buses, branches):
    sheets = {"Buses": buses, "Branches": branches}
    cells = {
        title: [list(rows[0]), *([*row.values()] for row in rows)] for title, rows in sheets.items()
    }
    return read_grid(workbook(**cells), "grid.xlsx")


def multigraph(buses, branches):
    graph = nx.MultiGraph()
    for row in map(dict, buses):
        graph.add_node(row.pop("bus"), **row)
    for row in map(dict, branches):
        graph.add_edge(row.pop("from"), row.pop("to"), **row)
    return graph


def as_networkx(*rows):
    return load_grid(multigraph(*rows))


def as_graphml(*rows):
    return read_grid("\n".join(nx.generate_graphml(multigraph(*rows))).encode(), "grid.graphml")


def as_gml(*rows):
    return read_grid("\n".join(nx.generate_gml(multigraph(*rows))).encode(), "grid.gml")


every_format = pytest.mark.parametrize(
    "read", [as_csv, as_workbook, as_networkx, as_graphml, as_gml]
)


def three_buses(read, links=None, **columns):
    """Buses 1, 2 and 3 in a row. `links` holds columns for the two branches."""
    buses = [{"bus": str(at + 1)} | {k: v[at] for k, v in columns.items()} for at in range(3)]
    branches = [
        {"from": str(at + 1), "to": str(at + 2)} | {k: v[at] for k, v in (links or {}).items()}
        for at in range(2)
    ]
    return read(buses, branches)


def said(grid):
    return " ".join(grid.notes[1:])


@every_format
def test_the_four_facts(read):
    grid = three_buses(
        read,
        Station=["O'Hare", "O'Hare", ""],
        area=[1.0, 1, 20],
        AreaName=["North", "North", ""],
        Pmax=["1 200,5 MW", 0, 12.125 if read is not as_csv else "12,125"],
        HVDC=["", "no", "x"],
    )
    assert grid.facts == Facts(
        substations={"1": "O'Hare", "2": "O'Hare"},
        areas={"1": "North", "2": "North", "3": "20"},
        area_numbers={"North": "1"},
        capacities={"1": 1200.5, "3": 12.125},
        dc_terminals={"3"},
    )
    assert (grid.substations, said(grid)) == (("O'Hare", "O'Hare", "Bus 3"), "")


@every_format
def test_what_is_not_given_is_unknown(read):
    assert three_buses(read, capacity=[""] * 3).facts == Facts()
    none = three_buses(read, capacity=[0, 0, 0], dc_terminal=[0, 0, 0]).facts
    assert (none.capacities, none.dc_terminals) == ({}, set())


@every_format
def test_an_odd_value_gets_a_note_and_leaves_its_fact_unknown(read):
    odd = {"capacity": [5, "big", 0], "dc": [1, "soon", 0], "x": ["east", 1, 2], "y": [0] * 3}
    grid = three_buses(read, {"kind": ["dc", "line"]}, state=["TX", "IN", "OH"], **odd)
    assert (grid.facts.capacities, grid.facts.dc_terminals) == (None, None)
    assert [bus.position for bus in grid.buses] == [None, (1, 0), (2, 0)]
    assert all(f"'{word}'" in said(grid) for word in ("big", "soon", "east", "TX"))


@every_format
def test_a_plant_or_a_converter_is_an_injection(read):
    grid = three_buses(read, zero_injection=[1, 1, 1], capacity=[5, 0, 0], dc_terminal=[0, 0, 1])
    assert grid.zero_injection == {"2"}
    assert (
        "Not taken as zero-injection, because of a plant or a DC terminal: 1 and 3." in grid.notes
    )


@every_format
def test_substations_that_share_a_name_stay_apart(read):
    grid = three_buses(read, sub_id=[7, 7, 8], sub_name=["Mill"] * 3)
    assert grid.substations == ("Mill (7)", "Mill (7)", "Mill (8)")


def test_substations_that_look_alike_get_a_note():
    assert "'Mill' / 'mill'" in said(three_buses(as_csv, substation=["Mill", "mill", "Dam"]))


@every_format
@pytest.mark.parametrize("links", [{"kind": ["HVDC (LCC)", "AC"]}, {"dc": ["t", "f"]}])
def test_a_dc_link_is_no_edge_and_ends_at_terminals(read, links):
    grid = three_buses(read, links, zero_injection=[1, 1, 1])
    assert (len(grid.branches), grid.facts.dc_terminals) == (1, {"1", "2"})
    assert grid.zero_injection == {"3"}
    assert not three_buses(read, links | {"status": [0, 1]}).facts.dc_terminals


@every_format
@pytest.mark.parametrize("second", [{"closed": [0, 1]}, {"status": ["open", "existing"]}])
def test_every_status_counts(read, second):
    grid = three_buses(read, {"kind": ["switch"] * 2, "in_service": [1, 1], **second})
    assert [(bus.id, *bus.aliases) for bus in grid.buses] == [("1",), ("2", "3")]
    assert three_buses(read, in_service=[1, 1, 1], state=["in", "in", "out"]).ids == ("1", "2")


@pytest.mark.parametrize("read", [as_csv, as_networkx, as_graphml, as_gml])
def test_what_is_not_understood_is_named(read):
    grid = three_buses(read, {"kind": ["Fuse", "Cable"], "km": [1, 2]}, owner=["a", "b", "c"])
    assert all(f"'{word}'" in said(grid) for word in ("Fuse", "km", "owner"))
    assert "Cable" not in said(grid)
    with pytest.raises(InputError, match="direct current or a double circuit"):
        three_buses(read, {"kind": ["400 kV DC", "line"]})


def test_titles_sheets_and_columns_without_a_heading_are_named():
    buses = workbook(Buses=[["Our grid"], ["bus"], [1, "spare"], [2]], Loads=[["bus"], [1]])
    notes = said(read_grid(b"from,to,\n1,2,0\n", "lines.csv", bus_table=(buses, "buses.xlsx")))
    for part in ("lines.csv that were not used: column 3", "column 2", "a title", "read: 'Loads'"):
        assert part in notes


@pytest.mark.parametrize(
    ("buses", "substations"),
    [
        (b"substation,name,kv\nA,x,220\nB,y,110\n", ("A", "B")),
        (b"substation,name\nMill,A\nMill,B\n", ("Mill", "Mill")),
    ],
)
def test_a_substation_names_its_bus_if_it_has_only_one(buses, substations):
    grid = read_grid(b"from,to\nA,B\n", "lines.csv", bus_table=(buses, "buses.csv"))
    assert (grid.ids, grid.substations) == (("A", "B"), substations)


def test_a_bus_without_a_substation_joins_the_nearest():
    grid = three_buses(as_csv, {"kind": ["transformer"] * 2}, substation=["A", "B", ""])
    assert grid.substations == ("A", "B", "B")


def test_the_two_directions_of_an_adjacency_list_must_agree():
    with pytest.raises(InputError, match="1 to 2 differs from 2 to 1"):
        read_grid(b"from,to,kind\n1,2,switch\n2,1,line\n2,3,line\n3,2,line\n", "lines.csv")


def whatever_the_order(grid):
    """All that a plan depends on, with each bus called by its lowest name."""
    name = {bus.id: min((bus.id, *bus.aliases)) for bus in grid.buses}
    facts, stations = grid.facts, {}
    for bus, station in zip(grid.ids, grid.substations, strict=True):
        stations.setdefault(station, set()).add(name[bus])
    buses = {
        name[bus.id]: (
            ({bus.id, *bus.aliases}, bus.kv, bus.zero_injection, bus.id in facts.dc_terminals),
            [by_bus.get(bus.id) for by_bus in (facts.substations, facts.areas, facts.capacities)],
        )
        for bus in grid.buses
    }
    branches = sorted((*sorted(map(name.get, one[:2])), one.kind) for one in grid.branches)
    return buses, branches, set(map(frozenset, stations.values()))


@pytest.mark.sampled
@every_format
@pytest.mark.parametrize("seed", range(6))
def test_nothing_depends_on_the_order_of_rows(read, seed):
    rng = random.Random(seed)
    buses = [
        {
            "bus": str(bus),
            "kv": rng.choice([0, 110, 110, 110, 220]),
            "zero_injection": rng.randrange(2),
            "status": int(rng.random() < 0.9),
            "substation": rng.choice(["", "", "", "", "A", "B", "Bus 1"]),
            "area": rng.choice(["", 1, 2]),
            "area_name": rng.choice(["", "North", "South"]),
            "capacity": rng.choice([0, 0, 0.1, 0.7, 1e5]),
            "dc_terminal": int(rng.random() < 0.1),
        }
        for bus in range(60)
    ]
    kinds = ["line", "line", "line", "line", "switch", "switch", "transformer", "dc"]
    branches = [
        {"from": str(rng.randrange(60)), "to": str(rng.randrange(60)), "kind": rng.choice(kinds)}
        | {"status": int(rng.random() < 0.9), "parallel": rng.choice([1, 1, 2])}
        for _ in range(80)
    ]
    expected = whatever_the_order(as_networkx(buses, branches))
    for _ in range(3):
        rng.shuffle(buses)
        rng.shuffle(branches)
        assert whatever_the_order(read(buses, branches)) == expected


def test_an_accent_that_is_coded_in_two_ways_makes_one_area():
    buses = [{"bus": 1, "area": "S\xfcd"}, {"bus": 2, "area": "Su\u0308d"}]
    assert set(as_csv(buses, [{"from": 1, "to": 2}]).areas) == {"S\xfcd"}

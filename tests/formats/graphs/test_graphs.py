import random

import networkx as nx
import numpy as np
import pytest

from pmu_planner import InputError
from pmu_planner.formats import limits, load_grid, read_grid
from tests.formats.tables.files import ends
from tests.oracle import random_graph
from tests.reference import shared_file


def graphml(body, keys=""):
    root = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    return f'{root}{keys}<graph edgedefault="undirected">{body}</graph></graphml>'.encode()


def through_graphml(graph):
    return read_grid("\n".join(nx.generate_graphml(graph)).encode(), "upload")


def through_gml(graph):
    return read_grid("\n".join(nx.generate_gml(graph)).encode(), "upload")


@pytest.mark.parametrize("read", [load_grid, through_graphml, through_gml])
@pytest.mark.parametrize("seed", range(12))
def test_what_networkx_writes_reads_back(read, seed):
    rng = random.Random(seed)
    graph = nx.relabel_nodes(random_graph(rng), rng.choice(["{}0", "0{}", 'Süd "{}" <b>']).format)
    zero = {node for node in graph if rng.random() < 0.4}
    for node in graph:
        graph.nodes[node].update(zero_injection=node in zero, kv=13.8, x=1.5, y=-2.0)
    grid = read(graph)
    assert grid.ids == tuple(graph)
    assert ends(grid) == sorted(tuple(sorted(edge)) for edge in graph.edges())
    assert grid.zero_injection == zero
    assert {(bus.kv, bus.position) for bus in grid.buses} == {(13.8, (1.5, -2.0))}


def test_a_graph_with_loops_outages_and_numpy_values():
    graph = nx.Graph([(np.int64(1), 2.0), (2.0, 2.0), (2.0, (3, 4))])
    graph.add_edge(1, (3, 4), in_service=np.False_)
    graph.nodes[1].update(pos=np.array([0.5, 2]), voltage="high", zero_injection=np.True_)
    grid = load_grid(graph)
    assert ends(grid) == [("(3, 4)", "2"), ("1", "2")]
    assert grid.bus(1)[2:5] == (None, True, (0.5, 2))
    assert "node 1: kV 'high' is not a number" in grid.notes[-1]


def test_the_two_arcs_of_a_symmetric_digraph_are_one_circuit():
    assert set(load_grid(nx.path_graph(4).to_directed()).circuits.values()) == {1}


def test_nodes_that_would_share_a_name_are_refused():
    with pytest.raises(InputError, match="bus 1 more than once"):
        load_grid(nx.Graph([(1, "1")]))


def test_graphml_defaults_groups_and_edges_before_nodes():
    keys = '<key id="z" for="node" attr.name="zero_injection"><default>true</default></key>'
    body = (
        '<edge source="a" target="b"/><node id="a"/>'
        '<node id="group"><graph><node id="b"><data key="z">0</data></node></graph></node>'
    )
    grid = read_grid(graphml(body, keys), "grid.graphml")
    assert (grid.ids, grid.zero_injection, ends(grid)) == (("a", "b"), {"a"}, [("a", "b")])


def test_graphml_ports_inline_values_and_drawings():
    keys = '<key id="d" for="node" yfiles.type="nodegraphics"/><key id="o" attr.name="owner"/>'
    body = (
        '<data key="o">us</data><node id="a" kv="220"><port name="p"/></node>'
        '<node id="b"><data key="d"><node id="art"/><NodeLabel>Mill</NodeLabel></data></node>'
        '<edge source="a" target="b" sourceport="p"/><edge source="a" target="b" status="0"/>'
    )
    grid = read_grid(graphml(body, keys), "grid.graphml")
    assert [bus[:3] for bus in grid.buses] == [("a", "", 220), ("b", "Mill", None)]
    assert grid.notes[1:] == (
        "Left out 1 line out of service: a to b.",
        "A node and all its ports are one bus: a.",
        "Graph attributes that were not used: 'owner'.",
    )


def test_defaults_that_networkx_keeps_on_the_graph():
    graph = nx.Graph([(1, 2), (2, 3, {"in_service": True})], edge_default={"in_service": False})
    assert ends(load_grid(graph)) == [("2", "3")]


def test_a_gml_group_is_no_bus():
    text = 'graph [ node [ id 1 isGroup 1 ] node [ id 2 gid 1 label "edge [" ] ]'
    grid = read_grid(text.encode(), "grid.gml")
    assert grid.ids == ("edge [",)
    assert grid.notes[1:] == ("Left out 1 node that only groups others: 1.",)


def test_graphml_in_its_declared_encoding():
    text = '<?xml version="1.0" encoding="ISO-8859-2"?>' + graphml('<node id="Łódź"/>').decode()
    assert read_grid(text.encode("iso-8859-2"), "grid.xml").ids == ("Łódź",)


def test_gml_with_unannounced_parallel_edges_and_repeated_labels():
    text = """# graph [ in a comment
    graph [
      node [ id 7 label "Mill" ] node [ id 9 label "Mill" graphics [ x 1 y 2 ] ]
      edge [ source 7 target 9 ] edge [ source 9 target 7 ]
    ]"""
    grid = read_grid(text.encode(), "grid.gml")
    assert (grid.ids, grid.circuits) == (("7", "9"), {(0, 1): 2})
    assert (grid.bus(9).name, grid.bus(9).position) == ("Mill", (1, 2))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (graphml('<node id="a"/><edge source="a" target="b"/>'), "bus b, which is not listed"),
        (graphml('<node id="a"/><node id="a"/>'), "more than once"),
        (graphml('<node id="a"/><edge source="a"/>'), "lacks its source or its target"),
        (graphml('<node id="a"/><hyperedge/>'), "hyperedge"),
        (graphml('<node id="a"/></graph><graph>'), "2 GraphML graphs"),
        (graphml('<node id="a"><data key="zero_injection">7</data></node>'), "node a: zero"),
        (graphml('<node id="a"/>')[:-12], "cut off"),
        (graphml(""), "no bus"),
        (graphml('<node id="a"/><link source="a" target="a"/>'), "<link> inside a <graph>"),
        (graphml('<node id="a"/>', '<node id="b"/>'), "<node> inside a <graphml>"),
        (graphml('<node id="g"><graph/></node><edge source="g" target="g"/>'), "at group g"),
        (graphml('<node id="a"><data key="zi">1</data><data key="zi">0</data></node>'), "two val"),
        (b"graph [ node [ id 1 ] node [ id 2 ] ] edge [ source 1 target 2 ]", "outside the graph"),
        (b"graph [ node [ id 1 graph [ node [ id 2 ] ] ] ]", "nested"),
        (b"graph [ node [ id 1 isGroup 1 ] edge [ source 1 target 1 ] ]", "at group 1"),
        (b'<!DOCTYPE graphml [<!ENTITY e "a">]>' + graphml('<node id="&e;"/>'), "entities"),
        (b"graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "undefined target 2"),
        (b"graph [ node [ id 1 ] ", "cut off"),
        (b"graph [ node 5 ]", "not valid GML"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, cause):
    with pytest.raises(InputError, match=cause):
        read_grid(data, "upload")


@pytest.mark.parametrize("read", [load_grid, through_graphml, through_gml])
@pytest.mark.parametrize("limit", ["MAX_BUSES", "MAX_BRANCHES"])
def test_limits(monkeypatch, read, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(InputError, match="too large"):
        read(nx.path_graph(9))


def test_a_published_graphml_file_agrees_with_networkx():
    path = shared_file("grids/texas_2000.graphml")
    grid, graph = load_grid(path), nx.read_graphml(path)
    assert ends(grid) == sorted(tuple(sorted(edge)) for edge in graph.edges())
    assert grid.zero_injection == {bus for bus, zero in graph.nodes(data="zero_injection") if zero}

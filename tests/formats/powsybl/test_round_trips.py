"""Networks with open switches, in each format that pypowsybl writes, against its default import.

Buses are matched by their voltages and by what they are joined to, since formats name them apart.
"""

from collections import Counter
from functools import cache

import networkx as nx
import pytest

from pmu_planner.formats import read_grid
from tests.formats.powsybl.files import imported, powsybl, solved
from tests.formats.support import edges_of, voltages_of

CGMES_3 = {"iidm.export.cgmes.cim-version": "100"}
RAW = {"psse.export.update": "false"}
FORMATS = {
    "CGMES 2.4": ("CGMES", {}),
    "CGMES 3.0": ("CGMES", CGMES_3),
    "CGMES 2.4 bus-branch": ("CGMES", {"iidm.export.cgmes.topology-kind": "BUS_BRANCH"}),
    "CGMES 3.0 bus-branch": ("CGMES", CGMES_3 | {"iidm.export.cgmes.topology-kind": "BUS_BRANCH"}),
    "XIIDM": ("XIIDM", {}),
    "JIIDM": ("JIIDM", {}),
    "BIIDM": ("BIIDM", {}),
    "RAW": ("PSS/E", RAW | {"psse.export.raw-format": "true"}),
    "RAWX": ("PSS/E", RAW | {"psse.export.raw-format": "false"}),
    "MATPOWER": ("MATPOWER", {}),
    "UCTE": ("UCTE", {}),
}
A, B, C, C2, D = "FASH__11", "FBIRC_11", "FCEDA_11", "FCEDA_12", "FDELL_11"
"""UCTE demands ids of this form."""
LINES = [(A, B), (B, C), (C2, D), (D, A), (A, C), (B, D)]
OPENED = (
    f"{C} {C2} 1",
    f"{B} {D} 1 at {D}",
    *(f"{A} {C} 1 at {end}" for end in (A, C)),
    f"{B}_load at {B}",
)
"""A coupler, a line at one end, a line at both, and a load."""


@cache
def meshed(kind, opened):
    """Four substations, one with two busbars. In node-breaker form each bay has a breaker."""
    network, nodes = powsybl.network.create_empty(), iter(range(10, 99))
    by_node = kind == "NODE_BREAKER"

    def bay(element, bus, side=""):
        level, switch = bus[:7], f"{element} at {bus}"
        if not by_node:
            live = "" if switch in opened else bus
            return {
                f"voltage_level{side}_id": level,
                f"bus{side}_id": live,
                f"connectable_bus{side}_id": bus,
            }
        node = next(nodes)
        add_switch(switch, level, node1=int(bus[-1]), node2=node)
        return {f"voltage_level{side}_id": level, f"node{side}": node}

    def add_switch(id, level, **ends):
        network.create_switches(
            id=id, voltage_level_id=level, kind="BREAKER", open=id in opened, **ends
        )

    for bus in (A, B, C, C2, D):
        if bus != C2:
            network.create_substations(id=bus[:6], country="FR")
            network.create_voltage_levels(
                id=bus[:7], substation_id=bus[:6], nominal_v=380, topology_kind=kind
            )
        if by_node:
            network.create_busbar_sections(id=bus, voltage_level_id=bus[:7], node=int(bus[-1]))
        else:
            network.create_buses(id=bus, voltage_level_id=bus[:7])
    ends = {"node1": 1, "node2": 2} if by_node else {"bus1_id": C, "bus2_id": C2}
    add_switch(f"{C} {C2} 1", C[:7], **ends)
    for at, (one, other) in enumerate(LINES):
        id = f"{one} {other} 1"
        sizes = {"r": 2 + at, "x": 20 + 7 * at, "b1": 1e-4, "b2": 1e-4, "g1": 0, "g2": 0}
        network.create_lines(id=id, **sizes, **bay(id, one, 1), **bay(id, other, 2))
    for bus, mw in ((B, 90), (C, 140), (C2, 60), (D, 210)):
        network.create_loads(id=f"{bus}_load", p0=mw, q0=mw / 5, **bay(f"{bus}_load", bus))
    sizes = {"min_p": 0, "max_p": 900, "target_p": 500, "target_q": 0, "target_v": 390}
    network.create_generators(id="Plant", voltage_regulator_on=True, **sizes, **bay("Plant", A))
    network.create_minmax_reactive_limits(id="Plant", min_q=-900, max_q=900)
    solved(network)
    return network


def graph_of_network(network):
    graph, buses = nx.Graph(), solved(network)
    kv = network.get_voltage_levels()["nominal_v"]
    for bus in buses.itertuples():
        graph.add_node(bus.Index, volts=bus.v_mag / kv[bus.voltage_level_id], fed=0)
    for load in network.get_loads().query("bus_id != ''").itertuples():
        graph.nodes[load.bus_id]["fed"] -= load.p0
    for unit in network.get_generators().query("bus_id != ''").itertuples():
        graph.nodes[unit.bus_id]["fed"] += unit.target_p
    live = network.get_branches().query("bus1_id != '' and bus2_id != ''")
    circuits = Counter(map(frozenset, zip(live.bus1_id, live.bus2_id, strict=True)))
    graph.add_edges_from((*ends, {"circuits": count}) for ends, count in circuits.items())
    return graph


def graph_of_grid(grid):
    graph, voltages = nx.Graph(), voltages_of(grid)
    for bus, power in zip(grid.ids, grid.electrical.power, strict=True):
        graph.add_node(bus, volts=abs(voltages.get(bus) or 0), fed=100 * power.real)
    graph.add_edges_from((*ends, {"circuits": count}) for ends, count in edges_of(grid).items())
    return graph


@pytest.mark.parametrize(
    "opened",
    [pytest.param(OPENED, id="open"), pytest.param((), id="closed", marks=pytest.mark.slow)],
)
@pytest.mark.parametrize(
    ("format", "kind"),
    [
        (format, kind)
        for format in FORMATS
        for kind in ("NODE_BREAKER", "BUS_BREAKER")
        if (format, kind) != ("UCTE", "NODE_BREAKER")  # pypowsybl cannot write it.
    ],
)
def test_topology_load_and_power_flow_are_those_of_pypowsybl(format, kind, opened):
    data = meshed(kind, opened).save_to_binary_buffer(*FORMATS[format]).getvalue()
    ours, theirs = graph_of_grid(read_grid(data, "upload")), graph_of_network(imported(data))
    assert (len(ours), len(ours.edges)) == ((5, 4) if opened else (4, 6))
    assert nx.is_isomorphic(
        ours,
        theirs,
        node_match=lambda one, other: one == pytest.approx(other, abs=1e-5),
        edge_match=lambda one, other: one == other,
    )

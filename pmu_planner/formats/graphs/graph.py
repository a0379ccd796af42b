"""Graphs with attributes: networkx objects, and what GraphML and GML files hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.tables.buses import BUS_NAMES, BusRow, add_buses
from pmu_planner.formats.tables.links import BRANCH_NAMES, add_links, link
from pmu_planner.formats.tables.records import MOST_NAMED, Vocabulary
from pmu_planner.formats.tables.sheets import WORKBOOK
from pmu_planner.model import Grid

if TYPE_CHECKING:
    import networkx as nx

Attributes = Mapping[Any, object]
Node = tuple[str, Attributes]
Arc = tuple[str, str, Attributes]

_NODE_ATTRIBUTES = Vocabulary(**BUS_NAMES)
_EDGE_ATTRIBUTES = Vocabulary(**BRANCH_NAMES)
_IRRELEVANT = {"graphics", "LabelGraphics", "gid", "id", "key"}
"""How an editor draws, groups and numbers things."""
_ABOUT_GRAPH = {"name", "label", "comment", "hierarchic", "node_default", "edge_default"}


def grid_from_graph(graph: nx.Graph) -> Grid:
    """Nodes become buses under their own names; a multigraph's parallel edges are circuits."""
    builder = GridBuilder("The graph", "a networkx graph", str(graph.name or "Graph"))
    return build_graph(builder, graph, {node: node_id(node) for node in graph})


def build_graph(builder: GridBuilder, graph: nx.Graph, ids: Mapping[Any, str]) -> Grid:
    # networkx keeps the defaults of a GraphML file here, and leaves them off the nodes and edges.
    of_node, of_edge = (_defaults(graph, key) for key in ("node_default", "edge_default"))
    nodes = ((ids[node], of_node | own) for node, own in graph.nodes(data=True))
    arcs = ((ids[one], ids[other], of_edge | own) for one, other, own in graph.edges(data=True))
    return build_grid(builder, nodes, arcs, graph.graph)


def _defaults(graph: nx.Graph, key: str) -> dict[Any, object]:
    return dict(given) if isinstance(given := graph.graph.get(key), Mapping) else {}


def build_grid(
    builder: GridBuilder, nodes: Iterable[Node], arcs: Iterable[Arc], about: Iterable[object]
) -> Grid:
    """`about` names the attributes of the graph as a whole."""
    of_nodes, of_edges = _Reader(_NODE_ATTRIBUTES), _Reader(_EDGE_ATTRIBUTES)
    rows = []
    for bus, attributes in nodes:
        if not bus:
            raise InputError(f"{builder.name} has a node without a name.")
        values = of_nodes.values(_with_position(attributes), bus)
        if values.get("name") == bus:
            del values["name"]
        rows.append(BusRow(bus, values, f"{builder.name}, node {bus}"))
    # As in a workbook, numbers reach us with a decimal point, whatever the texts hold.
    add_buses(builder, rows, WORKBOOK, needs_kv=False)
    links = []
    for one, other, attributes in arcs:
        try:
            links.append(link(one, other, of_edges.values(attributes)))
        except InputError as error:
            raise InputError(f"{builder.name}, edge {one} to {other}: {error}") from None
    add_links(builder, links)
    of_graph = set(map(str, about)) - _ABOUT_GRAPH
    for owner, unused in (
        ("Node", of_nodes.unused),
        ("Edge", of_edges.unused),
        ("Graph", of_graph),
    ):
        if names := [f"'{name}'" for name in sorted(unused - _IRRELEVANT)]:
            builder.note(f"{owner} attributes that were not used: {listing(names, MOST_NAMED)}.")
    return builder.build()


def node_id(node: object) -> str:
    """Node 12.0, as pandas makes them, is bus 12."""
    if isinstance(node, Real) and not isinstance(node, Integral) and float(node).is_integer():
        return str(int(float(node)))
    return str(node)


def _with_position(attributes: Attributes) -> Attributes:
    """networkx keeps a position as `pos`, and GML inside `graphics`."""
    place: Any = attributes.get("pos", attributes.get("graphics"))
    if isinstance(place, Mapping):
        return {"x": place.get("x"), "y": place.get("y"), **attributes, "pos": None}
    if getattr(place, "shape", None) == (2,) or (
        isinstance(place, tuple | list) and len(place) == 2
    ):
        return {"x": place[0], "y": place[1], **attributes, "pos": None}
    return attributes


class _Reader:
    """Gives attributes by role, and gathers the names of those that have none."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.unused: set[str] = set()

    def values(self, attributes: Attributes, own_name: str = "") -> dict[str, str]:
        given = {name: value for name, value in attributes.items() if value is not None}
        names = tuple(map(str, given))
        texts = [str(value).strip() for value in given.values()]
        roles, others = _roles(names, self.vocabulary)
        self.unused.update(names[at] for at in others if texts[at] not in ("", own_name))
        return {role: texts[at] for role, at in roles.items()}


@lru_cache(maxsize=256)
def _roles(names: Sequence[str], vocabulary: Vocabulary) -> tuple[dict[str, int], set[int]]:
    roles = vocabulary.columns(list(names))
    return roles, set(range(len(names))).difference(roles.values())

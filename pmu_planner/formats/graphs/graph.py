"""Graphs with attributes: networkx objects, and what GraphML and GML files hold."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from pmu_planner.errors import InputError
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.tables import elements
from pmu_planner.formats.tables.records import Vocabulary
from pmu_planner.model import Grid

if TYPE_CHECKING:
    import networkx as nx

Attributes = Mapping[Any, object]
Node = tuple[str, Attributes]
Arc = tuple[str, str, Attributes]

_NODE_ATTRIBUTES = Vocabulary(**elements.BUS_NAMES)
_EDGE_ATTRIBUTES = Vocabulary(**elements.BRANCH_NAMES)


def grid_from_graph(graph: nx.Graph) -> Grid:
    """Nodes become buses under their own names; a multigraph's parallel edges are circuits."""
    builder = GridBuilder("The graph", "a networkx graph", str(graph.name or "Graph"))
    return build_graph(builder, graph, {node: node_id(node) for node in graph})


def build_graph(builder: GridBuilder, graph: nx.Graph, ids: Mapping[Any, str]) -> Grid:
    nodes = ((ids[node], attributes) for node, attributes in graph.nodes(data=True))
    arcs = ((ids[one], ids[other], attributes) for one, other, attributes in graph.edges(data=True))
    return build_grid(builder, nodes, arcs)


def build_grid(builder: GridBuilder, nodes: Iterable[Node], arcs: Iterable[Arc]) -> Grid:
    for bus, attributes in nodes:
        if not bus:
            raise InputError(f"{builder.name} has a node without a name.")
        values = _values(_with_position(attributes), _NODE_ATTRIBUTES)
        if values.get("name") == bus:
            del values["name"]
        with _at(f"{builder.name}, node {bus}"):
            described = elements.bus(bus, values, _number), elements.in_service(values)
        builder.add_bus(*described)
    links = []
    for one, other, attributes in arcs:
        with _at(f"{builder.name}, edge {one} to {other}"):
            links.append(elements.link(one, other, _values(attributes, _EDGE_ATTRIBUTES)))
    elements.add_links(builder, links)
    return builder.build()


def node_id(node: object) -> str:
    """Node 12.0, as pandas makes them, is bus 12."""
    if isinstance(node, Real) and not isinstance(node, Integral) and float(node).is_integer():
        return str(int(float(node)))
    return str(node)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _with_position(attributes: Attributes) -> Attributes:
    """networkx keeps a position as `pos`, and GML inside `graphics`."""
    place: Any = attributes.get("pos", attributes.get("graphics"))
    if isinstance(place, Mapping):
        return {"x": place.get("x"), "y": place.get("y"), **attributes}
    if getattr(place, "shape", None) == (2,) or (
        isinstance(place, tuple | list) and len(place) == 2
    ):
        return {"x": place[0], "y": place[1], **attributes}
    return attributes


def _values(attributes: Attributes, vocabulary: Vocabulary) -> dict[str, str]:
    given = list(attributes.values())
    return {
        role: str(given[at]).strip()
        for role, at in _roles(tuple(attributes), vocabulary).items()
        if given[at] is not None
    }


@lru_cache(maxsize=256)
def _roles(names: Sequence[object], vocabulary: Vocabulary) -> dict[str, int]:
    return vocabulary.columns(list(map(str, names)))


def _number(role: str, text: str) -> float | None:
    """A graph's `x` or `voltage` can mean anything, so what is not a number is passed over."""
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None

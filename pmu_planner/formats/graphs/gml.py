"""GML, the Graph Modelling Language, parsed by networkx."""

import re
from collections import Counter
from typing import Any

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.graphs.graph import build_graph, node_id
from pmu_planner.formats.text import decode
from pmu_planner.model import Grid

_STRING_OR_COMMENT = r'"[^"]*"|#[^\n]*'


def read_gml(data: bytes, name: str) -> Grid:
    """Buses go by their labels if each has its own, as networkx writes them, and else by id."""
    text, notes = decode(data, name)
    limits.check_count(text.count("node ["), limits.MAX_BUSES, "buses", name)
    limits.check_count(text.count("edge ["), limits.MAX_BRANCHES, "branches", name)
    graph = _parse(text, name)
    builder = GridBuilder(name, "GML")
    builder.note(*notes)
    _check_all_read(graph, text, name)
    for node in [node for node, is_group in graph.nodes(data="isGroup") if is_group]:
        if graph.degree(node):
            raise InputError(
                f"{name}: an edge ends at group {node}. End it at a node of the group."
            )
        builder.leave_out("node", "that only groups others", node_id(node))
        graph.remove_node(node)
    ids = {node: node_id(label).strip() for node, label in graph.nodes(data="label", default="")}
    if len(set(ids.values()) - {""}) < len(graph):
        if any(ids.values()):
            builder.note(
                "Labels are missing or repeated, so the buses are identified by their ids."
            )
        ids = {node: node_id(node) for node in graph}
    return build_graph(builder, graph, ids)


def _check_all_read(graph: Any, text: str, name: str) -> None:
    """networkx passes over the nodes and edges that are not directly inside the graph."""
    written = Counter(re.findall(rf"{_STRING_OR_COMMENT}|\b((?i:node|edge))\s*\[", text))
    del written[""]
    if written.total() > len(graph) + graph.number_of_edges():
        raise InputError(
            f"{name} has nodes or edges that are nested, capitalised or outside the graph. "
            "Write each as 'node [' or 'edge [', directly inside 'graph ['."
        )


def _parse(text: str, name: str) -> Any:
    import networkx as nx

    try:
        return nx.parse_gml(re.sub(rf"{_STRING_OR_COMMENT}|\bgraph\s*\[", _mend, text), label=None)
    except nx.NetworkXError as error:
        cause = str(error).splitlines()[0][:120].rstrip(".")
        raise InputError(f"{name} is cut off or is not valid GML: {cause}.") from None
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise InputError(f"{name} is not valid GML: a node or an edge is malformed.") from None


def _mend(token: re.Match[str]) -> str:
    """Adapt valid GML to networkx, which refuses parallel edges unless the file announces them."""
    if token[0].startswith("#"):
        return ""
    if token[0].startswith('"'):
        return token[0].replace("\n", " ")
    return f"{token[0]} multigraph 1 "

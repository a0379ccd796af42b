"""GraphML, as specified at graphml.graphdrawing.org.

networkx's reader is not used: it invents a node for an edge to an undeclared one, ignores the
default of an attribute, and passes over nested graphs.
"""

import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from pmu_planner.errors import InputError, listing
from pmu_planner.formats import limits
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.graphs.graph import Arc, Node, build_grid
from pmu_planner.formats.text import decode, peek
from pmu_planner.model import Grid

_CHILDREN = {
    "graphml": {"key", "graph"},
    "graph": {"node", "edge"},
    "node": {"graph", "port"},
    "edge": {"graph"},
    "port": {"port"},
}
"""What each element can hold, beside data and a description. Anything else may be a branch."""
_STRUCTURAL = {"id", "source", "target", "sourceport", "targetport", "directed"}


def read_graphml(data: bytes, name: str) -> Grid:
    declared = re.match(r"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", peek(data, 200))
    text, notes = decode(data, name, declared[1] if declared else None)
    limits.check_count(text.count("<node "), limits.MAX_BUSES, "buses", name)
    limits.check_count(text.count("<edge "), limits.MAX_BRANCHES, "branches", name)
    root = _parse(text, name)
    graphs = root.findall("{*}graph")
    if len(graphs) != 1:
        raise InputError(f"{name} holds {len(graphs)} GraphML graphs: save one grid to a file.")
    found = _elements(root, name)
    builder = GridBuilder(name, "GraphML")
    builder.note(*notes)
    groups = {_id(node) for node in found["node"] if node.find("{*}graph") is not None}
    for group in sorted(groups):
        builder.leave_out("node", "that only groups others", group)
    if ported := [_id(node) for node in found["node"] if node.find("{*}port") is not None]:
        builder.note(f"A node and all its ports are one bus: {listing(ported, 5)}.")
    keys = _Keys(root, "graph", name)
    about = [key for graph in (root, *found["graph"]) for key in keys.data(graph)]
    nodes = _nodes(found["node"], _Keys(root, "node", name))
    arcs = _arcs(found["edge"], _Keys(root, "edge", name), groups)
    return build_grid(builder, nodes, arcs, about)


def _parse(text: str, name: str) -> Element:
    try:
        return fromstring(text.lstrip())
    except ParseError as error:
        raise InputError(f"{name} is cut off or is not valid XML: {error}.") from None
    except DefusedXmlException:
        raise InputError(f"{name} declares XML entities, which are not read.") from None


def _id(node: Element) -> str:
    return node.get("id", "").strip()


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _elements(root: Element, name: str) -> dict[str, list[Element]]:
    """The graphs, nodes, edges and ports at any depth, in the file's order."""
    found: dict[str, list[Element]] = {tag: [] for tag in _CHILDREN}
    waiting = [("graphml", root)]
    while waiting:
        tag, element = waiting.pop()
        found[tag].append(element)
        for child in reversed(element):
            if (inner := _tag(child)) in ("data", "desc"):
                continue
            if inner not in _CHILDREN[tag]:
                raise InputError(
                    f"{name} has a <{inner}> inside a <{tag}>: a grid can only be read from the "
                    "nodes and edges of a graph."
                )
            if inner != "key":
                waiting.append((inner, child))
    return found


class _Keys:
    """The attributes of nodes, of edges or of graphs."""

    def __init__(self, root: Element, domain: str, file: str) -> None:
        self.file = file
        self.names: dict[str | None, str] = {}
        self.defaults: dict[str, str] = {}
        for key in root.iterfind("{*}key"):
            # yEd's own keys hold its drawing instructions.
            drawing = "graphics" if key.get("yfiles.type") else None
            name = key.get("attr.name") or drawing or key.get("id") or ""
            if key.get("for", "all") in (domain, "all"):
                self.names[key.get("id")] = name
                if default := key.findtext("{*}default"):
                    self.defaults[name] = default
            else:
                self.names.setdefault(key.get("id"), name)

    def data(self, element: Element) -> dict[str, str]:
        found: dict[str, str] = {}
        label = None
        for data in element:
            if _tag(data) != "data":
                continue
            name = self.names.get(key := data.get("key", ""), key)
            text = "".join(data.itertext()) if len(data) else data.text or ""
            if found.setdefault(name, text) != text and name != "graphics":
                raise InputError(
                    f"{self.file}: {_tag(element)} {_id(element) or 'without an id'} has two "
                    f"values of '{name}'."
                )
            if len(data):
                label = label or data.findtext(".//{*}NodeLabel")
        return {"label": label, **found} if label else found

    def attributes(self, element: Element) -> dict[str, str]:
        """Some writers put values in the tag itself, as in <edge status="0">."""
        inline = {
            name: value
            for name, value in element.items()
            if name not in _STRUCTURAL and not name.startswith(("{", "parse.", "yfiles."))
        }
        return self.defaults | inline | self.data(element)


def _nodes(nodes: Sequence[Element], keys: _Keys) -> Iterator[Node]:
    return ((_id(node), keys.attributes(node)) for node in nodes if node.find("{*}graph") is None)


def _arcs(edges: Sequence[Element], keys: _Keys, groups: set[str]) -> Iterator[Arc]:
    for number, edge in enumerate(edges, start=1):
        source, target = (edge.get(end, "").strip() for end in ("source", "target"))
        if not (source and target):
            raise InputError(f"{keys.file}: edge number {number} lacks its source or its target.")
        if group := groups.intersection((source, target)):
            raise InputError(
                f"{keys.file}: an edge ends at group {min(group)}. End it at a node of the group."
            )
        yield source, target, keys.attributes(edge)

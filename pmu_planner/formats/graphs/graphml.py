"""GraphML, as specified at graphml.graphdrawing.org.

networkx's reader is not used: it invents a node for an edge to an undeclared one, ignores the
default of an attribute, and passes over nested graphs.
"""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.graphs.graph import Arc, Node, build_grid
from pmu_planner.formats.text import decode, peek
from pmu_planner.model import Grid


def read_graphml(data: bytes, name: str) -> Grid:
    declared = re.match(r"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", peek(data, 200))
    text, notes = decode(data, name, declared[1] if declared else None)
    limits.check_count(text.count("<node "), limits.MAX_BUSES, "buses", name)
    limits.check_count(text.count("<edge "), limits.MAX_BRANCHES, "branches", name)
    root = _parse(text, name)
    graphs = root.findall("{*}graph")
    if len(graphs) != 1:
        raise InputError(f"{name} holds {len(graphs)} GraphML graphs: save one grid to a file.")
    for tag in ("hyperedge", "locator"):
        if graphs[0].find(f".//{{*}}{tag}") is not None:
            raise InputError(f"{name} has a {tag}: a grid can only be read from nodes and edges.")
    builder = GridBuilder(name, "GraphML")
    builder.note(*notes)
    return build_grid(builder, _nodes(root, builder), _arcs(root, name))


def _parse(text: str, name: str) -> Element:
    try:
        return fromstring(text.lstrip())
    except ParseError as error:
        raise InputError(f"{name} is cut off or is not valid XML: {error}.") from None
    except DefusedXmlException:
        raise InputError(f"{name} declares XML entities, which are not read.") from None


class _Keys:
    """The attributes declared for nodes, or for edges."""

    def __init__(self, root: Element, domain: str) -> None:
        self.names: dict[str | None, str] = {}
        self.defaults: dict[str, str] = {}
        for key in root.iterfind("{*}key"):
            if key.get("for", "all") in (domain, "all"):
                name = key.get("attr.name") or key.get("id") or ""
                self.names[key.get("id")] = name
                if default := key.findtext("{*}default"):
                    self.defaults[name] = default

    def attributes(self, element: Element) -> dict[str, str]:
        found = dict(self.defaults)
        for data in element:
            if (key := data.get("key")) is None:
                continue
            found[self.names.get(key, key)] = data.text or ""
            # yEd keeps the label inside its drawing instructions.
            if len(data) and (label := data.findtext(".//{*}NodeLabel")):
                found.setdefault("label", label)
        return found


def _nodes(root: Element, builder: GridBuilder) -> Iterator[Node]:
    keys = _Keys(root, "node")
    for node in root.iterfind("{*}graph//{*}node"):
        bus = node.get("id", "").strip()
        if any(child.tag.rpartition("}")[2] == "graph" for child in node):
            builder.leave_out("node", "that only groups others", bus)
        else:
            yield bus, keys.attributes(node)


def _arcs(root: Element, name: str) -> Iterator[Arc]:
    keys = _Keys(root, "edge")
    for number, edge in enumerate(root.iterfind("{*}graph//{*}edge"), start=1):
        source, target = (edge.get(end, "").strip() for end in ("source", "target"))
        if not (source and target):
            raise InputError(f"{name}: edge number {number} lacks its source or its target.")
        yield source, target, keys.attributes(edge)

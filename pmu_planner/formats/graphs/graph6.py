"""graph6 and sparse6: a graph as one line of text, with nodes from 0. networkx decodes them."""

import re
from pathlib import PurePath
from typing import Any

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.graphs.graph import build_graph
from pmu_planner.formats.text import decode
from pmu_planner.model import Grid
from pmu_planner.wording import counted

_HEADER = re.compile(r">>(?:graph6|sparse6|digraph6)<<")
_GRAPH = re.compile(r"[:;&]?[?-~]+")
_SIZE = re.compile(r"~~(.{6})|~(?!~)(.{3})|([^~])")
_ZERO = ord("?")
"""Each letter holds six bits, counted from this one."""


def is_graph6(start: str) -> bool:
    """Whether a file that begins with this text can only be of this kind."""
    lines = start.split()
    if not lines or _HEADER.match(lines[0]):
        return bool(lines)
    # "D|E" is a graph, but more likely a branch from D to E.
    if not all(map(_GRAPH.fullmatch, lines)) or all(line.count("|") == 1 for line in lines):
        return False
    if len(lines) != len([line for line in start.split("\n") if line.strip()]):
        return False
    first = lines[0]
    size, body = _size_and_body(first)
    return first[0] in ":&~" or (size > 1 and len(body) == _letters_for(size))


def read_graph6(data: bytes, name: str) -> Grid:
    """The first graph of the file."""
    graphs = []
    for number, line in enumerate(decode(data, name).text.split("\n"), 1):
        if line := _HEADER.sub("", line).strip():
            if not _GRAPH.fullmatch(line):
                raise InputError(f"{name}, line {number}: this is not a graph6 or sparse6 graph.")
            graphs.append(line)
    if not graphs:
        raise InputError(f"{name} has a header, but no graph.")
    first, several = graphs[0], len(graphs) > 1
    graph = _parse(first, name)
    title = f"{PurePath(name).stem}, graph 1 of {len(graphs):,}" if several else None
    builder = GridBuilder(name, "sparse6" if first.startswith(":") else "graph6", title)
    if several:
        builder.note(
            f"The file holds {len(graphs):,} graphs, and only the first was read. To open "
            "another, save its line as a file."
        )
    return build_graph(builder, graph, {node: str(node) for node in graph})


def _parse(line: str, name: str) -> Any:
    """The sizes are checked first, since a few letters can stand for billions of nodes."""
    import networkx as nx

    if line[0] in "&;":
        kind = "digraph6" if line[0] == "&" else "incremental sparse6"
        raise InputError(f"{name} begins with a graph in {kind}: save it as graph6 or sparse6.")
    size, body = _size_and_body(line.removeprefix(":"))
    if not size:
        raise InputError(f"{name} is cut off, or its graph has no nodes.")
    limits.check_count(size, limits.MAX_BUSES, "buses", name)
    if line[0] == ":":
        # An edge takes one or two entries, each of a bit and a node's number.
        entries = 6 * len(body) // (1 + max(size - 1, 1).bit_length())
        limits.check_count(entries - size, limits.MAX_BRANCHES, "branches", name)
        return nx.from_sparse6_bytes(line.encode())
    if len(body) != (needed := _letters_for(size)):
        raise InputError(
            f"{name} is cut off or damaged: a graph of {counted(size, 'node')} takes "
            f"{counted(needed, 'character')} after its size, not {len(body):,}."
        )
    edges = sum(bits.bit_count() * body.count(chr(_ZERO + bits)) for bits in range(1, 64))
    limits.check_count(edges, limits.MAX_BRANCHES, "branches", name)
    return nx.from_graph6_bytes(line.encode())


def _size_and_body(line: str) -> tuple[int, str]:
    if not (found := _SIZE.match(line)):
        return 0, ""
    digits = reversed(found[1] or found[2] or found[3])
    return sum((ord(one) - _ZERO) << 6 * at for at, one in enumerate(digits)), line[found.end() :]


def _letters_for(size: int) -> int:
    """graph6 has a bit for each pair of nodes."""
    return (size * (size - 1) // 2 + 5) // 6

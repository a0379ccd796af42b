"""One picture of a whole graph, from its own coordinates and from computed islands."""

from functools import partial
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask
from pmu_planner.layout.clearing import clear_edges
from pmu_planner.layout.coordinates import buses_per_place, from_coordinates
from pmu_planner.layout.crossings import crossings_per_edge
from pmu_planner.layout.graph import Graph
from pmu_planner.layout.spacing import ASPECT, pack, push_apart
from pmu_planner.layout.spreading import spread
from pmu_planner.layout.springs import spring_layout
from pmu_planner.layout.stress import stress_layout

Piece = tuple[Ints, Floats]
"""Some nodes, and their positions in a frame of their own."""

_CLEAN = 0.5
"""Coordinates that give no more crossings per edge than this are taken as they are."""
_TOLERANCE = 1.3
"""Others may cross this many times as often as a computed picture: geography is worth some."""
_SMALL_GRAPH = 600
"""Up to this size every crossing is seen, and there is time to try several pictures."""
_SMALL_ISLAND = 60
_MOST_STRETCH = 1.6


class Drawing(NamedTuple):
    points: Floats
    follows_coordinates: Mask
    """The nodes that stand where the file's coordinates put them."""


def draw(graph: Graph, given: Floats) -> Drawing:
    """A position for every node. `given` holds the file's coordinates, NaN where it has none."""
    islands = graph.island_labels()
    located = (np.bincount(islands, ~np.isnan(given[:, 0])) >= np.bincount(islands) / 2)[islands]
    pieces: list[Piece] = []
    followed = np.zeros(graph.size, np.bool_)
    # The islands that have coordinates share one frame, so they stay together as one part.
    for nodes, part in graph.parts(located.astype(np.int64)):
        drawn, followed[nodes] = _draw_part(part, given[nodes] if located[nodes[0]] else None)
        pieces += [(nodes[members], picture) for members, picture in drawn]
    return Drawing(_assemble(pieces), followed)


def _draw_part(graph: Graph, given: Floats | None) -> tuple[list[Piece], bool]:
    """The pieces, and whether they follow `given`."""
    if given is None or (own := from_coordinates(graph, given)) is None:
        return _draw_islands(graph), False
    crossings = crossings_per_edge(graph, own)
    # Parting the buses of one substation adds crossings that are no fault of the coordinates.
    if crossings > _CLEAN * min(buses_per_place(graph, given), 2):
        computed = _draw_islands(graph)
        if crossings > _TOLERANCE * crossings_per_edge(graph, _assemble(computed)):
            return computed, False
    return [(np.arange(graph.size), own)], True


def _assemble(pieces: list[Piece]) -> Floats:
    order = np.concatenate([nodes for nodes, _ in pieces])
    return np.concatenate(pack([picture for _, picture in pieces]))[np.argsort(order)]


def _draw_islands(graph: Graph) -> list[Piece]:
    drawn: dict[bytes, Floats] = {}
    pieces = []
    for nodes, island in graph.parts(graph.island_labels()):
        # Thousands of small islands come in only a few shapes.
        shape = island.edges.tobytes()
        if shape not in drawn:
            drawn[shape] = _draw_island(island, with_care=graph.size <= _SMALL_GRAPH)
        pieces.append((nodes, drawn[shape]))
    return pieces


def _draw_island(island: Graph, with_care: bool) -> Floats:
    if island.size <= (2 if with_care else _SMALL_ISLAND):
        return push_apart(1.8 * stress_layout(island))
    coarsest = (10, 40, island.size - 1) if with_care else (300,)
    drafts = [spring_layout(island, size) for size in coarsest if size < island.size]
    pictures = [_finish(island, draft) for draft in drafts or [stress_layout(island)]]
    return min(pictures, key=partial(crossings_per_edge, island)) if with_care else pictures[0]


def _finish(island: Graph, draft: Floats) -> Floats:
    return push_apart(clear_edges(island, spread(island, _landscape(draft))))


def _landscape(points: Floats) -> Floats:
    """Turn the picture to where it fills a wide map best, and stretch it a little to fit."""
    as_complex = points @ np.array([1, 1j])
    turns = (as_complex * np.exp(1j * angle) for angle in np.linspace(0, np.pi, 36, endpoint=False))
    best = min(turns, key=lambda turned: max(np.ptp(turned.real) / ASPECT, np.ptp(turned.imag)))
    stretch = np.clip(ASPECT * np.ptp(best.imag) / np.ptp(best.real), 1, _MOST_STRETCH)
    return np.column_stack([best.real * stretch, best.imag])

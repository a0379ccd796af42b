"""One picture of a whole graph, from its own coordinates and from computed islands."""

import numpy as np

from pmu_planner.arrays import Floats, Ints
from pmu_planner.layout.coordinates import from_coordinates
from pmu_planner.layout.graph import Graph
from pmu_planner.layout.spacing import ASPECT, nearest_distances, pack, push_apart
from pmu_planner.layout.springs import spring_layout

_MOST_STRETCH = 1.45


def draw(graph: Graph, given: Floats) -> Floats:
    """A position for every node. `given` holds the file's coordinates, NaN where it has none."""
    islands = graph.island_labels()
    located = np.bincount(islands, ~np.isnan(given[:, 0])) >= np.bincount(islands) / 2
    pieces: list[tuple[Ints, Floats]] = []
    drawn: dict[bytes, Floats] = {}
    # The islands that have coordinates share one frame, so they stay together as one part.
    for nodes, part in graph.parts(located[islands].astype(np.int64)):
        own = from_coordinates(part, given[nodes]) if located[islands[nodes[0]]] else None
        if own is not None:
            pieces.append((nodes, own))
            continue
        for members, island in part.parts(islands[nodes]):
            # Thousands of small islands come in only a few shapes.
            shape = island.edges.tobytes()
            if shape not in drawn:
                drawn[shape] = _draw_island(island)
            pieces.append((nodes[members], drawn[shape]))
    points = np.empty((graph.size, 2))
    order = np.concatenate([nodes for nodes, _ in pieces])
    points[order] = np.concatenate(pack([picture for _, picture in pieces]))
    return points


def _draw_island(island: Graph) -> Floats:
    points = spring_layout(island)
    if island.size <= 2:
        return 2 * points
    points = _landscape(points)
    return push_apart(points * (1.3 / np.median(nearest_distances(points))))


def _landscape(points: Floats) -> Floats:
    """Turn the picture to where it fills a wide map best, and stretch it a little to fit."""
    as_complex = points @ np.array([1, 1j])
    turns = (as_complex * np.exp(1j * angle) for angle in np.linspace(0, np.pi, 36, endpoint=False))
    best = min(turns, key=lambda turned: max(np.ptp(turned.real) / ASPECT, np.ptp(turned.imag)))
    stretch = np.clip(ASPECT * np.ptp(best.imag) / np.ptp(best.real), 1, _MOST_STRETCH)
    return np.column_stack([best.real * stretch, best.imag])

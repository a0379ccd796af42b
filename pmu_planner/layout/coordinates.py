"""The coordinates that a file brings, completed where some are missing and given room."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from pmu_planner.arrays import Floats
from pmu_planner.layout.clearing import clear_edges
from pmu_planner.layout.graph import Graph, jitter, lengths, spans
from pmu_planner.layout.spacing import ASPECT, nearest_distances, push_apart
from pmu_planner.layout.spreading import spread

_CROWDED = 0.25
"""With more than this share of its buses on top of others, a picture is evened out."""


def from_coordinates(graph: Graph, given: Floats) -> Floats | None:
    """A picture that follows `given`, or `None` if that holds too few distinct places.

    Missing coordinates are NaN. Every island must have some.
    """
    points = _completed(graph, given)
    points = points - points.mean(axis=0)
    # A bounded size, or clusters far apart would leave every bus a speck.
    height = 2.2 * np.sqrt(graph.size) + 5
    points = (points * (height / ((np.ptp(points, axis=0) / [ASPECT, 1]).max() or 1))).round(6)
    if len(np.unique(np.round(4 * points), axis=0)) < max(2, graph.size / 8):
        return None
    spacing = np.median(nearest_distances(np.unique(points, axis=0)))
    points = points * min(1, 1.8 / spacing) + 0.01 * jitter(graph.size)
    if np.mean(nearest_distances(points) < 0.6) > _CROWDED:
        points = spread(graph, points)
    return push_apart(clear_edges(graph, push_apart(points)))


def buses_per_place(graph: Graph, given: Floats) -> float:
    """The mean size of a substation: buses joined by edges far shorter than the usual one."""
    edge_lengths = lengths(spans(_completed(graph, given), graph.edges))
    short = edge_lengths <= edge_lengths.sum() / max(len(edge_lengths), 1) / 10
    return graph.size / (Graph(graph.size, graph.edges[short]).island_labels().max() + 1)


def _completed(graph: Graph, given: Floats) -> Floats:
    """Put each bus without coordinates near the mean of its neighbours."""
    missing = np.isnan(given[:, 0])
    if not missing.any():
        return given
    links = graph.matrix()[missing]
    laplacian = sparse.diags_array(graph.degrees[missing].astype(float)) - links[:, missing]
    points = given.copy()
    anchors = links[:, ~missing] @ given[~missing]
    points[missing] = spsolve(laplacian.tocsc(), anchors).reshape(-1, 2)
    # The mean alone would put a spur exactly on the bus that it hangs from.
    step = 0.15 * np.median(lengths(spans(points, graph.edges)))
    points[missing] += step * jitter(int(missing.sum()))
    return points

"""The coordinates that a file brings: completed where some are missing, and judged."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from pmu_planner.arrays import Floats
from pmu_planner.layout.graph import Graph, jitter, lengths, spans
from pmu_planner.layout.spacing import nearest_distances, push_apart

_MOST_CROSSINGS = 0.6
"""A picture is tangled when the average edge crosses more edges than this."""
_SAMPLED_EDGES = 300


def from_coordinates(graph: Graph, given: Floats) -> Floats | None:
    """A picture that follows `given`, or `None` if it would be hard to read.

    Missing coordinates are NaN. Every island must have some.
    """
    points = _completed(graph, given)
    points = points - points.mean(axis=0)
    spots = np.unique(points, axis=0)
    if len(spots) < max(2, graph.size / 8):
        return None
    points = points / np.median(nearest_distances(spots))
    # Clusters far apart, or one stray coordinate, would leave every bus a speck.
    room = 8 * np.sqrt(graph.size) + 10
    points *= min(1.6, room / np.ptp(points, axis=0).max())
    if crossings_per_edge(graph, points) > _MOST_CROSSINGS:
        return None
    spaced = push_apart(points)
    return spaced if crossings_per_edge(graph, spaced) <= _MOST_CROSSINGS else None


def crossings_per_edge(graph: Graph, points: Floats) -> float:
    """How many edges the average edge crosses. On a large graph it is estimated from a sample."""
    if not len(graph.edges):
        return 0.0
    starts, ends = points[graph.edges[:, 0]], points[graph.edges[:, 1]]
    left, right = np.minimum(starts, ends)[:, 0].copy(), np.maximum(starts, ends)[:, 0].copy()
    sample = np.random.default_rng(0).permutation(len(starts))[:_SAMPLED_EDGES]
    count = 0
    for edge in sample:
        near = (left <= right[edge]) & (right >= left[edge])
        one, others = (starts[[edge]], ends[[edge]]), (starts[near], ends[near])
        count += np.count_nonzero(_straddles(one, others) & _straddles(others, one))
    return count / len(sample)


def _straddles(lines: tuple[Floats, Floats], segments: tuple[Floats, Floats]) -> np.ndarray:
    """Whether the ends of each segment lie on opposite sides of its line."""
    start, along = lines[0], lines[1] - lines[0]
    one, other = (
        along[:, 0] * (end - start)[:, 1] - along[:, 1] * (end - start)[:, 0] for end in segments
    )
    return one * other < 0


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

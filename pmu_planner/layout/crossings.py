"""How tangled a picture is."""

import numpy as np

from pmu_planner.arrays import Floats, Mask
from pmu_planner.layout.graph import Graph

_SAMPLED_EDGES = 400


def crossings_per_edge(graph: Graph, points: Floats) -> float:
    """How many edges the average edge crosses. On a large graph it is estimated from a sample."""
    if not len(graph.edges):
        return 0.0
    segments = points[graph.edges]
    left, right = segments[:, :, 0].min(axis=1), segments[:, :, 0].max(axis=1)
    sample = np.random.default_rng(0).permutation(len(segments))[:_SAMPLED_EDGES]
    count = 0
    for edge in sample:
        one, others = segments[[edge]], segments[(left <= right[edge]) & (right >= left[edge])]
        count += int(np.count_nonzero(_straddles(one, others) & _straddles(others, one)))
    return count / len(sample)


def _straddles(segments: Floats, lines: Floats) -> Mask:
    """Whether the ends of each segment lie strictly on opposite sides of its line."""
    along, ends = lines[:, 1:] - lines[:, :1], segments - lines[:, :1]
    sides = along[..., 0] * ends[..., 1] - along[..., 1] * ends[..., 0]
    return sides[:, 0] * sides[:, 1] < 0

"""Stress majorisation: the best picture of a small connected graph, at quadratic cost."""

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from pmu_planner.arrays import Floats
from pmu_planner.layout.graph import Graph, jitter

_MOST_STEPS = 200
_SETTLED = 2e-3


def stress_layout(graph: Graph) -> Floats:
    """Positions whose distances follow those along the edges; an edge is about 1 long."""
    if graph.size <= 2:
        return np.array([[0.0, 0.0], [1.0, 0.0]])[: graph.size]
    # Edges between busy nodes are longer, which leaves room for what hangs on them.
    edge_lengths = (graph.degrees[graph.edges].sum(axis=1) / 6) ** 0.4
    wanted = shortest_path(graph.matrix(edge_lengths), directed=False)
    points = _classical_scaling(wanted) + 0.1 * jitter(graph.size)
    np.fill_diagonal(wanted, np.inf)
    weights, pulls = wanted**-2, 1 / wanted
    # Adding a constant fixes the centre, which the Laplacian alone leaves free.
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1)
    for _ in range(_MOST_STEPS):
        ratios = pulls / np.maximum(cdist(points, points), 1e-6)
        before, points = points, solver @ (ratios.sum(axis=1)[:, None] * points - ratios @ points)
        if np.abs(points - before).max() < _SETTLED:
            break
    return points


def _classical_scaling(distances: Floats) -> Floats:
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    axes = vectors[:, [-1, -2]] * np.sqrt(np.maximum(values[[-1, -2]], 0))
    # An eigenvector's sign depends on the linear algebra library; the picture must not.
    return axes * np.where(np.arange(len(axes)) ** 2 @ axes < 0, -1, 1)

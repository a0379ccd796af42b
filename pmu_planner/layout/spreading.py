"""Evening out a picture, so that its buses can be drawn large.

Springs leave tight clumps between empty stretches. Here the picture is made too small for its
buses, and the clumps flow outwards like a liquid that cannot be compressed.
"""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from pmu_planner.arrays import Floats
from pmu_planner.layout.graph import Graph, capped, jitter, lengths, net_forces, spans
from pmu_planner.layout.mesh import Mesh
from pmu_planner.layout.spacing import nearest_distances, repelling_moves

_BOX_PER_BUS = 5.0
"""The area of the picture's bounding box at the start, for each bus."""
_AREA_PER_BUS = 2.6
"""The least area that the flow leaves each bus."""
_ELBOW_ROOM = 1.6
_EDGE_LENGTH = 1.5
_ROUNDS = 12


def spread(graph: Graph, points: Floats) -> Floats:
    """The picture rescaled and evened out, with neighbours a little more than 1 apart."""
    roomy = _ELBOW_ROOM / max(float(np.median(nearest_distances(points))), 1e-9)
    width, height = np.ptp(points, axis=0)
    tight = np.sqrt(_BOX_PER_BUS * graph.size / max(width * height, (width + height) ** 2 / 12))
    points = points * min(roomy, tight) + 0.05 * jitter(graph.size)
    for _ in range(_ROUNDS):
        points = points + _outflow(points)
    for _ in range(_ROUNDS):
        points = points + _outflow(points)
        pairs = KDTree(points).query_pairs(1.2 * _ELBOW_ROOM, output_type="ndarray")
        for _ in range(3):
            moves = 0.6 * repelling_moves(points, pairs, _ELBOW_ROOM) + _tightening(graph, points)
            points = points + capped(moves, 0.5)
    return points


def _outflow(points: Floats) -> Floats:
    """Moves that carry part of each surplus of buses away from where it is."""
    # Sides in steps of 16, so that the mesh's kernel serves many rounds.
    mesh = Mesh(points, 16 * np.ceil(np.ptp(points, axis=0).max() / 24))
    counts = gaussian_filter(mesh.counts(), 0.7)
    room = mesh.cell_size**2 / _AREA_PER_BUS
    growth = np.log(np.maximum(counts / room, 1))
    # In the plane, a source of area pushes with a strength of 1 / (2 pi distance).
    return mesh.repulsion(growth, fall_off=1) * (0.6 * mesh.cell_size / (2 * np.pi))


def _tightening(graph: Graph, points: Floats) -> Floats:
    """Moves that shorten long edges, weakly enough to leave the spread in place."""
    vectors = spans(points, graph.edges)
    edge_lengths = np.maximum(lengths(vectors), _EDGE_LENGTH)
    pull = np.log(edge_lengths / _EDGE_LENGTH) / edge_lengths
    forces = net_forces(graph.edges, vectors * pull[:, None], graph.size)
    return 0.35 * forces / np.sqrt(np.maximum(graph.degrees, 1))[:, None]

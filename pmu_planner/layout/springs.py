"""Multilevel spring embedding of a connected graph, in about linear time.

The graph is merged into ever smaller ones. The smallest is drawn by stress, and each finer one
starts from the picture of the last, so that forces only have local work left to do.
"""

import numpy as np

from pmu_planner.arrays import Floats, Ints
from pmu_planner.layout.graph import Graph, capped, jitter, lengths, net_forces, spans
from pmu_planner.layout.mesh import Mesh
from pmu_planner.layout.stress import stress_layout

_STEPS = 50
_LARGE = 5000
_FALL_OFF = 1.6
"""Repulsion falls with this power of the distance. Lower ones blow a grid's rim outwards."""


def spring_layout(graph: Graph, coarsest: int) -> Floats:
    """Positions at an arbitrary scale. Merging stops at `coarsest` nodes or fewer."""
    if graph.size <= coarsest:
        return stress_layout(graph)
    parents = _merge_neighbours(graph)
    merged = np.sort(parents[graph.edges], axis=1)
    size = int(parents.max()) + 1
    codes = np.unique((merged @ [size, 1])[merged[:, 0] != merged[:, 1]])
    coarse = Graph(size, np.column_stack(np.divmod(codes, size)))
    points = spring_layout(coarse, coarsest)
    edge_length = np.median(lengths(spans(points, coarse.edges))) if size > 1 else 1
    return _relax(graph, points[parents] + 0.2 * edge_length * jitter(graph.size))


def _merge_neighbours(graph: Graph) -> Ints:
    """Each node's group. All join their least busy neighbour, so the count at least halves."""
    crowding = graph.degrees[graph.edges].prod(axis=1) + 0.4 * jitter(len(graph.edges))[:, 0]
    in_order = graph.edges[np.argsort(crowding, kind="stable")]
    _, first_seen = np.unique(in_order.ravel(), return_index=True)
    return Graph(graph.size, in_order[first_seen // 2]).island_labels().astype(np.int64)


def _relax(graph: Graph, points: Floats) -> Floats:
    """Move each node with its force, while the longest move allowed shrinks."""
    # Springs between busy nodes are weak, or the meshed core of a grid would shrink to a knot.
    stiffness = 1 / np.sqrt(graph.degrees[graph.edges].min(axis=1))
    velocity = np.zeros_like(points)
    for step, reach in enumerate(np.geomspace(1.0, 0.08, _STEPS)):
        vectors = spans(points, graph.edges)
        edge_lengths = lengths(vectors)
        tension = stiffness * np.sqrt(edge_lengths)
        pull = net_forces(graph.edges, vectors * tension[:, None], graph.size)
        # On a large graph the repulsion is the dearest part, and it changes slowly.
        if step % 2 == 0 or graph.size < _LARGE:
            mesh = Mesh(points, 2 * np.sqrt(graph.size) + 32)
            push = mesh.repulsion(mesh.counts(), _FALL_OFF)
        # Balanced so that the picture neither grows nor shrinks: only its shape has to settle.
        push *= -np.sum(pull * points) / np.sum(push * points)
        firmness = np.bincount(graph.edges.ravel(), np.repeat(tension, 2), graph.size)
        velocity = 0.8 * velocity + 0.5 * (pull + push) / firmness[:, None]
        velocity = capped(velocity, reach * np.median(edge_lengths))
        points = points + velocity
        points -= points.mean(axis=0)
    return points

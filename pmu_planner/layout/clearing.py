"""Moving buses off the edges that merely pass by, where they would seem to be joined."""

import numpy as np
from scipy.spatial import KDTree

from pmu_planner.arrays import Floats, Ints
from pmu_planner.layout.graph import Graph, capped, lengths, net_forces, spans
from pmu_planner.layout.spacing import repelling_moves

_MARGIN = 0.65
_ROUNDS = 8
_MOST_EDGE_LENGTH = 30_000
"""Beyond this total the pass takes long, and the picture is too dense for it to show."""


def clear_edges(graph: Graph, points: Floats) -> Floats:
    if not 0 < lengths(spans(points, graph.edges)).sum() <= _MOST_EDGE_LENGTH:
        return points
    for _ in range(_ROUNDS):
        tree = KDTree(points)
        pairs = tree.query_pairs(1.5, output_type="ndarray")
        passing = _passing(graph, points, tree)
        for _ in range(4):
            moves = _sidesteps(points, *passing) + repelling_moves(points, pairs, 1.1)
            points = points + capped(moves, 0.15)
    return points


def _passing(graph: Graph, points: Floats, tree: KDTree) -> tuple[Ints, Ints]:
    """Buses near an edge that is not theirs, and the ends of that edge."""
    vectors = spans(points, graph.edges)
    counts = np.ceil(lengths(vectors)).astype(np.int64)
    edge_of = np.repeat(np.arange(len(counts)), counts)
    place_on_edge = np.arange(len(edge_of)) - (np.cumsum(counts) - counts)[edge_of]
    along = (place_on_edge + 0.5) / counts[edge_of]
    samples = points[graph.edges[edge_of, 0]] + along[:, None] * vectors[edge_of]
    near = tree.sparse_distance_matrix(KDTree(samples), 1.0, output_type="ndarray")
    edges, buses = np.divmod(np.unique(edge_of[near["j"]] * graph.size + near["i"]), graph.size)
    foreign = (graph.edges[edges] != buses[:, None]).all(axis=1)
    return buses[foreign], graph.edges[edges[foreign]]


def _sidesteps(points: Floats, buses: Ints, ends: Ints) -> Floats:
    """Each bus steps away from its edge, and the edge's ends give way in proportion."""
    edge, offset = spans(points, ends), points[buses] - points[ends[:, 0]]
    along = np.clip((offset * edge).sum(axis=1) / np.maximum(lengths(edge) ** 2, 1e-9), 0, 1)
    away = offset - along[:, None] * edge
    distances = np.maximum(lengths(away), 1e-9)
    push = away * (0.5 * np.maximum(_MARGIN - distances, 0) / distances)[:, None]
    first, second = (np.column_stack([buses, end]) for end in ends.T)
    shares = np.concatenate([push * (1 - along)[:, None], push * along[:, None]])
    return net_forces(np.concatenate([first, second]), shares, len(points))

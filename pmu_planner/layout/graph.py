"""A bare graph on the nodes 0, 1, …, which is all that a layout needs of a grid."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pmu_planner.arrays import Floats, Ints


class Graph(NamedTuple):
    size: int
    edges: Ints
    """One row for each edge: its two ends."""

    @property
    def degrees(self) -> Ints:
        return np.bincount(self.edges.ravel(), minlength=self.size)

    def matrix(self, weights: Floats | None = None) -> sparse.csr_array:
        """The symmetric adjacency matrix."""
        values = np.ones(len(self.edges)) if weights is None else weights
        half = sparse.csr_array((values, tuple(self.edges.T)), shape=(self.size, self.size))
        return half + half.T

    def island_labels(self) -> Ints:
        return connected_components(self.matrix(), directed=False)[1]

    def parts(self, labels: Ints) -> Iterator[tuple[Ints, Graph]]:
        """The nodes and the subgraph of each label in use. No edge may join two labels."""
        _, labels = np.unique(labels, return_inverse=True)
        count = labels.max() + 1
        place = np.empty(self.size, np.int64)
        edge_groups = _groups(labels[self.edges[:, 0]], count)
        for nodes, edges in zip(_groups(labels, count), edge_groups, strict=True):
            place[nodes] = np.arange(len(nodes))
            yield nodes, Graph(len(nodes), place[self.edges[edges]])


def net_forces(pairs: Ints, forces: Floats, size: int) -> Floats:
    """The sum on each node. A force acts on the first node of its pair, and reacts on the other."""
    first, second = pairs.T
    sums = [np.bincount(first, part, size) - np.bincount(second, part, size) for part in forces.T]
    return np.column_stack(sums).astype(np.float64, copy=False)


def spans(points: Floats, pairs: Ints) -> Floats:
    """The vector from the first point of each pair to the second."""
    return points.take(pairs[:, 1], axis=0) - points.take(pairs[:, 0], axis=0)


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(vectors[:, 0] ** 2 + vectors[:, 1] ** 2)


def capped(vectors: Floats, limit: float) -> Floats:
    return vectors * (limit / np.maximum(lengths(vectors), limit))[:, None]


def jitter(size: int) -> Floats:
    """Fixed noise of about unit size, which parts nodes that symmetry puts on one spot."""
    return np.random.default_rng(0).uniform(-1, 1, (size, 2))


def _groups(labels: Ints, count: int) -> list[Ints]:
    ends = np.cumsum(np.bincount(labels, minlength=count))
    return np.split(np.argsort(labels, kind="stable"), ends[:-1])

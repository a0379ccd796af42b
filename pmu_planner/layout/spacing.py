"""Room for every bus: overlaps are pushed apart, and separate pictures packed side by side."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from pmu_planner.arrays import Floats, Ints
from pmu_planner.layout.graph import capped, jitter, lengths, net_forces, spans

CLEARANCE = 0.85
"""No two buses end up closer than this. They are pushed towards a distance of 1."""
ASPECT = 2.2
"""The width of a map over its height."""
_ISLAND_GAP = 2.0
_SWEEPS = 8


def nearest_distances(points: Floats) -> Floats:
    return KDTree(points).query(points, k=2)[0][:, 1]


def push_apart(points: Floats) -> Floats:
    """Move points that are closer than 1 away from each other, and leave the rest in place."""
    points = _unstack(points)
    while True:
        # One search serves several sweeps, since it also finds the pairs that may come close.
        pairs = KDTree(points).query_pairs(1.4, output_type="ndarray")
        if lengths(spans(points, pairs)).min(initial=1) >= CLEARANCE:
            return points
        for _ in range(_SWEEPS):
            points = points + capped(repelling_moves(points, pairs, 1), 0.5)
        # A jam that pushing cannot clear gives way to growth, so the loop always ends.
        points = points * 1.015


def repelling_moves(points: Floats, pairs: Ints, wanted: float) -> Floats:
    """Moves that part the pairs that are closer than `wanted`."""
    vectors = spans(points, pairs)
    distances = np.maximum(lengths(vectors), 1e-9)
    overlap = np.maximum(wanted - distances, 0) / distances
    return net_forces(pairs, vectors * (-0.55 * overlap)[:, None], len(points))


def _unstack(points: Floats) -> Floats:
    """Scatter the points of an overfull cell, whose pairs would be quadratically many."""
    cells = np.floor(points).astype(np.int64) @ [1 << 32, 1]
    _, cell_of, counts = np.unique(cells, return_inverse=True, return_counts=True)
    crowd = counts[cell_of]
    scatter = np.where(crowd > 8, 0.5 * np.sqrt(crowd), 0.01)
    return points + scatter[:, None] * jitter(len(points))


def pack(pictures: Sequence[Floats]) -> list[Floats]:
    """Shift the pictures onto shelves, the tallest first, to fill a map's shape."""
    sizes = np.array([np.ptp(points, axis=0) for points in pictures]) + _ISLAND_GAP
    width = max(sizes[:, 0].max(), np.sqrt(ASPECT * sizes.prod(axis=1).sum()))
    widths = width * np.linspace(1, 1.6, 7)
    corners = min(
        (_shelve(sizes, limit) for limit in widths),
        key=lambda corners: ((corners + sizes).max(axis=0) / [ASPECT, 1]).max(),
    )
    return [
        points - points.min(axis=0) + corner
        for points, corner in zip(pictures, corners, strict=True)
    ]


def _shelve(sizes: Floats, limit: float) -> Floats:
    """The top left corner of each box. Small boxes stack in columns beside tall ones."""
    corners = np.zeros_like(sizes)
    shelf_top = shelf_bottom = left = right = top = 0.0
    for box in np.argsort(-sizes[:, 1], kind="stable").tolist():
        width, height = sizes[box].tolist()
        if top + height > shelf_bottom or left + width > limit:
            left, top = right, shelf_top
        if left + width > limit:
            left = right = 0.0
            top = shelf_top = shelf_bottom
        corners[box] = left, top
        top += height
        right, shelf_bottom = max(right, left + width), max(shelf_bottom, top)
    return corners

"""Cutting a cover into blocks of columns, through as little row weight as can be found."""

import numpy as np

from pmu_planner.arrays import Floats, Ints
from pmu_planner.compiling.decorators import kernel
from pmu_planner.setcover.kernels.matrix import transpose


@kernel
def pair_up(
    starts: Ints, items: Ints, weights: Floats, sizes: Ints, order: Ints, most: int
) -> Ints:
    """For each node, its group: the node and the free neighbour that it is most tied to."""
    node_starts, node_rows = transpose(starts, items, len(sizes))
    groups = np.full(len(sizes), -1)
    ties = np.zeros(len(sizes))
    count = 0
    for node in order:
        if groups[node] >= 0:
            continue
        best, best_tie, strongest = node, 0.0, 0.0
        for at in range(node_starts[node], node_starts[node + 1]):
            row = node_rows[at]
            for inner in range(starts[row], starts[row + 1]):
                other = items[inner]
                if other != node and sizes[node] + sizes[other] <= most:
                    ties[other] += weights[row] / (starts[row + 1] - starts[row] - 1)
        for at in range(node_starts[node], node_starts[node + 1]):
            for inner in range(starts[node_rows[at]], starts[node_rows[at] + 1]):
                other = items[inner]
                tie, ties[other] = ties[other] / np.sqrt(sizes[other]), 0.0
                strongest = max(strongest, tie)
                if groups[other] < 0 and tie > best_tie:
                    best, best_tie = other, tie
        # A node whose natural partner is taken waits for the next level.
        groups[node] = groups[best if 2 * best_tie >= strongest else node] = count
        count += 1
    return groups


@kernel
def contract(starts: Ints, items: Ints, groups: Ints) -> tuple[Ints, Ints]:
    """The rows over groups instead of nodes. A row inside one group comes out empty."""
    new_starts = np.zeros(len(starts), np.int64)
    new_items = np.empty(len(items), np.int64)
    last_row = np.full(len(groups), -1)
    end = 0
    for row in range(len(starts) - 1):
        for at in range(starts[row], starts[row + 1]):
            group = groups[items[at]]
            if last_row[group] != row:
                last_row[group], new_items[end] = row, group
                end += 1
        end -= end == new_starts[row] + 1
        new_starts[row + 1] = end
    return new_starts, new_items[:end]


@kernel
def refine(
    starts: Ints, items: Ints, weights: Floats, sizes: Ints, blocks: Ints, most: int
) -> None:
    """Move single nodes to a neighbouring block with room, while that lowers the weight cut."""
    node_starts, node_rows = transpose(starts, items, len(sizes))
    loads = np.zeros(len(sizes), np.int64)
    kept = np.zeros(len(sizes))
    homes = np.empty(len(weights), np.int64)
    for node in range(len(sizes)):
        loads[blocks[node]] += sizes[node]
    for _ in range(3):
        for node in range(len(sizes)):
            for at in range(node_starts[node], node_starts[node + 1]):
                row, home = node_rows[at], -1
                for inner in range(starts[row], starts[row + 1]):
                    if items[inner] != node and blocks[items[inner]] != home:
                        home = blocks[items[inner]] if home == -1 else -2
                homes[row] = home  # The one block of the row's other nodes, if they have one.
                if home >= 0:
                    kept[home] += weights[row]
            best = blocks[node]
            loads[best] -= sizes[node]
            for at in range(node_starts[node], node_starts[node + 1]):
                home = homes[node_rows[at]]
                if home >= 0 and kept[home] > kept[best] and loads[home] + sizes[node] <= most:
                    best = home
            for at in range(node_starts[node], node_starts[node + 1]):
                kept[max(homes[node_rows[at]], 0)] = 0.0
            blocks[node] = best
            loads[best] += sizes[node]

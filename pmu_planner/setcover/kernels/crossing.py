"""Partition crossover: of two covers, the cheaper side of each independent difference."""

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.compiling.decorators import kernel, routine
from pmu_planner.setcover.kernels.matrix import Matrix


@routine
def leader_of(leaders: Ints, column: int) -> int:
    while leaders[column] != column:
        leaders[column] = leaders[leaders[column]]
        column = leaders[column]
    return column


@kernel
def adopt(matrix: Matrix, cover: Mask, other: Mask) -> None:
    """Change `cover` into `other` in just the places where that saves something.

    Where two covers differ, the rows that their shared columns leave unmet tie the differences
    into groups, and each group can be taken from either cover.
    """
    starts, items, demands, costs = matrix
    leaders = np.arange(len(costs))
    for row in range(len(demands)):
        demand, first = demands[row], -1
        for at in range(starts[row], starts[row + 1]):
            demand -= cover[items[at]] and other[items[at]]
        for at in range(starts[row], starts[row + 1] if demand > 0 else 0):
            if cover[items[at]] != other[items[at]]:
                first = items[at] if first < 0 else first
                leaders[leader_of(leaders, items[at])] = leader_of(leaders, first)
    savings = np.zeros(len(costs), np.int64)
    for column in range(len(costs)):
        if cover[column] != other[column]:
            savings[leader_of(leaders, column)] += (
                costs[column] if cover[column] else -costs[column]
            )
    for column in range(len(costs)):
        if savings[leader_of(leaders, column)] > 0:
            cover[column] = other[column]

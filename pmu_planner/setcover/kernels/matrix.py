"""A set cover problem as kernels take it."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Ints
from pmu_planner.compiling.decorators import kernel


class Matrix(NamedTuple):
    """Row `i` asks for `demands[i]` of the columns `items[starts[i]:starts[i + 1]]`."""

    starts: Ints
    items: Ints
    demands: Ints
    costs: Ints


@kernel
def transpose(starts: Ints, items: Ints, width: int) -> tuple[Ints, Ints]:
    """The same matrix by columns, each in ascending order."""
    ends = np.zeros(width + 1, np.int64)
    for item in items:
        ends[item] += 1
    for column in range(width):
        ends[column + 1] += ends[column]
    lines = np.empty(len(items), np.int64)
    for row in range(len(starts) - 2, -1, -1):
        for at in range(starts[row], starts[row + 1]):
            ends[items[at]] -= 1
            lines[ends[items[at]]] = row
    return ends, lines

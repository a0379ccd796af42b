"""A set cover problem, and its presolve."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.solver.kernels import presolve


class Cover(NamedTuple):
    """Choose columns of least cost so that each row holds at least its demand of them."""

    starts: Ints
    items: Ints
    demands: Ints
    costs: Ints

    def restricted(self, fixed: Mask, allowed: Mask) -> "Cover":
        return Cover(*presolve.restrict(*self[:3], fixed, allowed), self.costs)


class Part(NamedTuple):
    """A component of a presolved cover, with the numbers its columns and rows had before."""

    cover: Cover
    columns: Ints
    rows: Ints


def decompose(cover: Cover, favourite: Ints) -> tuple[Mask, list[Part]]:
    """The columns that presolve chooses, and the independent covers that remain."""
    width = len(cover.costs)
    rows = _side(cover.starts, cover.items.copy())
    columns = _side(*presolve.transpose(cover.starts, cover.items, width))
    demands, forced = cover.demands.copy(), np.zeros(width, np.bool_)
    presolve.reduce(rows, columns, demands, cover.costs, favourite, forced)
    column_order, row_order, column_bounds, row_bounds, starts, items = presolve.split(
        rows, columns
    )
    demands, costs = demands[row_order], cover.costs[column_order]
    parts = []
    for part in range(len(row_bounds) - 1):
        left, right = column_bounds[part : part + 2]
        top, bottom = row_bounds[part : part + 2]
        part_cover = Cover(
            starts[top : bottom + 1] - starts[top],
            items[starts[top] : starts[bottom]],
            demands[top:bottom],
            costs[left:right],
        )
        parts.append(Part(part_cover, column_order[left:right], row_order[top:bottom]))
    return forced, parts


def _side(starts: Ints, items: Ints) -> presolve.Side:
    sizes = starts[1:] - starts[:-1]
    return presolve.Side(starts, items, sizes, sizes > 0, np.full(len(sizes), -1))

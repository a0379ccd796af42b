"""Changing a large cover in one place at a time."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.compiling.decorators import kernel, routine
from pmu_planner.setcover.kernels.local_search import Search, improve_cover
from pmu_planner.setcover.kernels.matrix import Matrix, transpose


class Window(NamedTuple):
    """Some columns that lie close together, and the rows that hold any of them."""

    columns: Ints
    rows: Ints
    numbers: Ints
    """Each column's place in the window, or `NONE`."""
    visits: Ints
    """For each row, the centre of the last window that it was in."""


@routine
def _open(
    matrix: Matrix, column_starts: Ints, column_rows: Ints, centre: int, window: Window
) -> tuple[int, int]:
    """Fill the window breadth first from its centre. Returns how many columns and rows it has."""
    columns, numbers = window.columns, window.numbers
    columns[0], numbers[centre] = centre, 0
    width, height, done = 1, 0, 0
    while done < width:
        for row in column_rows[column_starts[columns[done]] : column_starts[columns[done] + 1]]:
            if window.visits[row] == centre:
                continue
            window.visits[row], window.rows[height] = centre, row
            height += 1
            for column in matrix.items[matrix.starts[row] : matrix.starts[row + 1]]:
                if numbers[column] == NONE and width < len(columns):
                    columns[width], numbers[column] = column, width
                    width += 1
        done += 1
    return width, height


@routine
def _cut_out(matrix: Matrix, cover: Mask, rows: Ints, numbers: Ints, near: Matrix) -> int:
    """Write to `near` the rows that the cover leaves unmet outside the window. Returns how many."""
    height = 0
    for row in rows:
        end, demand = near.starts[height], matrix.demands[row]
        for column in matrix.items[matrix.starts[row] : matrix.starts[row + 1]]:
            near.items[end] = numbers[column]
            end += numbers[column] != NONE
            demand -= cover[column] and numbers[column] == NONE
        if demand > 0:
            near.demands[height], near.starts[height + 1] = demand, end
            height += 1
    return height


@kernel
def improve_near(matrix: Matrix, cover: Mask, centres: Ints, size: int, search: Search) -> None:
    """Run the local search on the `size` columns nearest each centre, holding the others still.

    Its goal there is to win back the centre's cost.
    """
    starts, items, demands, costs = matrix
    column_starts, column_rows = transpose(starts, items, len(costs))
    columns, rows = np.empty(size, np.int64), np.empty_like(demands)
    window = Window(columns, rows, np.full(len(costs), NONE), np.full(len(demands), NONE))
    near = Matrix(
        np.zeros_like(starts), np.empty_like(items), np.empty_like(demands), np.empty_like(columns)
    )
    near_cover = np.zeros(size, np.bool_)
    for centre in centres:
        if not cover[centre]:
            continue
        width, touched = _open(matrix, column_starts, column_rows, centre, window)
        height, cost = _cut_out(matrix, cover, rows[:touched], window.numbers, near), 0
        for at in range(width):
            near.costs[at], near_cover[at] = costs[columns[at]], cover[columns[at]]
            cost += near.costs[at] * near_cover[at]
        filled = Matrix(
            near.starts[: height + 1],
            near.items[: near.starts[height]],
            near.demands[:height],
            near.costs[:width],
        )
        winning_back = Search(cost - costs[centre], search.steps, search.seed + centre)
        improve_cover(filled, near_cover[:width], winning_back)
        for at in range(width):
            cover[columns[at]], window.numbers[columns[at]] = near_cover[at], NONE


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

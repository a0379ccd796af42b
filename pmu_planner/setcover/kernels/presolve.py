"""Presolve for set cover: forced columns, dominated rows and columns, independent components."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.compiling.decorators import kernel, routine
from pmu_planner.setcover.kernels.matrix import Matrix


class Side(NamedTuple):
    """The rows, or the columns, of a sparse matrix that is being cut down."""

    starts: Ints
    items: Ints
    sizes: Ints
    """The live entries of line `i` are `items[starts[i]:starts[i] + sizes[i]]`."""
    shrunk: Mask
    """The lines that have lost an entry since they were last examined."""
    marks: Ints


class Exchange(NamedTuple):
    """By column: what taking one in place of another comes to."""

    costs: Ints
    prices: Ints
    """The most that adding it costs, with all that it needs."""
    savings: Ints
    """The least that dropping it saves. Negative if it must not be dropped."""
    families: Ints
    """Within a family, a column costs only its own cost."""


class Components(NamedTuple):
    """Independent parts of a matrix, one after the other."""

    columns: Ints
    """The old number of each column."""
    rows: Ints
    column_bounds: Ints
    """Where each component starts among `columns`, and where the last one ends."""
    row_bounds: Ints
    starts: Ints
    items: Ints
    """The rows, each in its component's own column numbers."""


@kernel
def restrict(matrix: Matrix, fixed: Mask, allowed: Mask) -> Matrix:
    """The rows that the fixed columns leave unmet, cut down to the allowed columns."""
    starts, items, demands, costs = matrix
    new_starts = np.zeros(len(starts), np.int64)
    new_items = np.empty(len(items), np.int64)
    new_demands = np.empty(len(demands), np.int64)
    rows = 0
    for row in range(len(demands)):
        end, demand = new_starts[rows], demands[row]
        for at in range(starts[row], starts[row + 1]):
            new_items[end] = items[at]
            end += allowed[items[at]]
            demand -= fixed[items[at]]
            if demand <= 0:
                break
        if demand > 0:
            new_demands[rows] = demand
            rows += 1
            new_starts[rows] = end
    return Matrix(
        new_starts[: rows + 1].copy(),
        new_items[: new_starts[rows]].copy(),
        new_demands[:rows].copy(),
        costs,
    )


@routine
def _delete(side: Side, across: Side, line: int) -> None:
    for at in range(side.starts[line], side.starts[line] + side.sizes[line]):
        other = side.items[at]
        inner = across.starts[other]
        while across.items[inner] != line:
            inner += 1
        across.sizes[other] -= 1
        # Keeping the order makes equal components come out equal, so that they can be remembered.
        for later in range(inner, across.starts[other] + across.sizes[other]):
            across.items[later] = across.items[later + 1]
        across.shrunk[other] = True
    side.sizes[line] = 0


@routine
def _mark(side: Side, across: Side, line: int) -> int:
    """Mark the line's entries with its number, and return the one that is in fewest lines."""
    rarest = side.items[side.starts[line]]
    for at in range(side.starts[line], side.starts[line] + side.sizes[line]):
        entry = side.items[at]
        across.marks[entry] = line
        if across.sizes[entry] < across.sizes[rarest]:
            rarest = entry
    return rarest


@routine
def _contains(side: Side, across: Side, other: int, line: int) -> bool:
    """Whether `other` has every entry of the marked `line`."""
    spare = side.sizes[other] - side.sizes[line]
    at, end = side.starts[other], side.starts[other] + side.sizes[other]
    while spare >= 0 and at < end:
        spare -= across.marks[side.items[at]] != line
        at += 1
    return spare >= 0 and other != line


@routine
def _examine_row(rows: Side, columns: Side, row: int, demands: Ints, forced: Mask) -> None:
    """Force the row's columns if it needs them all; else delete the rows that it implies."""
    while 0 < rows.sizes[row] <= demands[row]:
        column = rows.items[rows.starts[row]]
        forced[column] = True
        for at in range(
            columns.starts[column] + columns.sizes[column] - 1, columns.starts[column] - 1, -1
        ):
            met = columns.items[at]
            demands[met] -= 1
            if demands[met] == 0:
                _delete(rows, columns, met)
        _delete(columns, rows, column)
    if rows.sizes[row] == 0:
        return
    column = _mark(rows, columns, row)
    for at in range(
        columns.starts[column] + columns.sizes[column] - 1, columns.starts[column] - 1, -1
    ):
        other = columns.items[at]
        if demands[other] <= demands[row] and _contains(rows, columns, other, row):
            _delete(rows, columns, other)


@routine
def _examine_column(
    rows: Side, columns: Side, column: int, demands: Ints, exchange: Exchange, favoured: Mask
) -> None:
    """Delete the column if one that costs no more meets all its rows, and pass on its favour."""
    for at in range(columns.starts[column], columns.starts[column] + columns.sizes[column]):
        if demands[columns.items[at]] > 1:
            return
    row = _mark(columns, rows, column)
    for at in range(rows.starts[row], rows.starts[row] + rows.sizes[row]):
        other = rows.items[at]
        related = exchange.families[other] == exchange.families[column]
        price = exchange.costs[other] if related else exchange.prices[other]
        if price <= exchange.savings[column] and _contains(columns, rows, other, column):
            favoured[other] |= favoured[column]
            _delete(columns, rows, column)
            return


@kernel
def reduce(
    rows: Side,
    columns: Side,
    demands: Ints,
    exchange: Exchange,
    favoured: Mask,
    forced: Mask,
    resume: int,
    most: int,
) -> int:
    """Apply the reductions until none applies, and return `NONE`.

    After examining `most` lines it pauses, and returns where to `resume`: rows count first.
    """
    busy, height = True, len(rows.sizes)
    while busy:
        busy = resume > 0
        for row in range(resume, height):
            if rows.shrunk[row] and rows.sizes[row] > 0:
                if most == 0:
                    return row
                rows.shrunk[row], busy, most = False, True, most - 1
                _examine_row(rows, columns, row, demands, forced)
        for column in range(max(resume - height, 0), len(columns.sizes)):
            if columns.shrunk[column] and columns.sizes[column] > 0:
                if most == 0:
                    return height + column
                columns.shrunk[column], busy, most = False, True, most - 1
                _examine_column(rows, columns, column, demands, exchange, favoured)
        resume = 0
    return NONE


@kernel
def split(rows: Side, columns: Side) -> Components:
    """Renumber what is left, component by component, in breadth-first order."""
    column_order = np.empty(len(columns.sizes), np.int64)
    row_order = np.empty(len(rows.sizes), np.int64)
    column_bounds = np.zeros(len(columns.sizes) + 1, np.int64)
    row_bounds = np.zeros(len(columns.sizes) + 1, np.int64)
    starts = np.zeros(len(rows.sizes) + 1, np.int64)
    items = np.empty(len(rows.items), np.int64)
    number = np.full(len(columns.sizes), -1)
    listed = np.zeros(len(rows.sizes), np.bool_)
    width = height = parts = done = 0
    for first in range(len(columns.sizes)):
        if columns.sizes[first] == 0 or number[first] >= 0:
            continue
        column_order[width], number[first] = first, 0
        width += 1
        while done < width:
            column = column_order[done]
            done += 1
            for at in range(columns.starts[column], columns.starts[column] + columns.sizes[column]):
                row = columns.items[at]
                if listed[row]:
                    continue
                listed[row], row_order[height] = True, row
                for offset in range(rows.sizes[row]):
                    other = rows.items[rows.starts[row] + offset]
                    if number[other] < 0:
                        column_order[width], number[other] = other, width - column_bounds[parts]
                        width += 1
                    items[starts[height] + offset] = number[other]
                starts[height + 1] = starts[height] + rows.sizes[row]
                height += 1
        parts += 1
        column_bounds[parts], row_bounds[parts] = width, height
    return Components(
        column_order[:width],
        row_order[:height],
        column_bounds[: parts + 1],
        row_bounds[: parts + 1],
        starts[: height + 1],
        items[: starts[height]],
    )

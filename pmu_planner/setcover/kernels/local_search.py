"""Good covers by row-weighting local search."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.compiling.decorators import Records, inlined, kernel, routine
from pmu_planner.setcover.kernels.chance import random_bits
from pmu_planner.setcover.kernels.matrix import Matrix, transpose

SAMPLE = 48
"""The chosen columns looked at for each removal."""

ROW = np.dtype([("weight", np.int64), ("spare", np.int32), ("slot", np.int32)], align=True)
COLUMN = np.dtype(
    [
        ("score", np.int64),  # The weight that adding it would cover, or removing it uncover.
        ("cost", np.int64),
        ("moved", np.int64),
        ("slot", np.int32),
        ("chosen", np.bool_),
        ("stirred", np.bool_),  # A row of its own has changed since it was removed.
    ],
    align=True,
)
TOTALS = np.dtype(
    [("cost", np.int64), ("chosen", np.int64), ("unmet", np.int64), ("random", np.uint64)]
)


class Search(NamedTuple):
    goal: int
    """The search ends at this cost."""
    steps: int
    seed: int


class Walk(NamedTuple):
    starts: Ints
    items: Ints
    column_starts: Ints
    column_items: Ints
    rows: Records
    columns: Records
    chosen: Ints
    """The chosen columns, each at its `slot`."""
    unmet: Ints
    """The rows whose `spare` is negative, each at its `slot`."""
    totals: Records


@inlined
def _random_below(walk: Walk, limit: int) -> int:
    return (random_bits(walk.totals) * limit) >> 31


@routine
def _flip(walk: Walk, column: int, step: int) -> None:
    """Add or remove a column. Its own score reads the same either way; others' are updated."""
    record, totals = walk.columns[column], walk.totals[0]
    adding = not record.chosen
    sign = 1 if adding else -1
    if adding:
        record.slot, walk.chosen[totals.chosen] = totals.chosen, column
    else:
        last = walk.chosen[totals.chosen - 1]
        walk.columns[last].slot, walk.chosen[record.slot] = record.slot, last
    totals.chosen += sign
    totals.cost += sign * record.cost
    for at in range(walk.column_starts[column], walk.column_starts[column + 1]):
        row = walk.column_items[at]
        entry = walk.rows[row]
        lower = min(entry.spare, entry.spare + sign)
        entry.spare += sign
        if lower != -1 and lower != 0:
            continue
        # From -1 to 0 the row stops rewarding additions; from 0 to 1 it stops punishing removals.
        for inner in range(walk.starts[row], walk.starts[row + 1]):
            other = walk.columns[walk.items[inner]]
            if other.chosen == (lower == 0) and walk.items[inner] != column:
                other.score -= sign * entry.weight
                other.stirred = True
        if lower == -1 and adding:
            totals.unmet -= 1
            last = walk.unmet[totals.unmet]
            walk.rows[last].slot, walk.unmet[entry.slot] = entry.slot, last
        elif lower == -1:
            entry.slot, walk.unmet[totals.unmet] = totals.unmet, row
            totals.unmet += 1
    record.chosen, record.stirred, record.moved = adding, False, step


@routine
def _best_to_add(walk: Walk) -> int:
    """The most useful column of a random unmet row; the one that has rested longest on a tie."""
    row = walk.unmet[_random_below(walk, walk.totals[0].unmet)]
    best, best_value = -1, -2.0
    for at in range(walk.starts[row], walk.starts[row + 1]):
        record = walk.columns[walk.items[at]]
        value = record.score / record.cost if record.stirred else -1.0
        if record.chosen or value < best_value:
            continue
        if value > best_value or record.moved < walk.columns[best].moved:
            best, best_value = walk.items[at], value
    return best


@routine
def _best_to_remove(walk: Walk, keep: int) -> int:
    count = walk.totals[0].chosen
    best, best_value = keep, np.inf
    for at in range(min(count, SAMPLE)):
        column = walk.chosen[at if count <= SAMPLE else _random_below(walk, count)]
        record = walk.columns[column]
        value = record.score / record.cost
        if column == keep or value > best_value:
            continue
        if value < best_value or record.moved < walk.columns[best].moved:
            best, best_value = column, value
    return best


@routine
def _weigh_unmet(walk: Walk) -> None:
    for at in range(walk.totals[0].unmet):
        row = walk.unmet[at]
        walk.rows[row].weight += 1
        for inner in range(walk.starts[row], walk.starts[row + 1]):
            walk.columns[walk.items[inner]].score += 1


@routine
def _complete(walk: Walk, cover: Mask) -> None:
    """Start from `cover`, add to it greedily until every row is met, and drop what is idle."""
    for column in range(len(cover)):
        if cover[column]:
            _flip(walk, column, 0)
    while walk.totals[0].unmet > 0:
        _flip(walk, _best_to_add(walk), 0)
    for column in range(len(cover)):
        if walk.columns[column].chosen and walk.columns[column].score == 0:
            _flip(walk, column, 0)


@kernel
def improve_cover(matrix: Matrix, cover: Mask, search: Search) -> int:
    """Turn `cover` into a cover, as cheap as the search's swaps can make it, and return its cost.

    The search stays just under the best cost so far and raises the weight of the rows that it
    leaves unmet, so that they win in the end.
    """
    starts, items, demands, costs = matrix
    goal, steps, seed = search
    height, width = len(demands), len(costs)
    column_starts, column_items = transpose(starts, items, width)
    rows, columns, all_totals = np.zeros(height, ROW), np.zeros(width, COLUMN), np.zeros(1, TOTALS)
    chosen, unmet = np.empty(width, np.int64), np.empty(height, np.int64)
    walk = Walk(
        starts, items, column_starts, column_items, rows, columns, chosen, unmet, all_totals
    )
    totals = all_totals[0]
    totals.unmet, totals.random = height, seed
    for row in range(height):
        rows[row].weight, rows[row].spare, rows[row].slot, unmet[row] = 1, -demands[row], row, row
    for column in range(width):
        columns[column].score = column_starts[column + 1] - column_starts[column]
        columns[column].cost, columns[column].stirred = costs[column], True
    _complete(walk, cover)
    best, added = totals.cost + 1, -1
    for step in range(1, steps + 2):
        if totals.unmet == 0:
            best = totals.cost
            for column in range(width):
                cover[column] = columns[column].chosen
            if best <= max(goal, 0):
                break
        else:
            added = _best_to_add(walk)
            _flip(walk, added, step)
        while totals.cost >= best:
            _flip(walk, _best_to_remove(walk, added), step)
        _weigh_unmet(walk)
    return best

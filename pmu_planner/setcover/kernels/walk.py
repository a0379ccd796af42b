"""The state of a local search: a selection, the weight of each row, and each column's score."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Ints
from pmu_planner.compiling.decorators import Records, allocating, inlined, routine
from pmu_planner.setcover.kernels.chance import random_bits
from pmu_planner.setcover.kernels.matrix import Matrix, transpose

LONG_AGO = -2
ROW = np.dtype(
    [
        ("weight", np.int64),
        ("spare", np.int32),  # Its chosen columns, less its demand.
        ("slot", np.int32),
        ("visit", np.int64),  # The last window that took it in.
    ],
    align=True,
)
COLUMN = np.dtype(
    [
        ("score", np.int64),  # The weight that adding it would cover, or removing it uncover.
        ("cost", np.int64),
        ("moved", np.int64),
        ("slot", np.int32),
        ("chosen", np.bool_),
        ("stirred", np.bool_),  # A row of its own has changed since it was removed.
        ("linked", np.bool_),
        ("listed", np.bool_),  # It is in `flipped`.
    ],
    align=True,
)
LINK = np.dtype(
    [
        ("parent", np.int32),
        ("child", np.int32),  # The first, whose `sibling` is the next.
        ("sibling", np.int32),
        ("pool", np.int32),
        ("mate", np.int32),  # The next column in its pool.
        ("member", np.int32),  # These two are about the pool with this number: its first column,
        ("room", np.int32),  # and its free places.
        ("visit", np.int32),
    ]
)
TOTALS = np.dtype(
    [
        ("cost", np.int64),
        ("movable", np.int64),
        ("unmet", np.int64),
        ("flipped", np.int64),
        ("step", np.int64),
        ("least_price", np.float64),  # What a move that costs nothing counts as costing.
        ("random", np.uint64),
    ]
)


class Tree(NamedTuple):
    """As in `Links`. Empty where there are none."""

    parents: Ints
    pools: Ints
    capacities: Ints


class Walk(NamedTuple):
    starts: Ints
    items: Ints
    column_starts: Ints
    column_rows: Ints
    rows: Records
    columns: Records
    links: Records
    movable: Ints
    """The chosen columns that cost something and may be removed, each at its `slot`."""
    unmet: Ints
    """The rows whose `spare` is negative, each at its `slot`."""
    flipped: Ints
    """The columns that may differ from the best cover so far."""
    move: Ints
    """Scratch: the columns of the move in hand."""
    totals: Records


@allocating
def empty_walk(matrix: Matrix, tree: Tree, seed: int) -> Walk:
    starts, items, demands, costs = matrix
    height, width = len(demands), len(costs)
    column_starts, column_rows = transpose(starts, items, width)
    rows, columns, links = np.zeros(height, ROW), np.zeros(width, COLUMN), np.zeros(width, LINK)
    unmet, totals = np.empty(height, np.int64), np.zeros(1, TOTALS)
    totals[0].unmet, totals[0].random, totals[0].step = height, seed, LONG_AGO
    for row in range(height):
        rows[row].weight, rows[row].spare, rows[row].slot, unmet[row] = 1, -demands[row], row, row
    for column in range(width):
        record, link = columns[column], links[column]
        record.score, record.cost = column_starts[column + 1] - column_starts[column], costs[column]
        record.slot, record.stirred, record.moved = NONE, True, LONG_AGO
        link.parent = link.child = link.pool = link.member = NONE
    for column in range(len(tree.parents)):
        link, parent, pool = links[column], tree.parents[column], tree.pools[column]
        if parent != NONE:
            link.parent, link.sibling, links[parent].child = parent, links[parent].child, column
            columns[column].linked = columns[parent].linked = True
        if pool != NONE:
            link.pool, link.mate, links[pool].member = pool, links[pool].member, column
            links[pool].room, columns[column].linked = tree.capacities[column], True
    lists = np.empty((3, width + 1), np.int64)
    movable, flipped, move = lists[0], lists[1], lists[2]
    indices = starts, items, column_starts, column_rows
    return Walk(*indices, rows, columns, links, movable, unmet, flipped, move, totals)


@inlined
def random_below(walk: Walk, limit: int) -> int:
    return (random_bits(walk.totals) * limit) >> 31


@inlined
def make_movable(walk: Walk, column: int) -> None:
    record, totals = walk.columns[column], walk.totals[0]
    if record.chosen and record.cost > 0 and record.slot == NONE:
        record.slot, walk.movable[totals.movable] = totals.movable, column
        totals.movable += 1


@routine
def flip(walk: Walk, column: int) -> None:
    """Add or remove a column. Its own score reads the same either way; others' are updated."""
    record, totals = walk.columns[column], walk.totals[0]
    adding = not record.chosen
    sign = 1 if adding else -1
    for at in range(walk.column_starts[column], walk.column_starts[column + 1]):
        row = walk.column_rows[at]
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
    record.chosen, record.stirred, record.moved = adding, False, totals.step
    totals.cost += sign * record.cost
    if record.slot != NONE:
        totals.movable -= 1
        last = walk.movable[totals.movable]
        walk.columns[last].slot, walk.movable[record.slot] = record.slot, last
        record.slot = NONE
    make_movable(walk, column)
    if record.linked and walk.links[column].pool != NONE:
        walk.links[walk.links[column].pool].room -= sign
    if not record.listed:
        record.listed, walk.flipped[totals.flipped] = True, column
        totals.flipped += 1


@routine
def weigh(walk: Walk, row: int, more: int) -> None:
    entry = walk.rows[row]
    entry.weight += more
    if entry.spare <= 0:
        for at in range(walk.starts[row], walk.starts[row + 1]):
            record = walk.columns[walk.items[at]]
            record.score += more * (record.chosen or entry.spare < 0)

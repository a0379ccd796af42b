"""The table of a group of columns: what it can give the rows on its border, and at what cost.

Two tables make the table of both groups. A state is dropped if another gives each row as much for
no more, which loses nothing. A table that still outgrows the beam keeps the states of best rank.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pmu_planner.arrays import NONE, Floats, Ints
from pmu_planner.compiling.decorators import Records, allocating, inlined, routine

LINE = np.dtype(
    [
        ("row", np.int64),
        ("low", np.int64),  # With a lower sum from the group, the others cannot meet the row.
        ("high", np.int64),  # From this sum on, it is met whatever they do.
        ("left", np.int64),  # Its place on the borders of the two parts, or `NONE`.
        ("right", np.int64),
    ]
)
ROW = np.dtype(
    [
        ("low", np.int64),  # As above, for a group of no columns.
        ("high", np.int64),
        ("demand", np.int64),
        ("gain", np.float64),  # For ranking: the worth of each unit over the anchor's sum,
        ("loss", np.float64),  # and of each unit under it.
        ("place", np.int64),  # Scratch.
        ("shared", np.int64),  # Scratch.
    ]
)
STATE = np.dtype(
    [
        ("cost", np.int64),
        ("noise", np.float64),  # Breaks ties of rank.
        ("left", np.int32),  # The states of the two parts. For a column, whether it is chosen.
        ("right", np.int32),
    ]
)
PAIRS = 8
"""Pairs of states that a merge tries for each place in the beam."""


class Table(NamedTuple):
    lines: Records
    """The border."""
    sums: NDArray[np.int32]
    """By state and line, with a last line of zeros for `NONE`."""
    states: Records
    """By rank."""
    anchor: int
    """A state that is at least as good as the known solution's part here, or `NONE`."""
    whole: bool
    """No state was lost to the beam, here or in any part."""


@inlined
def write_line(lines: Records, at: int, row: int, low: int, high: int) -> None:
    line = lines[at]
    line.row, line.low, line.high, line.left, line.right = row, low, high, NONE, NONE


@routine
def _meet(
    rows: Records, left: Records, right: Records, shared: Records, border: Records
) -> tuple[int, int]:
    """List the rows on both borders, and the new border. Returns how many each has."""
    count = length = 0
    for at in range(len(right)):
        rows[right[at].row].place, rows[right[at].row].shared = at, False
    for at in range(len(left)):
        line, row = left[at], rows[left[at].row]
        low, high, other = line.low, line.high, row.place
        row.shared = other != NONE
        if row.shared:
            low, high = low + right[other].low - row.low, high + right[other].high - row.high
            write_line(shared, count, line.row, low, high)
            shared[count].left, shared[count].right, count = at, other, count + 1
        if low < high:
            write_line(border, length, line.row, low, high)
            border[length].left, border[length].right, length = at, other, length + 1
    for at in range(len(right)):
        line, row = right[at], rows[right[at].row]
        row.place = NONE
        if not row.shared:
            write_line(border, length, line.row, line.low, line.high)
            border[length].right, length = at, length + 1
    return count, length


@inlined
def _worth(rows: Records, row: int, change: int) -> float:
    return float(change * (rows[row].gain if change > 0 else rows[row].loss))


@routine
def _rank(rows: Records, table: Table, ranks: Floats) -> None:
    """Each state's cost, less the worth of its sums in the rows that are not shared."""
    for state in range(len(table.states)):
        ranks[state] = table.states[state].cost + table.states[state].noise
    for at in range(len(table.lines)):
        row, usual = table.lines[at].row, table.sums[table.anchor, at]
        for state in range(0 if rows[row].shared else len(table.states)):
            ranks[state] -= _worth(rows, row, table.sums[state, at] - usual)


@inlined
def _sum(lines: Records, at: int, left: Table, right: Table, one: int, other: int) -> int:
    line = lines[at]
    return int(min(left.sums[one, line.left] + right.sums[other, line.right], line.high))


class Queue(NamedTuple):
    """A binary heap of pairs of states, the least rank first."""

    ranks: Floats
    pairs: Ints


@routine
def _sink(queue: Queue, size: int, at: int, rank: float, pair: int) -> None:
    ranks, pairs = queue
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and ranks[child + 1] < ranks[child]
        if rank <= ranks[child]:
            break
        ranks[at], pairs[at], at = ranks[child], pairs[child], child
    ranks[at], pairs[at] = rank, pair


@routine
def _pair_up(
    rows: Records, shared: Records, left: Table, right: Table, ranks: Floats, queue: Queue
) -> int:
    """Queue the pairs that can meet the shared rows. If they are too many, the best ranked."""
    lefts, rights, size = len(left.states), len(right.states), 0
    _rank(rows, left, ranks[:lefts])
    _rank(rows, right, ranks[lefts:])
    for one in range(lefts):
        tried = rights if lefts * rights <= len(queue.ranks) else len(queue.ranks) // (6 * one + 6)
        for other in range(min(tried, rights, len(queue.ranks) - size)):
            rank, fits = ranks[one] + ranks[lefts + other], True
            for at in range(len(shared)):
                given = _sum(shared, at, left, right, one, other)
                if given < shared[at].low:
                    fits = False
                    break
                usual = _sum(shared, at, left, right, left.anchor, right.anchor)
                rank -= _worth(rows, shared[at].row, given - usual)
            queue.ranks[size], queue.pairs[size] = rank, one * rights + other
            size += fits
    for at in range(size // 2 - 1, -1, -1):
        _sink(queue, size, at, queue.ranks[at], queue.pairs[at])
    return size


@routine
def _enter(
    rows: Records, table: Table, marks: Ints, new: int, left: Table, right: Table, pair: int
) -> int:
    """Write the pair as state `new`. Returns the cheapest state that is at least as good.

    A state's mark has a bit for some sums that it reaches, which settles most comparisons at once.
    """
    lines, sums, states, state = table.lines, table.sums, table.states, table.states[new]
    one, other = state.left, state.right = divmod(pair, len(right.states))
    state.cost = left.states[one].cost + right.states[other].cost
    state.noise = left.states[one].noise + right.states[other].noise
    mark, best, dearest = 0, new, state.cost
    for at in range(len(lines)):
        sums[new, at] = _sum(lines, at, left, right, one, other)
        bar = 1 if rows[lines[at].row].demand > 0 or lines[at].low >= 0 else 0
        mark |= int(sums[new, at] >= bar) << (at % 62)
    marks[new] = mark
    for rival in range(new):
        if marks[rival] & mark == mark and states[rival].cost <= dearest:
            at = 0
            while at < len(lines) and sums[rival, at] >= sums[new, at]:
                at += 1
            if at == len(lines):
                best, dearest = rival, states[rival].cost - 1
                if not (one == left.anchor and other == right.anchor):
                    break
    return best


@allocating
def merged(rows: Records, left: Table, right: Table, beam: int) -> Table:
    lefts, rights = len(left.states), len(right.states)
    lines = np.empty(2 * len(left.lines) + len(right.lines), LINE)
    shared, border = lines[: len(left.lines)], lines[len(left.lines) :]
    count, length = _meet(rows, left.lines, right.lines, shared, border)
    room = min(lefts * rights, PAIRS * beam)
    ranks, numbers = np.empty(room + lefts + rights), np.empty(room + beam + 1, np.int64)
    queue, marks = Queue(ranks[:room], numbers[:room]), numbers[room:]
    size = _pair_up(rows, shared[:count], left, right, ranks[room:], queue)
    most = min(size, beam) + 1
    sums, states = np.zeros((most, length + 1), np.int32), np.empty(most, STATE)
    table, kept, anchor = Table(border[:length], sums, states, NONE, False), 0, NONE
    while size and kept < beam:
        kept += _enter(rows, table, marks, kept, left, right, queue.pairs[0]) == kept
        size -= 1
        _sink(queue, size, 0, queue.ranks[size], queue.pairs[size])
    if left.anchor != NONE:
        anchor = _enter(rows, table, marks, kept, left, right, left.anchor * rights + right.anchor)
        kept += anchor == kept
    whole = left.whole and right.whole and not size and room == lefts * rights
    return Table(table.lines, sums[:kept], states[:kept], anchor, whole)

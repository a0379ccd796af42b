"""The table of a group of columns: what it can give the rows on its border, and at what cost.

Two tables make the table of both groups. A state is dropped only if the other columns cannot make
up for it, or if another state gives each row as much for no more. That loses no optimum.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pmu_planner.arrays import NONE, Ints
from pmu_planner.compiling.decorators import Records, allocating, inlined, routine

LINE = np.dtype(
    [
        ("row", np.int32),
        ("low", np.int32),  # With a lower sum from the group, the others cannot meet the row.
        ("high", np.int32),  # From this sum on, it is met whatever they do.
        ("left", np.int32),  # Its place on the borders of the two parts, or `NONE`.
        ("right", np.int32),
    ]
)
ROW = np.dtype(
    [
        ("low", np.int64),  # As above, for a group of no columns.
        ("high", np.int64),
        ("demand", np.int64),
        ("place", np.int64),  # Scratch.
        ("shared", np.int64),  # Scratch.
    ]
)
STATE = np.dtype(
    [
        ("cost", np.int64),
        ("mark", np.int64),  # A bit for some sums that it reaches, which settles most comparisons.
        ("left", np.int32),  # The states of the two parts. For a column, whether it is chosen.
        ("right", np.int32),
    ]
)
PAIRS = 8
"""With more pairs of states than this for each that a table may have, it is not even tried."""


class Columns(NamedTuple):
    """The rows of each column, packed as in `Ragged`, with its coefficients there."""

    starts: Ints
    rows: Ints
    coefficients: Ints
    costs: Ints


class Table(NamedTuple):
    lines: Records
    """The border."""
    sums: NDArray[np.int32]
    """By state and line, with a last line of zeros for `NONE`."""
    states: Records
    whole: bool
    """If not, it had too many states, and says nothing."""


@inlined
def _write_line(lines: Records, at: int, row: int, low: int, high: int) -> None:
    line = lines[at]
    line.row, line.low, line.high, line.left, line.right = row, low, high, NONE, NONE


@allocating
def single(rows: Records, columns: Columns, column: int) -> Table:
    first, last = columns.starts[column], columns.starts[column + 1]
    lines, sums = np.empty(last - first, LINE), np.zeros((2, last - first + 1), np.int32)
    states, least, end, length = np.zeros(2, STATE), 0, 2, 0
    for at in range(first, last):
        row, coefficient = rows[columns.rows[at]], columns.coefficients[at]
        low, high = row.low + max(coefficient, 0), row.high + min(coefficient, 0)
        least, end = 1 if low > 0 else least, 1 if coefficient < low else end
        if low < high and row.high > 0:  # Else it is this column's alone, or always met.
            _write_line(lines, length, columns.rows[at], low, high)
            sums[0, length], sums[1, length] = min(0, high), min(coefficient, high)
            length += 1
    states[1].cost, states[1].left = columns.costs[column], 1
    return Table(lines[:length], sums[least:end], states[least:end], True)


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
            _write_line(shared, count, line.row, low, high)
            shared[count].left, shared[count].right, count = at, other, count + 1
        if low < high:
            _write_line(border, length, line.row, low, high)
            border[length].left, border[length].right, length = at, other, length + 1
    for at in range(len(right)):
        line, row = right[at], rows[right[at].row]
        row.place = NONE
        if not row.shared:
            _write_line(border, length, line.row, line.low, line.high)
            border[length].right, length = at, length + 1
    return count, length


@inlined
def _sum(lines: Records, at: int, left: Table, right: Table, one: int, other: int) -> int:
    line = lines[at]
    return int(min(left.sums[one, line.left] + right.sums[other, line.right], line.high))


@inlined
def _beats(table: Table, one: int, other: int) -> bool:
    first, second = table.states[one], table.states[other]
    if first.mark & second.mark != second.mark or first.cost > second.cost:
        return False
    at = 0
    while at < len(table.lines) and table.sums[one, at] >= table.sums[other, at]:
        at += 1
    return at == len(table.lines)


@inlined
def _enter(table: Table, new: int) -> int:
    """Keep the state `new` unless an earlier one beats it, and drop those that it beats.

    Returns how many states there are then.
    """
    for rival in range(new - 1, -1, -1):
        if _beats(table, rival, new):
            return new
    kept = 0
    for state in range(new + 1):
        if state == new or not _beats(table, new, state):
            if kept < state:
                source, target = table.states[state], table.states[kept]
                target.cost, target.mark = source.cost, source.mark
                target.left, target.right = source.left, source.right
                for at in range(len(table.lines)):
                    table.sums[kept, at] = table.sums[state, at]
            kept += 1
    return kept


@routine
def _pair_up(rows: Records, shared: Records, left: Table, right: Table, table: Table) -> int:
    """Enter the pairs that can meet the shared rows, until the table is full. Counts the states."""
    lines, count = table.lines, 0
    for one in range(len(left.states)):
        for other in range(len(right.states)):
            at = 0
            while at < len(shared) and _sum(shared, at, left, right, one, other) >= shared[at].low:
                at += 1
            if at < len(shared):
                continue
            state, mark = table.states[count], 0
            for at in range(len(lines)):
                table.sums[count, at] = _sum(lines, at, left, right, one, other)
                bar = 1 if rows[lines[at].row].demand > 0 or lines[at].low >= 0 else 0
                mark |= int(table.sums[count, at] >= bar) << (at % 62)
            state.cost, state.mark = left.states[one].cost + right.states[other].cost, mark
            state.left, state.right = one, other
            count = _enter(table, count)
            if count == len(table.states):
                return count
    return count


@allocating
def merged(rows: Records, left: Table, right: Table, most: int) -> Table:
    """It is whole if both parts are, and it never has more than `most` states on the way."""
    pairs = len(left.states) * len(right.states)
    if not (left.whole and right.whole) or pairs > PAIRS * most:
        return Table(left.lines, left.sums, left.states, False)
    lines = np.empty(2 * len(left.lines) + len(right.lines), LINE)
    shared, border = lines[: len(left.lines)], lines[len(left.lines) :]
    count, length = _meet(rows, left.lines, right.lines, shared, border)
    room = min(pairs, most) + 1
    sums, states = np.zeros((room, length + 1), np.int32), np.empty(room, STATE)
    count = _pair_up(rows, shared[:count], left, right, Table(border[:length], sums, states, True))
    return Table(border[:length], sums[:count], states[:count], count < room)

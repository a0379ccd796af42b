"""Dynamic programming over a 0-1 programme: tables are merged until one holds every column."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Floats, Ints, Mask
from pmu_planner.compiling.decorators import Records, allocating, kernel
from pmu_planner.setcover.kernels.tables import LINE, STATE, Table, merged, write_line


class Columns(NamedTuple):
    """The rows of each column, packed as in `Ragged`, with its coefficients there."""

    starts: Ints
    rows: Ints
    coefficients: Ints
    costs: Ints
    noise: Floats


@allocating
def _single(rows: Records, columns: Columns, column: int, known: int) -> Table:
    """The table of one column, whose value in the known solution is 0, 1 or `NONE`."""
    first, last = columns.starts[column], columns.starts[column + 1]
    lines, sums = np.empty(last - first, LINE), np.zeros((2, last - first + 1), np.int32)
    states, least, end, length = np.zeros(2, STATE), 0, 2, 0
    for at in range(first, last):
        row, coefficient = rows[columns.rows[at]], columns.coefficients[at]
        low, high = row.low + max(coefficient, 0), row.high + min(coefficient, 0)
        least, end = 1 if low > 0 else least, 1 if coefficient < low else end
        if low < high and row.high > 0:  # Else it is this column's alone, or always met.
            write_line(lines, length, columns.rows[at], low, high)
            sums[0, length], sums[1, length] = min(0, high), min(coefficient, high)
            length += 1
    states[1].cost, states[1].noise = columns.costs[column], columns.noise[column]
    states[1].left = 1
    anchor = NONE if known == NONE else known - least
    return Table(lines[:length], sums[least:end], states[least:end], anchor, True)


@kernel
def sweep(
    rows: Records, columns: Columns, merges: Ints, beam: int, chosen: Mask, is_known: bool
) -> bool:
    """Write the best solution found to `chosen`, and tell whether it is proved the optimum.

    If `chosen` is known to be a solution, the result costs no more. Otherwise the sweep gives up
    once it loses a state. Only whole numbers decide what is dropped from a whole table.
    """
    width = len(chosen)
    tables = [_single(rows, columns, 0, int(chosen[0]) if is_known else NONE)]
    for column in range(1, width):
        tables.append(_single(rows, columns, column, int(chosen[column]) if is_known else NONE))
    for merge in range(len(merges)):
        left, right = tables[merges[merge, 0]], tables[merges[merge, 1]]
        if not (len(left.states) and len(right.states)):
            return False
        table = merged(rows, left, right, beam)
        if not (is_known or table.whole):
            return False
        for part in merges[merge]:  # Its sums take much room, and only its states are read again.
            tables[part] = Table(table.lines, tables[0].sums, tables[part].states, NONE, False)
        tables.append(table)
    last, picks = tables[-1], np.zeros(len(tables), np.int64)
    if not len(last.states):
        return False
    for state in range(len(last.states)):
        if last.states[state].cost < last.states[picks[-1]].cost:
            picks[-1] = state
    for group in range(len(tables) - 1, -1, -1):
        picked = tables[group].states[picks[group]]
        if group < width:
            chosen[group] = picked.left == 1
        else:
            picks[merges[group - width, 0]] = picked.left
            picks[merges[group - width, 1]] = picked.right
    return last.whole

"""Groups of columns whose tables are whole, written out as the columns of a smaller programme.

One state of a group is its *base*, and each other state is an *option*: a column that costs the
difference, and gives each row the difference. At most one option of a group may be taken.
"""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.compiling.decorators import Records, allocating, kernel, routine
from pmu_planner.setcover.kernels.tables import Columns, Table, merged, single

TOO_LARGE = 2**40


class Options(NamedTuple):
    exist: bool
    """False if some group has no state, and so the programme no solution."""
    base: Mask
    """The old columns that are chosen where no option is."""
    demands: Ints
    """What the bases leave of each row's demand. Nothing, for a row within a group."""
    groups: Ints
    costs: Ints
    terms: Ints
    """Lines of an option, a row, and the option's coefficient there."""
    flips: Ints
    """Lines of an option, and an old column in which it differs from the base."""


@allocating
def _tabulate(rows: Records, columns: Columns, merges: Ints, most: int) -> list[Table]:
    """The table of each column, and then of each merge. The list ends at any without a state."""
    width, tables = len(columns.costs), [single(rows, columns, 0)]
    for group in range(1, width + len(merges)):
        if not len(tables[-1].states):
            break
        if group < width:
            tables.append(single(rows, columns, group))
        else:
            left, right = tables[merges[group - width, 0]], tables[merges[group - width, 1]]
            tables.append(merged(rows, left, right, most))
    return tables


@routine
def _most_usual(table: Table) -> int:
    """The state that differs from the others in the fewest sums, and so leaves the fewest terms."""
    best, fewest = 0, TOO_LARGE
    for state in range(len(table.states)):
        differences = 0
        for other in range(len(table.states)):
            for at in range(len(table.lines)):
                differences += table.sums[state, at] != table.sums[other, at]
        if differences < fewest:
            best, fewest = state, differences
    return best


@allocating
def _splits(tables: list[Table], merges: Ints, row_worth: int) -> Mask:
    """The groups whose parts make a smaller programme, where a row is worth so many options."""
    width = len(merges) + 1
    sizes, splits = np.empty(len(tables), np.int64), np.zeros(len(tables), np.bool_)
    for group in range(len(tables)):
        table = tables[group]
        # A group brings a row of its own, and shares each row on its border with another.
        size = len(table.states) + row_worth * (2 + len(table.lines)) // 2
        sizes[group] = size if table.whole else TOO_LARGE
        if group >= width:
            parts = sizes[merges[group - width, 0]] + sizes[merges[group - width, 1]]
            splits[group], sizes[group] = parts < sizes[group], min(parts, sizes[group])
    return splits


@allocating
def _pick_bases(tables: list[Table], merges: Ints, splits: Mask, picks: Ints, base: Mask) -> Ints:
    """Returns the *home* of each group: the largest that holds it and is not split."""
    width, homes = len(base), np.full(len(tables), NONE)
    for group in range(len(tables) - 1, -1, -1):
        if homes[group] == NONE:
            if splits[group]:
                continue
            homes[group], picks[group] = group, _most_usual(tables[group])
        picked = tables[group].states[picks[group]]
        if group < width:
            base[group] = picked.left == 1
        else:
            left, right = merges[group - width, 0], merges[group - width, 1]
            picks[left], picks[right] = picked.left, picked.right
            homes[left] = homes[right] = homes[group]
    return homes


@routine
def _write_terms(table: Table, base: int, state: int, option: int, terms: Ints, end: int) -> int:
    for at in range(len(table.lines)):
        terms[end, 0], terms[end, 1] = option, table.lines[at].row
        terms[end, 2] = table.sums[state, at] - table.sums[base, at]
        end += terms[end, 2] != 0
    return end


@allocating
def _write_flips(
    tables: list[Table], merges: Ints, picks: Ints, stack: Ints, option: int, flips: Ints, end: int
) -> int:
    """Follow the group and state on the `stack` down to the columns, wherever it leaves `picks`."""
    width, size = len(merges) + 1, 1
    while size:
        size -= 1
        group, state = stack[size, 0], stack[size, 1]
        if state == picks[group]:
            continue
        if group < width:
            flips[end, 0], flips[end, 1], end = option, group, end + 1
        else:
            record = tables[group].states[state]
            stack[size, 0], stack[size, 1] = merges[group - width, 0], record.left
            stack[size + 1, 0], stack[size + 1, 1] = merges[group - width, 1], record.right
            size += 2
    return end


@kernel
def list_options(
    rows: Records, columns: Columns, merges: Ints, most: int, row_worth: int
) -> Options:
    """No group has more than `most` states. With no option left, the base is the optimum."""
    width, tables = len(columns.costs), _tabulate(rows, columns, merges, most)
    base, demands = np.zeros(width, np.bool_), np.zeros(len(rows), np.int64)
    exist, picks = len(tables[-1].states) > 0, np.empty(len(tables), np.int64)
    homes = picks[:0]
    if exist:
        homes = _pick_bases(tables, merges, _splits(tables, merges, row_worth), picks, base)
    count = term_count = flip_count = 0
    for group in range(len(homes)):
        if group < width:
            flip_count += len(tables[homes[group]].states)
        if homes[group] == group:
            table = tables[group]
            count += len(table.states) - 1
            term_count += len(table.states) * len(table.lines)
            for at in range(len(table.lines)):
                demands[table.lines[at].row] = rows[table.lines[at].row].demand
    groups, costs = np.empty(count, np.int64), np.empty(count, np.int64)
    terms, flips = np.empty((term_count, 3), np.int64), np.empty((flip_count, 2), np.int64)
    stack, option, term_count, flip_count = np.empty((width + 1, 2), np.int64), 0, 0, 0
    for group in range(len(homes)):
        if homes[group] != group:
            continue
        table, pick = tables[group], picks[group]
        for at in range(len(table.lines)):
            demands[table.lines[at].row] -= table.sums[pick, at]
        for state in range(len(table.states)):
            if state != pick:
                groups[option] = group
                costs[option] = table.states[state].cost - table.states[pick].cost
                term_count = _write_terms(table, pick, state, option, terms, term_count)
                stack[0, 0], stack[0, 1] = group, state
                flip_count = _write_flips(tables, merges, picks, stack, option, flips, flip_count)
                option += 1
    return Options(exist, base, demands, groups, costs, terms[:term_count], flips[:flip_count])

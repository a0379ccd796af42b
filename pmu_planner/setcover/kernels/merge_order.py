"""An order in which to merge the columns into ever larger groups, keeping their borders short.

A group's *border* is the rows that it shares with other groups. Closing a row merges all the groups
that it touches, and the rows go in the order of least border: minimum-degree elimination.
"""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.compiling.decorators import allocating, kernel, routine
from pmu_planner.setcover.kernels.crossing import leader_of
from pmu_planner.setcover.kernels.matrix import transpose

MOST_WORK = 400_000_000
"""Groups times border rows, over all surveys. Only long rows use it up, which no order helps."""


class Groups(NamedTuple):
    """Each column is a group, and each merge makes the next."""

    leaders: Ints
    """For each group, one that it has been merged into, or itself."""
    touching: Ints
    """For each row, how many groups it touches."""
    near: Ints
    """The groups that touch the row in hand, the longest border first."""
    rows: Ints
    """The rows on their borders."""
    counts: Ints
    """Scratch: for each of those rows, how many of them it touches."""
    listed: Mask


@allocating
def _survey(groups: Groups, borders: list[Ints], columns: Ints) -> tuple[int, int]:
    """Fill in `near`, `rows` and `counts` for a row. Returns the lengths of the first two."""
    near, count, size = groups.near, 0, 0
    for column in columns:
        group = leader_of(groups.leaders, column)
        if groups.listed[group]:
            continue
        groups.listed[group], at = True, count
        while at and len(borders[near[at - 1]]) < len(borders[group]):
            near[at], at = near[at - 1], at - 1
        near[at], count = group, count + 1
        for row in borders[group]:
            groups.rows[size] = row
            size += groups.counts[row] == 0
            groups.counts[row] += 1
    for at in range(count):
        groups.listed[near[at]] = False
    return count, size


@routine
def _border_length(groups: Groups, size: int) -> int:
    length = 0
    for row in groups.rows[:size]:
        length += groups.counts[row] < groups.touching[row]
        groups.counts[row] = 0
    return length


@routine
def _close(groups: Groups, size: int, border: Ints, lengths: Ints) -> None:
    """Write the border of the surveyed groups as one. The `lengths` of its rows are now unknown."""
    length = 0
    for row in groups.rows[:size]:
        groups.touching[row] -= groups.counts[row] - 1
        groups.counts[row], lengths[row] = 0, NONE
        if groups.touching[row] > 1:
            border[length] = row
            length += 1


@allocating
def _merge(groups: Groups, count: int, border: Ints, borders: list[Ints], merges: Ints) -> None:
    merged = groups.near[0]
    for at in range(1, count):
        other, new = groups.near[at], len(borders)
        merges[new, 0], merges[new, 1] = merged, other
        groups.leaders[merged] = groups.leaders[other] = new
        borders.append(border)
        merged = new


@kernel
def merge_order(starts: Ints, items: Ints, width: int, open_rows: Ints) -> Ints:
    """The two parts of each group after the columns, of which the last holds them all.

    `open_rows` lists every row, in the order that breaks ties. It is used up.
    """
    height, left, work = len(open_rows), len(open_rows), 0
    leaders, touching = np.arange(2 * width), np.empty(height, np.int64)
    near, rows = np.empty(width, np.int64), np.empty(height + 1, np.int64)
    counts, listed = np.zeros(height, np.int64), np.zeros(2 * width, np.bool_)
    groups = Groups(leaders, touching, near, rows, counts, listed)
    merges, lengths = np.empty((2 * width - 1, 2), np.int64), np.full(height, NONE)
    for row in range(height):
        touching[row] = starts[row + 1] - starts[row]
    column_starts, column_rows = transpose(starts, items, width)
    borders = [column_rows[: column_starts[1]]]
    for column in range(1, width):
        borders.append(column_rows[column_starts[column] : column_starts[column + 1]])
    while left:
        shortest, before, left = height, left, 0
        for at in range(before):
            row = open_rows[left] = open_rows[at]
            if touching[row] > 1 and work < MOST_WORK:
                if lengths[row] == NONE:
                    count, size = _survey(groups, borders, items[starts[row] : starts[row + 1]])
                    lengths[row], work = _border_length(groups, size), work + count * size
                shortest, left = min(shortest, lengths[row]), left + 1
        for row in open_rows[:left]:
            if NONE < lengths[row] <= max(shortest + shortest // 8, 3):
                count, size = _survey(groups, borders, items[starts[row] : starts[row + 1]])
                border = np.empty(lengths[row], np.int64)
                _close(groups, size, border, lengths)
                _merge(groups, count, border, borders, merges)
    count = 0
    for group in range(len(borders)):
        if leaders[group] == group:
            near[count], count = group, count + 1
    _merge(groups, count, np.empty(0, np.int64), borders, merges)
    return merges[width:]

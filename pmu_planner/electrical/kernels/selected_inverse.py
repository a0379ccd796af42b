"""Entries of a sparse matrix's inverse from its LU factors (Takahashi; Erisman and Tinney)."""

import numpy as np

from pmu_planner.arrays import Ints
from pmu_planner.compiling.decorators import kernel
from pmu_planner.model.electrical_data import Complexes


@kernel
def filled_pattern(starts: Ints, items: Ints) -> tuple[Ints, Ints]:
    """The rows of a pattern with all that elimination in order adds to it, each unsorted."""
    size = len(starts) - 1
    ends, uppers = np.zeros(size + 1, np.int64), np.zeros(size, np.int64)
    filled = np.empty(len(items) + 2 * size, np.int64)
    seen, row = np.full(size, -1), np.empty(size, np.int64)
    for line in range(size):
        count = 0
        for at in range(starts[line], starts[line + 1]):
            seen[items[at]], row[count] = line, items[at]
            count += 1
        done = 0
        while done < count:
            pivot = row[done]
            done += 1
            if pivot < line:
                for at in range(uppers[pivot], ends[pivot + 1]):
                    if seen[filled[at]] != line:
                        seen[filled[at]], row[count] = line, filled[at]
                        count += 1
        if ends[line] + count > len(filled):
            longer = np.empty(len(filled) * 3 // 2 + count, np.int64)
            for at in range(ends[line]):
                longer[at] = filled[at]
            filled = longer
        ends[line + 1] = ends[line] + count
        low, high = ends[line], ends[line + 1]
        for at in range(count):
            if row[at] <= line:
                filled[low] = row[at]
                low += 1
            else:
                high -= 1
                filled[high] = row[at]
        uppers[line] = low
    return ends, filled[: ends[size]]


@kernel
def selected_inverse(
    starts: Ints,
    items: Ints,
    lower: tuple[Ints, Ints, Complexes],
    upper: tuple[Ints, Ints, Complexes],
) -> Complexes:
    """For each place (i, j) of a filled pattern with sorted rows, entry (j, i) of the inverse.

    `lower` holds the columns of L and `upper` the rows of U. L's columns list every place of the
    pattern below the diagonal, zeros too. Going backwards, each pivot needs only later entries.
    """
    size = len(starts) - 1
    inverse = np.zeros(len(items), np.complex128)
    ratios, sums = np.zeros(size, np.complex128), np.zeros(size, np.complex128)
    reached = starts[1:].copy()  # In each row, the entries from here on are known.
    for pivot in range(size - 1, -1, -1):
        own = 0j
        for at in range(upper[0][pivot], upper[0][pivot + 1]):
            if upper[1][at] == pivot:
                own = 1 / upper[2][at]
        for at in range(upper[0][pivot], upper[0][pivot + 1]):
            ratios[upper[1][at]] = upper[2][at] * own
        diagonal = starts[pivot]
        while items[diagonal] != pivot:
            diagonal += 1
        for at in range(diagonal + 1, starts[pivot + 1]):
            sums[items[at]] = 0
        for below in range(lower[0][pivot], lower[0][pivot + 1]):
            line, factor, total = lower[1][below], lower[2][below], 0j
            for at in range(reached[line], starts[line + 1]):
                total -= ratios[items[at]] * inverse[at]
                sums[items[at]] -= factor * inverse[at]
            reached[line] -= 1
            inverse[reached[line]] = total
            own -= total * factor
        for at in range(diagonal + 1, starts[pivot + 1]):
            inverse[at] = sums[items[at]]
        for at in range(upper[0][pivot], upper[0][pivot + 1]):
            ratios[upper[1][at]] = 0
        inverse[diagonal], reached[pivot] = own, diagonal
    return inverse

"""What a set of readings says, as a triangular factor R that Givens rotations keep up to date.

RᴴR is HᴴWH, which is never formed. Buses are numbered in the order of their elimination. R has
room for every reading that could be added, so adding one changes no pattern.
"""

import math
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Floats, Ints, Mask
from pmu_planner.compiling.decorators import inlined, kernel, routine
from pmu_planner.model.electrical_data import Complexes

PRIOR = 1e-6
"""The weight of knowing nothing of a voltage. It outweighs what rounding leaves of a zero."""
SPENT = (3 * PRIOR) ** 2
"""What remains of a row is dropped once it says no more than that."""


class Groups(NamedTuple):
    """Weighted rows of H, in groups that come together: all that one PMU reads, for example."""

    first_rows: Ints
    starts: Ints
    buses: Ints
    values: Complexes


class Factor(NamedTuple):
    """The rows of R, each sorted, so that it starts with its real and positive diagonal."""

    starts: Ints
    buses: Ints
    values: Complexes
    kept: Complexes
    """`values` before the trial in hand."""
    unknown: Mask
    """The other buses' voltages count as known exactly."""
    work: Complexes
    """Zeros, between calls."""
    changed: Mask
    changes: Ints
    """The number of rows that the trial has changed, then those rows."""

    @classmethod
    def blank(cls, starts: Ints, buses: Ints) -> "Factor":
        size = len(starts) - 1
        return cls(
            starts,
            buses,
            values=np.zeros(len(buses), complex),
            kept=np.zeros(len(buses), complex),
            unknown=np.zeros(size, np.bool_),
            work=np.zeros(size, complex),
            changed=np.zeros(size, np.bool_),
            changes=np.zeros(size + 1, np.int64),
        )


@inlined
def _square(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@routine
def _rotate_in(factor: Factor, pivot: int) -> None:
    """Move the row in `work`, which starts at this bus, into R."""
    starts, buses, values, work = factor.starts, factor.buses, factor.values, factor.work
    while pivot != NONE:
        if not factor.changed[pivot]:
            factor.changed[pivot] = True
            factor.changes[0] += 1
            factor.changes[factor.changes[0]] = pivot
        first, end = starts[pivot], starts[pivot + 1]
        length = math.sqrt(values[first].real ** 2 + _square(work[pivot]))
        cosine, sine = values[first].real / length, work[pivot] * (1 / length)
        values[first], work[pivot] = length, 0
        pivot, left = NONE, 0.0
        for at in range(first + 1, end):
            bus = buses[at]
            old, new = values[at], work[bus]
            if old != 0 or new != 0:
                values[at] = cosine * old + sine.conjugate() * new
                work[bus] = cosine * new - sine * old
                left += _square(work[bus])
                if pivot == NONE:
                    pivot = bus
        if left < SPENT:
            for at in range(first + 1, end):
                work[buses[at]] = 0
            return


@inlined
def _load(factor: Factor, groups: Groups, row: int) -> int:
    """Put a row of H into `work`. Returns its first bus, or `NONE` if it holds no unknown one."""
    first = len(factor.work)
    for at in range(groups.starts[row], groups.starts[row + 1]):
        bus = groups.buses[at]
        if factor.unknown[bus]:
            factor.work[bus] = groups.values[at]
            first = min(first, bus)
    return first if first < len(factor.work) else NONE


@routine
def add_group(factor: Factor, groups: Groups, group: int) -> None:
    for row in range(groups.first_rows[group], groups.first_rows[group + 1]):
        _rotate_in(factor, _load(factor, groups, row))


@routine
def end_trial(factor: Factor, keep: bool) -> None:
    """Keep, or take back, all that was added since the last call."""
    source, copy = (factor.values, factor.kept) if keep else (factor.kept, factor.values)
    for change in range(1, factor.changes[0] + 1):
        pivot = factor.changes[change]
        factor.changed[pivot] = False
        for at in range(factor.starts[pivot], factor.starts[pivot + 1]):
            copy[at] = source[at]
    factor.changes[0] = 0


@inlined
def _eliminate(factor: Factor, pivot: int) -> tuple[complex, int]:
    """One step of multiplying the row in `work` by R⁻¹: the entry at this bus, and the next bus."""
    buses, values, work = factor.buses, factor.values, factor.work
    first, following = factor.starts[pivot], NONE
    entry = work[pivot] * (1 / values[first].real)
    work[pivot] = 0
    for at in range(first + 1, factor.starts[pivot + 1]):
        work[buses[at]] -= entry * values[at]
        if following == NONE and work[buses[at]] != 0:
            following = buses[at]
    return entry, following


@routine
def variance(factor: Factor, pivot: int) -> float:
    """Of one bus's voltage: the squared length of its row of R⁻¹, a sum without cancellation."""
    factor.work[pivot], total = 1, 0.0
    while pivot != NONE:
        entry, pivot = _eliminate(factor, pivot)
        total += _square(entry)
    return total


@kernel
def covariances(factor: Factor, pivot: int) -> Complexes:
    """Of every voltage with that of one bus: its column of (RᴴR)⁻¹."""
    starts, buses, values = factor.starts, factor.buses, factor.values
    column = np.zeros(len(factor.work), np.complex128)
    column[pivot] = 1
    for bus in range(pivot, len(column)):
        if column[bus] != 0:
            column[bus] *= 1 / values[starts[bus]].real
            for at in range(starts[bus] + 1, starts[bus + 1]):
                column[buses[at]] -= column[bus] * values[at].conjugate()
    for bus in range(len(column) - 1, -1, -1):
        if factor.unknown[bus]:
            for at in range(starts[bus] + 1, starts[bus + 1]):
                column[bus] -= values[at] * column[buses[at]]
            column[bus] *= 1 / values[starts[bus]].real
    return column


@kernel
def responses(groups: Groups, voltages: Complexes, chosen: Ints) -> Floats:
    """For each group, the squared length of what its weighted readings make of these voltages."""
    found = np.zeros(len(chosen))
    for number in range(len(chosen)):
        for row in range(groups.first_rows[chosen[number]], groups.first_rows[chosen[number] + 1]):
            reading = 0j
            for at in range(groups.starts[row], groups.starts[row + 1]):
                reading += groups.values[at] * voltages[groups.buses[at]]
            found[number] += _square(reading)
    return found


@kernel
def forget(factor: Factor, unknown: Ints) -> None:
    """Start afresh, with these buses unknown and all others known."""
    for bus in range(len(factor.unknown)):
        factor.unknown[bus] = False
    for bus in unknown:
        factor.unknown[bus] = True
        for at in range(factor.starts[bus], factor.starts[bus + 1]):
            factor.values[at] = factor.kept[at] = PRIOR if at == factor.starts[bus] else 0


@kernel
def add_groups(factor: Factor, groups: Groups, chosen: Ints) -> None:
    for group in chosen:
        add_group(factor, groups, group)
    end_trial(factor, True)


class _Lines(NamedTuple):
    """A few rows times R⁻¹. A bus takes a place in all of them once one has an entry for it."""

    values: Complexes
    places: Ints
    buses: Ints


@routine
def _express(factor: Factor, pivot: int, lines: _Lines, line: int, used: int) -> int:
    """Move `work` times R⁻¹ into a line. Returns how many places are then in use."""
    while pivot != NONE:
        if lines.places[pivot] == NONE:
            lines.places[pivot], lines.buses[used] = used, pivot
            for other in range(len(lines.values)):
                lines.values[other, used] = 0
            used += 1
        place = lines.places[pivot]
        lines.values[line, place], pivot = _eliminate(factor, pivot)
    return used


@routine
def _project_out(lines: Complexes, count: int, used: int) -> float:
    """The squared length of what the first lines leave of the next, by modified Gram-Schmidt."""
    length = 0.0
    for line in range(count + 1):
        length = 0.0
        for at in range(used):
            length += _square(lines[line, at])
        for later in range(line + 1, count + 1):
            share = 0j
            for at in range(used):
                share += lines[later, at] * lines[line, at].conjugate()
            share *= 1 / length
            for at in range(used):
                lines[later, at] -= share * lines[line, at]
    return length


@kernel
def variances_with(factor: Factor, groups: Groups, bus: int, starts: Ints, items: Ints) -> Floats:
    """The bus's variance with each list of groups in turn, by projection. R stays as it is.

    Times R⁻¹, the voltage and the readings are sums of independent errors of size one, and each
    reading has one more of its own. The variance is what the readings leave of the voltage.
    """
    found, first_rows, most = np.empty(len(starts) - 1), groups.first_rows, 0
    for trial in range(len(found)):
        count = 0
        for group in items[starts[trial] : starts[trial + 1]]:
            count += first_rows[group + 1] - first_rows[group]
        most = max(most, count)
    # The first places are the readings' own errors. The last line keeps the voltage.
    size = most + len(factor.work)
    values = np.empty((most + 2, size), np.complex128)
    lines = _Lines(values, np.full(size, NONE), np.empty(size, np.int64))
    factor.work[bus] = 1
    kept = _express(factor, bus, lines, most + 1, most)
    for trial in range(len(found)):
        count, used = 0, kept
        for group in items[starts[trial] : starts[trial + 1]]:
            for row in range(first_rows[group], first_rows[group + 1]):
                for at in range(used):
                    values[count, at] = 1 if at == count else 0
                used = _express(factor, _load(factor, groups, row), lines, count, used)
                count += 1
        for at in range(used):
            values[count, at] = 0 if at < most else values[most + 1, at]
        found[trial] = _project_out(values, count, used)
        for at in range(kept, used):
            lines.places[lines.buses[at]] = NONE
    return found


@kernel
def add_while_short(factor: Factor, groups: Groups, bus: int, limit: float, trials: Ints) -> Floats:
    """Add each group in turn that leaves the bus's variance above the limit. Returns each's."""
    found = np.empty(len(trials))
    for at in range(len(trials)):
        add_group(factor, groups, trials[at])
        found[at] = variance(factor, bus)
        end_trial(factor, found[at] > limit)
    return found


@kernel
def variances_above(factor: Factor, limits: Floats) -> Floats:
    """Each bus's variance where that is above its limit. Elsewhere, a bound within the limit.

    A voltage is its row's own error plus a sum of later voltages, whose bounds give its bound.
    """
    deviations = np.zeros(len(limits))
    for bus in range(len(limits) - 1, -1, -1):
        first, inherited = factor.starts[bus], 0.0
        for at in range(first + 1, factor.starts[bus + 1]):
            inherited += math.sqrt(_square(factor.values[at])) * deviations[factor.buses[at]]
        bound = (1 + inherited**2) / factor.values[first].real ** 2
        deviations[bus] = math.sqrt(bound if bound <= limits[bus] else variance(factor, bus))
    for bus in range(len(limits)):
        deviations[bus] *= deviations[bus]
    return deviations

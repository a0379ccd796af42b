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


@routine
def add_group(factor: Factor, groups: Groups, group: int) -> None:
    for row in range(groups.first_rows[group], groups.first_rows[group + 1]):
        first = len(factor.work)
        for at in range(groups.starts[row], groups.starts[row + 1]):
            bus = groups.buses[at]
            if factor.unknown[bus]:
                factor.work[bus] = groups.values[at]
                first = min(first, bus)
        if first < len(factor.work):
            _rotate_in(factor, first)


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


@routine
def variance(factor: Factor, pivot: int) -> float:
    """Of one bus's voltage: the squared length of its row of R⁻¹, a sum without cancellation."""
    starts, buses, values, work = factor.starts, factor.buses, factor.values, factor.work
    work[pivot], total = 1, 0.0
    while pivot != NONE:
        first, end = starts[pivot], starts[pivot + 1]
        entry = work[pivot] * (1 / values[first].real)
        total += _square(entry)
        work[pivot], pivot = 0, NONE
        for at in range(first + 1, end):
            work[buses[at]] -= entry * values[at]
            if pivot == NONE and work[buses[at]] != 0:
                pivot = buses[at]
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


@kernel
def variances_with(factor: Factor, groups: Groups, bus: int, starts: Ints, items: Ints) -> Floats:
    """The bus's variance with each list of groups in turn. None of them stays."""
    found = np.empty(len(starts) - 1)
    for trial in range(len(found)):
        for at in range(starts[trial], starts[trial + 1]):
            add_group(factor, groups, items[at])
        found[trial] = variance(factor, bus)
        end_trial(factor, False)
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

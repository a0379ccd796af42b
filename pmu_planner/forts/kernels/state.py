"""What is observed so far, and the two moves that change it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pmu_planner.arrays import NONE, Ints
from pmu_planner.compiling.decorators import Records, inlined, kernel

SLICE = 1_000_000
"""Long kernels return after about this many reveals, so that Stop gets its turn."""

# A record's neighbours in the other tables are `entries[first:last]`. A failure parks an entry
# just past `last`. Flags marked as scratch are cleared by whoever sets them.
BUS = np.dtype(
    [
        ("first_equation", np.uint32),
        ("last_equation", np.uint32),
        ("first_column", np.uint32),
        ("last_column", np.uint32),
        ("measured", np.int32),  # By how many placed columns.
        ("source", np.int32),  # The equation that revealed the bus, unless it is measured.
        ("required", np.bool_),
        ("dark", np.bool_),
        ("watched", np.bool_),  # Scratch: a decisive column measures it.
        ("queued", np.bool_),  # Scratch.
    ],
    align=True,
)

EQUATION = np.dtype(
    [
        ("first", np.uint32),
        ("last", np.uint32),
        ("unknowns", np.int32),  # How many of its buses are dark. Always exact.
        ("reveals", np.int32),  # The bus that it last revealed.
        ("hidden", np.int32),  # The bus that it cannot reveal.
        ("in_use", np.bool_),
        ("scanned", np.bool_),  # Scratch.
    ],
    align=True,
)

COLUMN = np.dtype(
    [
        ("first", np.uint32),
        ("last", np.uint32),
        ("placed", np.bool_),
        ("lost", np.bool_),  # It is part of the PMU that has failed.
        ("owed", np.bool_),  # It was placed when it was lost.
        ("decisive", np.bool_),  # Scratch: it is known to observe all that is missing.
        ("listed", np.bool_),  # Scratch.
    ],
    align=True,
)

TALLY = np.dtype(
    [
        ("missing", np.int64),  # Buses that are required and dark.
        ("revealed", np.int64),  # The length of the trail.
        ("work", np.int64),  # All reveals so far, by which long kernels know when to pause.
        ("decided", np.bool_),  # A decisive column has nothing dark left to measure.
        ("joint", np.bool_),
    ],
    align=True,
)

MATCH = np.dtype(
    [
        ("member", np.int32),  # Two work lists, by position.
        ("rematched", np.int32),
        ("reached_from", np.int32),  # The equation through which a search came to this bus.
        ("reached", np.bool_),
    ],
    align=True,
)


class State(NamedTuple):
    buses: Records
    equations: Records
    columns: Records
    entries: NDArray[np.uint32]
    """Unsigned, like the places in it, which spares every look-up a test for a negative index."""
    tally: Records
    """One record."""
    trail: Ints
    """The buses revealed by the latest move, in order."""
    darkened: Ints
    """The buses that the latest move darkened."""
    matching: Records
    """Scratch space for the joint rule."""


@kernel
def fill_tables(
    state: State, column_starts: Ints, measured: Ints, equation_starts: Ints, terms: Ints
) -> None:
    """Enter the buses of each column and equation, and the columns and equations of each bus."""
    buses, entries, end = state.buses, state.entries, len(measured) + len(terms)
    for at, bus in enumerate(measured):
        entries[at] = bus
        buses[bus].last_column += 1
    for at, bus in enumerate(terms):
        entries[len(measured) + at] = bus
        buses[bus].last_equation += 1
    for bus in range(len(buses)):
        record = buses[bus]
        middle = end + record.last_equation
        record.first_equation = record.last_equation = end
        end = middle + record.last_column
        record.first_column = record.last_column = middle
        record.source = NONE
    for column in range(len(state.columns)):
        record = state.columns[column]
        record.first, record.last = column_starts[column], column_starts[column + 1]
        for at in range(record.first, record.last):
            entries[buses[entries[at]].last_column] = column
            buses[entries[at]].last_column += 1
    for equation in range(len(state.equations)):
        record = state.equations[equation]
        record.first = len(measured) + equation_starts[equation]
        record.last = len(measured) + equation_starts[equation + 1]
        record.reveals = NONE
        for at in range(record.first, record.last):
            entries[buses[entries[at]].last_equation] = equation
            buses[entries[at]].last_equation += 1


@inlined
def _adds_nothing(state: State, column: int) -> bool:
    """Whether all that the column measures is observed."""
    at, last = state.columns[column].first, state.columns[column].last
    while at < last and not state.buses[state.entries[at]].dark:
        at += 1
    return at == last


@inlined
def reveal(state: State, bus: int, source: int) -> None:
    record, tally = state.buses[bus], state.tally[0]
    record.dark = False
    record.source = source
    if source != NONE:
        state.equations[source].reveals = bus
    state.trail[tally.revealed] = bus
    tally.revealed += 1
    tally.work += 1
    tally.missing -= record.required
    for at in range(record.first_equation, record.last_equation):
        state.equations[state.entries[at]].unknowns -= 1
    if record.watched:
        for at in range(record.first_column, record.last_column):
            if state.columns[state.entries[at]].decisive and _adds_nothing(
                state, state.entries[at]
            ):
                tally.decided = True


@inlined
def darken(state: State, bus: int) -> None:
    record = state.buses[bus]
    record.dark = True
    state.tally[0].missing += record.required
    for at in range(record.first_equation, record.last_equation):
        state.equations[state.entries[at]].unknowns += 1

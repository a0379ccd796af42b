"""What is observed so far, and the two moves that change it."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Ints
from pmu_planner.compiling.decorators import Records, inlined

NONE = -1
SLICE = 1_000_000
"""Long kernels return after about this many reveals, so that Stop gets its turn."""

BUS = np.dtype(
    [
        ("first", np.int32),  # The bus and its neighbours are `around[first:last]`.
        ("last", np.int32),
        ("unknowns", np.int32),  # How many of those are dark. Always exact.
        ("measured", np.int32),  # How many PMUs see the bus.
        ("source", np.int32),  # The equation that revealed the bus, unless it is measured.
        ("reveals", np.int32),  # The bus that its equation last revealed.
        ("equation", np.bool_),
        ("required", np.bool_),
        ("dark", np.bool_),
        ("placed", np.bool_),
        ("decisive", np.bool_),  # A PMU here is known to observe all that is missing.
        ("queued", np.bool_),  # Scratch flags, cleared by whoever sets them.
        ("scanned", np.bool_),
    ],
    align=True,
)

TALLY = np.dtype(
    [
        ("missing", np.int64),  # Buses that are required and dark.
        ("revealed", np.int64),  # The length of the trail.
        ("work", np.int64),  # All reveals so far, by which long kernels know when to pause.
        ("decided", np.bool_),  # A decisive site has nothing dark left around it.
        ("reveals_itself", np.bool_),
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
    around: Ints
    tally: Records
    """One record."""
    trail: Ints
    """The buses revealed by the latest move, in order."""
    doubtful: Ints
    """The buses that the latest move darkened."""
    matching: Records
    """Scratch space for the joint rule."""


@inlined
def reveal(state: State, bus: int, source: int) -> None:
    record, tally = state.buses[bus], state.tally[0]
    record.dark = False
    record.source = source
    if source != NONE:
        state.buses[source].reveals = bus
    state.trail[tally.revealed] = bus
    tally.revealed += 1
    tally.work += 1
    tally.missing -= record.required
    for at in range(record.first, record.last):
        centre = state.buses[state.around[at]]
        centre.unknowns -= 1
        if centre.decisive and centre.unknowns == 0:
            tally.decided = True


@inlined
def darken(state: State, bus: int) -> None:
    record = state.buses[bus]
    record.dark = True
    state.tally[0].missing += record.required
    for at in range(record.first, record.last):
        state.buses[state.around[at]].unknowns += 1

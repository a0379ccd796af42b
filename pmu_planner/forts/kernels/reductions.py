"""Columns that observation can do without, and columns that it needs.

Both go by propagation, so they hold under every rule. They cover leaves, chains of degree two and
the paper's constraint 8 as special cases. They know nothing of failures.
"""

import numpy as np
from numpy.typing import NDArray

from pmu_planner.arrays import Ints, Mask
from pmu_planner.compiling.decorators import inlined, kernel
from pmu_planner.forts.kernels.propagation import place, remove, try_column, undo_try
from pmu_planner.forts.kernels.state import SLICE, State
from pmu_planner.setcover import Exchange


@inlined
def _count(state: State, bus: int, counts: NDArray[np.int32]) -> None:
    for at in range(state.buses[bus].first_column, state.buses[bus].last_column):
        counts[state.entries[at]] += 1


@kernel
def drop_dominated(state: State, columns: Ints, exchange: Exchange, allowed: Mask) -> int:
    """Disallow each column that adds nothing, or nothing beyond one of `columns`.

    The price of that one must not exceed what dropping the other saves. `state` holds the columns
    that every plan has. Returns how many of `columns` were done before a pause.
    """
    costs, prices, savings, families = exchange
    pause, entries = state.tally[0].work + SLICE, state.entries
    dark = np.zeros(len(allowed), np.int32)  # How many dark buses each column measures.
    for bus in range(len(state.buses)):
        if state.buses[bus].dark:
            _count(state, bus, dark)
    for done, column in enumerate(columns):
        if state.tally[0].work > pause:
            return done
        if not allowed[column] or dark[column] == 0:
            allowed[column] &= savings[column] < 0
            continue
        try_column(state, column)
        for at in range(state.tally[0].revealed):
            record = state.buses[state.trail[at]]
            for inner in range(record.first_column, record.last_column):
                other = entries[inner]
                dark[other] -= 1
                if dark[other] == 0:
                    related = families[other] == families[column]
                    allowed[other] &= savings[other] < (costs if related else prices)[column]
        allowed[column] = True
        for at in range(state.tally[0].revealed):
            _count(state, state.trail[at], dark)
        undo_try(state)
    return len(columns)


@kernel
def drop_needless(state: State, columns: Ints, needed: Mask, put_back: bool) -> int:
    """Take away each of these columns in turn, and mark as `needed` those that would be missed.

    The needed ones return at once, and with `put_back` so do the others. Returns as above.
    """
    pause = state.tally[0].work + SLICE
    for done, column in enumerate(columns):
        if state.tally[0].work > pause:
            return done
        remove(state, column)
        needed[column] = state.tally[0].missing > 0
        if needed[column] or put_back:
            place(state, column)
    return len(columns)

"""Adding columns until no fort is left, and noting the fort that called for each."""

from typing import NamedTuple

from pmu_planner.arrays import NONE, Floats, Ints, Mask
from pmu_planner.compiling.decorators import Records, inlined, kernel, routine
from pmu_planner.forts.kernels.failures import switch
from pmu_planner.forts.kernels.fort_search import Finds, find_fort, has_room
from pmu_planner.forts.kernels.propagation import place, try_column, undo_try
from pmu_planner.forts.kernels.state import SLICE, State

TRIAL_WORK = 20_000
"""After this many reveals, the best column so far is good enough."""
PLACE_WORTH = 0.7
"""The buses that each place of a newly opened pool can be expected to gain."""


class Repair(NamedTuple):
    allowed: Mask
    prices: Floats
    """Positive."""
    parents: Ints
    pools: Ints
    """As in `Links`. Both are empty where there are none."""
    room: Ints
    """For each pool, the places left."""
    given_up: Mask
    """The buses of the forts that no column could be added for."""
    seeds: Ints
    """Scratch space for the buses that a failure blinds."""


@inlined
def _lacking_parent(state: State, repair: Repair, column: int) -> int:
    parent = repair.parents[column] if len(repair.parents) else NONE
    has_it = parent == NONE or state.columns[parent].placed or state.columns[parent].owed
    return NONE if has_it else parent


@inlined
def _pool(repair: Repair, column: int) -> int:
    return repair.pools[column] if len(repair.pools) else NONE


@routine
def _best_column(state: State, repair: Repair, row: Ints) -> int:
    """The column of the row that observes most for its price with its ancestors, or `NONE`."""
    best, best_value, enough = NONE, -1.0, state.tally[0].work + TRIAL_WORK
    for column in row:
        pool = _pool(repair, column)
        if not repair.allowed[column] or state.columns[column].lost:
            continue
        if state.tally[0].work > enough or (pool != NONE and repair.room[pool] == 0):
            continue
        try_column(state, column)
        gain, price = float(state.tally[0].revealed), repair.prices[column]
        undo_try(state)
        parent = _lacking_parent(state, repair, column)
        if parent != NONE and pool != NONE:
            gain += PLACE_WORTH * repair.room[pool]
        while parent != NONE:
            price += repair.prices[parent]
            parent = _lacking_parent(state, repair, parent)
        if gain / price > best_value:
            best, best_value = column, gain / price
    return best


@routine
def _add(state: State, repair: Repair, column: int) -> None:
    if _pool(repair, column) != NONE:
        repair.room[repair.pools[column]] -= 1
    while column != NONE:
        place(state, column)
        column = _lacking_parent(state, repair, column)


@routine
def _observe(
    state: State, probe: State, seed: int, failure: int, repair: Repair, finds: Finds
) -> bool:
    """Add columns until `seed` is observed, if it is required. False if `finds` fills up first."""
    record = state.buses[seed]
    while record.dark and record.required and not repair.given_up[seed]:
        if not has_room(state, finds):
            return False
        find_fort(state, probe, seed, False, repair.allowed, failure, finds)
        fort = finds.found[0] - 1
        row = finds.row_columns[finds.row_starts[fort] : finds.row_starts[fort + 1]]
        column = _best_column(state, repair, row)
        if column != NONE:
            _add(state, repair, column)
            continue
        repair.given_up[seed] = True
        for at in range(finds.fort_starts[fort], finds.fort_starts[fort + 1]):
            repair.given_up[finds.fort_buses[at]] = True
    return True


@kernel
def observe_buses(state: State, probe: State, buses: Ints, repair: Repair, finds: Finds) -> int:
    """Add columns until these buses are observed. Returns how many were done before a pause."""
    pause = state.tally[0].work + probe.tally[0].work + SLICE
    for done, bus in enumerate(buses):
        if state.tally[0].work + probe.tally[0].work > pause:
            return done
        if state.buses[bus].dark and not _observe(state, probe, bus, NONE, repair, finds):
            return done
    return len(buses)


@kernel
def survive_failures(
    state: State,
    probe: State,
    starts: Ints,
    changes: Records,
    failures: Ints,
    repair: Repair,
    finds: Finds,
) -> int:
    """Add columns until these failures blind no required bus. Returns as above."""
    pause = state.tally[0].work + probe.tally[0].work + SLICE
    for done, failure in enumerate(failures):
        if state.tally[0].work + probe.tally[0].work > pause:
            return done
        own, count = changes[starts[failure] : starts[failure + 1]], 0
        for at in range(switch(state, probe, own, -1)):
            repair.seeds[count] = state.darkened[at]
            count += state.buses[state.darkened[at]].dark
        finished = True
        for at in range(count):
            finished = finished and _observe(state, probe, repair.seeds[at], failure, repair, finds)
        switch(state, probe, own, 1)
        if not finished:
            return done
    return len(failures)

"""Finding small forts among the dark buses."""

from typing import NamedTuple

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.compiling.decorators import Records, kernel, routine
from pmu_planner.forts.kernels.failures import switch
from pmu_planner.forts.kernels.propagation import settle, try_column, undo_try
from pmu_planner.forts.kernels.state import SLICE, State, darken, reveal


class Finds(NamedTuple):
    """Room for forts and their rows, packed as in `Ragged`."""

    found: Ints
    """One number: how many have been found."""
    fort_starts: Ints
    fort_buses: Ints
    row_starts: Ints
    row_columns: Ints
    failures: Ints
    """The failure under which each was found."""
    ball: Ints
    """The buses among which the present fort is being looked for."""


@routine
def has_room(state: State, finds: Finds) -> bool:
    """Whether any further fort would fit."""
    count = finds.found[0]
    return finds.fort_starts[count] + len(state.buses) < len(finds.fort_buses) and (
        finds.row_starts[count] + len(state.columns) < len(finds.row_columns)
    )


@routine
def _widen(state: State, ball: Ints, bus: int, size: int) -> int:
    """Add to `ball[:size]` the dark buses that share an equation with `bus`."""
    buses, entries = state.buses, state.entries
    for at in range(buses[bus].first_equation, buses[bus].last_equation):
        equation = state.equations[entries[at]]
        if not equation.in_use or equation.scanned:
            continue
        equation.scanned = True
        for inner in range(equation.first, equation.last):
            other = buses[entries[inner]]
            if other.dark and not other.queued:
                other.queued, ball[size] = True, entries[inner]
                size += 1
    return size


@routine
def _grow(state: State, probe: State, ball: Ints, seed: int, seed_only: bool) -> int:
    """Darken in `probe` a ball of dark buses around `seed`, doubled until a fort survives in it.

    `probe` starts with everything observed. The ball is left in `ball[:result]`.
    """
    buses = state.buses
    ball[0] = seed
    buses[seed].queued = True
    size, done, tried = 1, 0, 0
    while probe.tally[0].missing == 0:
        while done < size and size < 2 * tried:
            size = _widen(state, ball, ball[done], size)
            done += 1
        for at in range(size):
            bus = ball[at]
            if not probe.buses[bus].dark:
                probe.buses[bus].required = bus == seed or (buses[bus].required and not seed_only)
                probe.buses[bus].source = NONE
                darken(probe, bus)
        settle(probe, ball, size)
        tried = size
    for at in range(size):
        record = buses[ball[at]]
        record.queued = False
        for inner in range(record.first_equation, record.last_equation):
            state.equations[state.entries[inner]].scanned = False
    return size


@routine
def _shrink(probe: State, ball: Ints, size: int, allowed: Mask) -> None:
    """Observe through each allowed column, the farthest first, unless that would end the fort.

    The columns that would are a minimal row: no fort has fewer allowed columns among these.
    """
    for at in range(size - 1, -1, -1):
        record = probe.buses[ball[at]]
        for inner in range(record.first_column, record.last_column):
            number = probe.entries[inner]
            column = probe.columns[number]
            if not record.dark or not allowed[number] or column.decisive or column.lost:
                continue
            if try_column(probe, number):
                undo_try(probe)
                column.decisive = True
                for place in range(column.first, column.last):
                    seen = probe.buses[probe.entries[place]]
                    seen.watched |= seen.dark


@routine
def collect(probe: State, size: int, failure: int, finds: Finds) -> None:
    """Move what is dark in the ball to `finds`, if it is a fort, and leave `probe` all observed."""
    count = finds.found[0]
    fort_end, row_end = finds.fort_starts[count], finds.row_starts[count]
    is_fort = probe.tally[0].missing > 0
    probe.tally[0].revealed = 0
    for at in range(size):
        bus = finds.ball[at]
        record = probe.buses[bus]
        record.watched = False
        if not record.dark:
            continue
        finds.fort_buses[fort_end] = bus
        fort_end += 1
        reveal(probe, bus, NONE)
        for inner in range(record.first_column, record.last_column):
            column = probe.columns[probe.entries[inner]]
            if not column.listed:
                column.listed, finds.row_columns[row_end] = True, probe.entries[inner]
                row_end += 1
    for at in range(finds.row_starts[count], row_end):
        column = probe.columns[finds.row_columns[at]]
        column.listed = column.decisive = False
    if is_fort:
        finds.found[0] += 1
        finds.fort_starts[count + 1], finds.row_starts[count + 1] = fort_end, row_end
        finds.failures[count] = failure


@routine
def find_fort(
    state: State,
    probe: State,
    seed: int,
    seed_only: bool,
    allowed: Mask,
    failure: int,
    finds: Finds,
) -> None:
    """Add to `finds` a fort near the dark `seed`; with `seed_only`, one that holds it."""
    size = _grow(state, probe, finds.ball, seed, seed_only)
    _shrink(probe, finds.ball, size, allowed)
    collect(probe, size, failure, finds)


@kernel
def forts_holding(
    state: State, probe: State, changes: Records, targets: Ints, allowed: Mask, finds: Finds
) -> int:
    """Find, for each target that is dark after the failure, a fort that holds it.

    Returns how many targets were done before a pause.
    """
    switch(state, probe, changes, -1)
    failure = changes[0].failure if len(changes) else NONE
    done, pause = 0, probe.tally[0].work + SLICE
    while done < len(targets) and has_room(state, finds) and probe.tally[0].work < pause:
        if state.buses[targets[done]].dark:
            find_fort(state, probe, targets[done], True, allowed, failure, finds)
        done += 1
    switch(state, probe, changes, 1)
    return done


@kernel
def blinded_by(
    state: State, probe: State, starts: Ints, changes: Records, failures: Ints, finds: Finds
) -> int:
    """List in `finds`, as forts without rows, the required buses that each failure blinds.

    Returns how many failures were done before a pause.
    """
    pause = state.tally[0].work + SLICE
    for done, failure in enumerate(failures):
        if state.tally[0].work > pause or not has_room(state, finds):
            return done
        own, count = changes[starts[failure] : starts[failure + 1]], finds.found[0]
        end = finds.fort_starts[count]
        for at in range(switch(state, probe, own, -1)):
            record = state.buses[state.darkened[at]]
            finds.fort_buses[end] = state.darkened[at]
            end += record.dark and record.required
        switch(state, probe, own, 1)
        if end > finds.fort_starts[count]:
            finds.fort_starts[count + 1], finds.row_starts[count + 1] = end, 0
            finds.failures[count] = failure
            finds.found[0] += 1
    return len(failures)

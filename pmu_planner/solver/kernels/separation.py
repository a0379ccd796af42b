"""Finding small forts among the dark buses, and repairing a placement with their rows."""

from typing import NamedTuple

from pmu_planner.arrays import Floats, Ints, Mask
from pmu_planner.compiling.decorators import kernel, routine
from pmu_planner.solver.kernels.propagation import (
    place,
    remove,
    settle,
    switch_edge,
    try_site,
    undo_try,
)
from pmu_planner.solver.kernels.state import NONE, SLICE, State, darken, reveal

TRIAL_WORK = 20_000
"""After this many reveals, the best site so far is good enough for a repair."""


class Finds(NamedTuple):
    """Room for forts and their rows, packed as in `Ragged`."""

    found: Ints
    """One number: how many have been found."""
    fort_starts: Ints
    fort_buses: Ints
    row_starts: Ints
    row_buses: Ints


@routine
def has_room(finds: Finds, buses: int) -> bool:
    """Whether any further fort would fit. A row is at least as long as its fort."""
    return finds.row_starts[finds.found[0]] + buses <= len(finds.row_buses)


@routine
def _grow(state: State, probe: State, seed: int, seed_only: bool) -> int:
    """Darken in `probe` a ball of dark buses around `seed`, doubled until a fort survives in it.

    `probe` starts with everything observed. The ball is left in `probe.doubtful[:result]`.
    """
    buses, around, ball = state.buses, state.around, probe.doubtful
    ball[0] = seed
    buses[seed].queued = True
    size, done, tried = 1, 0, 0
    while probe.tally[0].missing == 0:
        while done < size and size < 2 * tried:
            record = buses[ball[done]]
            done += 1
            for at in range(record.first, record.last):
                centre = buses[around[at]]
                if not centre.equation or centre.scanned:
                    continue
                centre.scanned = True
                for inner in range(centre.first, centre.last):
                    bus = around[inner]
                    if buses[bus].dark and not buses[bus].queued:
                        buses[bus].queued = True
                        ball[size] = bus
                        size += 1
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
        for inner in range(record.first, record.last):
            buses[around[inner]].scanned = False
    return size


@routine
def _shrink(probe: State, size: int, allowed: Mask) -> None:
    """Observe from each allowed site, the farthest first, unless that would end the fort.

    The sites that would are a minimal row: no fort has fewer allowed sites among these.
    """
    buses = probe.buses
    for at in range(size - 1, -1, -1):
        record = buses[probe.doubtful[at]]
        for inner in range(record.first, record.last):
            site = probe.around[inner]
            if record.dark and allowed[site] and not buses[site].decisive and try_site(probe, site):
                undo_try(probe)
                buses[site].decisive = True


@routine
def collect(probe: State, size: int, finds: Finds) -> None:
    """Move what is dark in the ball to `finds`, if it is a fort, and leave `probe` all observed."""
    buses, count = probe.buses, finds.found[0]
    fort_end, row_end = finds.fort_starts[count], finds.row_starts[count]
    is_fort = probe.tally[0].missing > 0
    probe.tally[0].revealed = 0
    for at in range(size):
        bus = probe.doubtful[at]
        if not buses[bus].dark:
            continue
        finds.fort_buses[fort_end] = bus
        fort_end += 1
        reveal(probe, bus, NONE)
        for inner in range(buses[bus].first, buses[bus].last):
            site = probe.around[inner]
            if buses[site].unknowns == 0:  # True once for each site, as its last dark bus goes.
                buses[site].decisive = False
                finds.row_buses[row_end] = site
                row_end += 1
    if is_fort:
        finds.found[0] += 1
        finds.fort_starts[count + 1], finds.row_starts[count + 1] = fort_end, row_end


@routine
def _mend_one(
    state: State, probe: State, seed: int, prices: Floats, allowed: Mask, finds: Finds
) -> None:
    """Find a fort near the dark `seed`, and put a PMU where in its row it observes most."""
    size = _grow(state, probe, seed, False)
    _shrink(probe, size, allowed)
    collect(probe, size, finds)
    best, best_value, enough = NONE, -1.0, state.tally[0].work + TRIAL_WORK
    for at in range(finds.row_starts[finds.found[0] - 1], finds.row_starts[finds.found[0]]):
        site = finds.row_buses[at]
        if allowed[site] and state.tally[0].work < enough:
            try_site(state, site)
            value = state.tally[0].revealed / prices[site]
            undo_try(state)
            if value > best_value:
                best, best_value = site, value
    if best == NONE:
        raise RuntimeError("A fort has no allowed site.")
    place(state, best)


@routine
def _mend(
    state: State, probe: State, seeds: Ints, count: int, prices: Floats, allowed: Mask, finds: Finds
) -> bool:
    """Add PMUs until no required seed is dark. False if `finds` fills up first."""
    for at in range(count):
        record = state.buses[seeds[at]]
        while record.dark and record.required:
            if not has_room(finds, len(state.buses)):
                return False
            _mend_one(state, probe, seeds[at], prices, allowed, finds)
    return True


@kernel
def mend_cases(
    state: State,
    probe: State,
    cases: Ints,
    prices: Floats,
    allowed: Mask,
    finds: Finds,
    seeds: Ints,
) -> int:
    """Add PMUs until every case is observed; return how many cases were done before a pause.

    A case is a pair: (bus, NONE) for a bus as things stand, (site, site) for the loss of that PMU,
    or the two ends of an edge that is out. Failures presume that nothing is missing without them.
    """
    pause = state.tally[0].work + probe.tally[0].work + SLICE
    for done in range(len(cases)):
        if state.tally[0].work + probe.tally[0].work > pause:
            return done
        one, other = cases[done, 0], cases[done, 1]
        count, was_allowed = 1, allowed[one]
        seeds[0] = one
        if other != NONE:
            allowed[one] = was_allowed and other != one
            count = _fail(state, probe, one, other)
            for at in range(count):
                seeds[at] = state.doubtful[at]
        finished = _mend(state, probe, seeds, count, prices, allowed, finds)
        if other != NONE:
            allowed[one] = was_allowed
            _recover(state, probe, one, other)
        if not finished:
            return done
    return len(cases)


@routine
def _fail(state: State, probe: State, one: int, other: int) -> int:
    """Lose the PMU at `one`, if `other` is the same, or else their edge. Returns as `remove`."""
    if other == one:
        return remove(state, one)
    count = switch_edge(state, one, other, -1)
    _copy_ends(state, probe, one, other)
    return count


@routine
def _recover(state: State, probe: State, one: int, other: int) -> None:
    if other == one:
        place(state, one)
    else:
        switch_edge(state, one, other, 1)
        _copy_ends(state, probe, one, other)


@routine
def _copy_ends(state: State, probe: State, one: int, other: int) -> None:
    """Switch the edge in `probe` too: the two states share `around`."""
    probe.buses[one].last = state.buses[one].last
    probe.buses[other].last = state.buses[other].last


@kernel
def forts_holding(
    state: State, probe: State, case: Ints, targets: Ints, allowed: Mask, finds: Finds
) -> int:
    """Find, for each dark target, a fort that holds it; return how many targets were done."""
    one, other = case[0], case[1]
    if other != NONE:
        _fail(state, probe, one, other)
    done, pause = 0, probe.tally[0].work + SLICE
    while done < len(targets) and has_room(finds, len(state.buses)) and probe.tally[0].work < pause:
        if state.buses[targets[done]].dark:
            size = _grow(state, probe, targets[done], True)
            _shrink(probe, size, allowed)
            collect(probe, size, finds)
        done += 1
    if other != NONE:
        _recover(state, probe, one, other)
    return done

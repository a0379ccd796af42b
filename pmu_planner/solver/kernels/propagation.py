"""Keeping the observed set closed under the rule while PMUs and branches come and go.

Every move costs time in proportion to the buses that it touches, not to the grid.
"""

from pmu_planner.arrays import Ints, Mask
from pmu_planner.compiling.decorators import inlined, kernel, routine
from pmu_planner.solver.kernels.matching import match_again, solve_together
from pmu_planner.solver.kernels.state import NONE, State, darken, reveal


@inlined
def _use_equations(state: State, bus: int) -> None:
    """Solve each equation that holds `bus` and has one unknown left."""
    buses, around = state.buses, state.around
    for at in range(buses[bus].first, buses[bus].last):
        centre = around[at]
        record = buses[centre]
        if record.unknowns != 1 or not record.equation:
            continue
        if record.dark and not state.tally[0].reveals_itself:
            continue
        inner = record.first
        while not buses[around[inner]].dark:
            inner += 1
        reveal(state, around[inner], centre)


@routine
def _spread(state: State) -> None:
    """Follow the trail until no single equation reveals more, or a decisive site is matched."""
    tally = state.tally[0]
    done = 0
    while done < tally.revealed and not tally.decided:
        _use_equations(state, state.trail[done])
        done += 1


@routine
def settle(state: State, changed: Ints, count: int) -> None:
    """Close the observed set again, after changes at `changed[:count]` only."""
    tally = state.tally[0]
    tally.revealed = 0
    tally.decided = False
    for at in range(count):
        _use_equations(state, changed[at])
    _spread(state)
    if tally.joint:
        solve_together(state, changed, count)


@routine
def try_site(state: State, site: int) -> bool:
    """Observe from `site` without placing a PMU; tell whether that leaves nothing missing."""
    buses, tally = state.buses, state.tally[0]
    tally.revealed = 0
    tally.decided = False
    for at in range(buses[site].first, buses[site].last):
        if buses[state.around[at]].dark:
            reveal(state, state.around[at], NONE)
    _spread(state)
    if tally.joint and not tally.decided:
        solve_together(state, state.trail, 0)
    return tally.decided or tally.missing == 0


@routine
def undo_try(state: State) -> None:
    for at in range(state.tally[0].revealed):
        darken(state, state.trail[at])
    if state.tally[0].joint:
        match_again(state, state.trail, state.tally[0].revealed)


@routine
def place(state: State, site: int) -> None:
    record = state.buses[site]
    record.placed = True
    for at in range(record.first, record.last):
        seen = state.buses[state.around[at]]
        seen.measured += 1
        seen.source = NONE
    try_site(state, site)


@inlined
def _lift(state: State, site: int, count: int) -> int:
    """Unplace a PMU, and add the buses that only it measured to `doubtful[:count]`."""
    record = state.buses[site]
    record.placed = False
    for at in range(record.first, record.last):
        bus = state.around[at]
        state.buses[bus].measured -= 1
        if state.buses[bus].measured == 0:
            count = _doubt(state, bus, count)
    return count


@routine
def remove(state: State, site: int) -> int:
    """Take a PMU away. Every bus that goes dark is in `doubtful[:result]`."""
    count = _forget(state, _lift(state, site, 0))
    settle(state, state.doubtful, count)
    return count


@routine
def switch_edge(state: State, one: int, other: int, change: int) -> int:
    """Take an edge out (`change` -1), or put that edge back (+1). Returns as `remove` does."""
    buses, around = state.buses, state.around
    count = 0
    for near, far in ((one, other), (other, one)):
        record = buses[near]
        if change < 0:  # Park the far end just past the near end's neighbours.
            at = record.first
            while around[at] != far:
                at += 1
            around[at], around[record.last - 1] = around[record.last - 1], far
        record.last += change
        record.unknowns += change * buses[far].dark
        record.measured += change * buses[far].placed
    for end in (one, other):
        if buses[end].measured > 0:
            buses[end].source = NONE
            if buses[end].dark:
                state.tally[0].revealed = 0
                reveal(state, end, NONE)
    for end in (one, other):
        if buses[end].measured == 0 and buses[end].source == NONE:
            count = _doubt(state, end, count)
        count = _doubt_result(state, end, count)
    count = _forget(state, count)
    for near, far in ((one, other), (other, one)):
        if buses[near].source == far:  # Dark by now, and no longer matched across this edge.
            buses[near].source = NONE
    state.doubtful[count], state.doubtful[count + 1] = one, other
    settle(state, state.doubtful, count + 2)
    return count


@inlined
def _doubt(state: State, bus: int, count: int) -> int:
    if state.buses[bus].dark:
        return count
    darken(state, bus)
    state.doubtful[count] = bus
    return count + 1


@inlined
def _doubt_result(state: State, centre: int, count: int) -> int:
    """Doubt the bus, if any, whose observation rests on the equation at `centre`."""
    bus = state.buses[centre].reveals
    if bus != NONE and state.buses[bus].source == centre:
        return _doubt(state, bus, count)
    return count


@routine
def _forget(state: State, count: int) -> int:
    """Darken all that was inferred from `doubtful[:count]`, and list it there too."""
    done = 0
    while done < count:
        record = state.buses[state.doubtful[done]]
        done += 1
        for at in range(record.first, record.last):
            count = _doubt_result(state, state.around[at], count)
    return count


@kernel
def move_to(state: State, placement: Mask) -> None:
    """Change the placement. Adding first keeps what each removal darkens small."""
    for site in range(len(placement)):
        if placement[site] and not state.buses[site].placed:
            place(state, site)
    count = 0
    for site in range(len(placement)):
        if state.buses[site].placed and not placement[site]:
            count = _lift(state, site, count)
    settle(state, state.doubtful, _forget(state, count))


@kernel
def match_all(state: State, buses: Ints) -> None:
    """Give the joint rule its first matching, while every bus is dark."""
    match_again(state, buses, len(buses))


@kernel
def trial_gains(state: State, sites: Ints, gains: Ints) -> None:
    """For each site: the required buses that toggling its PMU would gain, or lose."""
    tally = state.tally[0]
    before = tally.missing
    for at in range(len(sites)):
        if state.buses[sites[at]].placed:
            remove(state, sites[at])
            gains[at] = tally.missing - before
            place(state, sites[at])
        else:
            try_site(state, sites[at])
            gains[at] = before - tally.missing
            undo_try(state)

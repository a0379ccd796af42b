"""The joint rule: equations solved together, by matching dark buses to distinct equations.

A dark bus and an equation are matched if each names the other, as `source` and `reveals`. Between
moves, every equation that has a dark bus is matched, and from every dark bus an alternating path
leads to an unmatched one. A move can break that only around the buses that it changed.
"""

from pmu_planner.arrays import Ints
from pmu_planner.compiling.decorators import inlined, routine
from pmu_planner.solver.kernels.state import NONE, State, reveal


@inlined
def _mate(state: State, bus: int) -> int:
    centre = state.buses[bus].source
    return centre if centre != NONE and state.buses[centre].reveals == bus else NONE


@inlined
def _is_matched(state: State, centre: int) -> bool:
    bus = state.buses[centre].reveals
    return bus != NONE and state.buses[bus].dark and state.buses[bus].source == centre


@routine
def _find_unmatched(state: State, centre: int) -> int:
    """Follow alternating paths from an equation to an unmatched dark bus, and return that.

    If there is none, the buses on the way have an equation each and no other unknown in any of
    them, so they are revealed.
    """
    buses, table = state.buses, state.matching
    size, done, found = 0, 0, NONE
    while centre != NONE:
        for at in range(buses[centre].first, buses[centre].last):
            bus = state.around[at]
            if buses[bus].dark and not table[bus].reached:
                table[bus].reached, table[bus].reached_from, table[size].member = True, centre, bus
                size += 1
                if _mate(state, bus) == NONE:
                    found = bus
                    break
        centre = _mate(state, table[done].member) if found == NONE and done < size else NONE
        done += 1
    for at in range(size):
        bus = table[at].member
        table[bus].reached = False
        if found == NONE:
            reveal(state, bus, buses[bus].source)
    return found


@routine
def _match(state: State, centre: int) -> int:
    """Match a free equation. The equations on the path are `matching[:result].rematched`."""
    buses, table = state.buses, state.matching
    bus, length = _find_unmatched(state, centre), 0
    while bus != NONE:
        taken = table[bus].reached_from
        displaced = NONE if taken == centre else buses[taken].reveals
        buses[bus].source, buses[taken].reveals, table[length].rematched = taken, bus, taken
        bus, length = displaced, length + 1
    return length


@routine
def solve_together(state: State, changed: Ints, count: int) -> None:
    """Reveal what has become determined through changes at `changed[:count]` and on the trail."""
    buses, done = state.buses, -count
    while done < state.tally[0].revealed:
        record = buses[changed[done + count] if done < 0 else state.trail[done]]
        done += 1
        for at in range(record.first, record.last):
            centre = state.around[at]
            if not buses[centre].equation or buses[centre].unknowns == 0:
                continue
            if _is_matched(state, centre):
                _find_unmatched(state, centre)
                continue
            for step in range(_match(state, centre)):
                _find_unmatched(state, state.matching[step].rematched)


@routine
def match_again(state: State, darkened: Ints, count: int) -> None:
    """Mend the matching after a return to a state in which nothing more was determined."""
    buses = state.buses
    for bus in darkened[:count]:
        for at in range(buses[bus].first, buses[bus].last):
            centre = state.around[at]
            if buses[centre].equation and not _is_matched(state, centre):
                _match(state, centre)

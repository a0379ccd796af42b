"""The joint rule: equations solved together, by matching dark buses to distinct equations.

A dark bus and an equation are matched if each names the other, as `source` and `reveals`. Between
moves, every equation in use that has a dark bus is matched, and from every dark bus an alternating
path leads to an unmatched one. A move can break that only around the buses that it changed.
"""

from pmu_planner.arrays import NONE, Ints
from pmu_planner.compiling.decorators import inlined, routine
from pmu_planner.forts.kernels.state import State, reveal


@inlined
def _mate(state: State, bus: int) -> int:
    equation = state.buses[bus].source
    return equation if equation != NONE and state.equations[equation].reveals == bus else NONE


@inlined
def _is_matched(state: State, equation: int) -> bool:
    bus = state.equations[equation].reveals
    return bus != NONE and state.buses[bus].dark and state.buses[bus].source == equation


@routine
def _find_unmatched(state: State, equation: int) -> int:
    """Follow alternating paths from an equation to an unmatched dark bus, and return that.

    If there is none, the buses on the way have an equation each and no other unknown in any of
    them, so they are revealed.
    """
    buses, table = state.buses, state.matching
    size, done, found = 0, 0, NONE
    while equation != NONE:
        for at in range(state.equations[equation].first, state.equations[equation].last):
            bus = state.entries[at]
            if buses[bus].dark and not table[bus].reached:
                table[bus].reached, table[bus].reached_from = True, equation
                table[size].member = bus
                size += 1
                if _mate(state, bus) == NONE:
                    found = bus
                    break
        equation = _mate(state, table[done].member) if found == NONE and done < size else NONE
        done += 1
    for at in range(size):
        bus = table[at].member
        table[bus].reached = False
        if found == NONE:
            reveal(state, bus, buses[bus].source)
    return found


@routine
def _match(state: State, equation: int) -> int:
    """Match a free equation. The equations on the path are `matching[:result].rematched`."""
    table = state.matching
    bus, length = _find_unmatched(state, equation), 0
    while bus != NONE:
        taken = table[bus].reached_from
        displaced = NONE if taken == equation else state.equations[taken].reveals
        state.buses[bus].source, state.equations[taken].reveals = taken, bus
        table[length].rematched = taken
        bus, length = displaced, length + 1
    return length


@routine
def solve_together(state: State, changed: Ints, count: int) -> None:
    """Reveal what has become determined through changes at `changed[:count]` and on the trail."""
    done = -count
    while done < state.tally[0].revealed:
        record = state.buses[changed[done + count] if done < 0 else state.trail[done]]
        done += 1
        for at in range(record.first_equation, record.last_equation):
            equation = state.entries[at]
            if not state.equations[equation].in_use or state.equations[equation].unknowns == 0:
                continue
            if _is_matched(state, equation):
                _find_unmatched(state, equation)
                continue
            for step in range(_match(state, equation)):
                _find_unmatched(state, state.matching[step].rematched)


@routine
def match_again(state: State, darkened: Ints, count: int) -> None:
    """Repair the matching after a return to a state in which nothing more was determined."""
    for bus in darkened[:count]:
        for at in range(state.buses[bus].first_equation, state.buses[bus].last_equation):
            equation = state.entries[at]
            if state.equations[equation].in_use and not _is_matched(state, equation):
                _match(state, equation)

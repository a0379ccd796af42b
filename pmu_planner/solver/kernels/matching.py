"""The joint rule: equations solved together, by matching dark buses to distinct equations."""

from pmu_planner.arrays import Ints
from pmu_planner.solver.kernels.compiling import routine
from pmu_planner.solver.kernels.state import NONE, State, reveal


@routine
def solve_together(state: State, changed: Ints, count: int) -> None:
    """Reveal the dark buses near `changed[:count]` that every maximum matching covers."""
    table = state.matching
    size = _gather(state, changed, count)
    for at in range(size):
        _augment(state, table[at].member)
    for at in range(size):
        bus = table[at].member
        entry = table[bus]
        if not entry.hopeless:
            reveal(state, bus, entry.mate)
        if entry.mate != NONE:
            table[entry.mate].holder = NONE
        entry.mate = NONE
        entry.grouped = False
        entry.hopeless = False


@routine
def _gather(state: State, changed: Ints, count: int) -> int:
    """List the dark buses that a chain of shared equations links to the changed ones."""
    buses, around, table = state.buses, state.around, state.matching
    size = 0
    done = -count
    while done < size:
        record = buses[changed[done + count] if done < 0 else table[done].member]
        done += 1
        for at in range(record.first, record.last):
            centre = buses[around[at]]
            if not centre.equation or centre.unknowns == 0:
                continue
            for inner in range(centre.first, centre.last):
                bus = around[inner]
                if buses[bus].dark and not table[bus].grouped:
                    table[bus].grouped = True
                    table[size].member = bus
                    size += 1
    return size


@routine
def _augment(state: State, first: int) -> None:
    """Match `first` along an alternating path; failing that, it and its rivals are hopeless."""
    buses, table = state.buses, state.matching
    table[0].rival = first
    size, done, free = 1, 0, NONE
    while done < size and free == NONE:
        bus = table[done].rival
        done += 1
        for at in range(buses[bus].first, buses[bus].last):
            centre = state.around[at]
            entry = table[centre]
            if not buses[centre].equation or entry.reached_from != NONE:
                continue
            if entry.holder == NONE:
                entry.reached_from = bus
                free = centre
                break
            if not table[entry.holder].hopeless:
                entry.reached_from = bus
                table[size].rival = entry.holder
                size += 1
    matched = free != NONE
    while free != NONE:
        taker = table[free].reached_from
        table[free].holder = taker
        table[taker].mate, free = free, table[taker].mate
    for at in range(size):
        entry = table[table[at].rival]
        entry.hopeless = not matched
        if entry.mate != NONE:
            table[entry.mate].reached_from = NONE

"""Keeping the observed set closed under the rule while columns come and go.

Every move costs time in proportion to the buses that it touches, not to the grid.
"""

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.compiling.decorators import inlined, kernel, routine
from pmu_planner.forts.kernels.matching import match_again, solve_together
from pmu_planner.forts.kernels.state import State, darken, reveal


@inlined
def _use_equations(state: State, bus: int) -> None:
    """Solve each equation that holds `bus` and has one unknown left."""
    buses, entries = state.buses, state.entries
    for at in range(buses[bus].first_equation, buses[bus].last_equation):
        record = state.equations[entries[at]]
        if record.unknowns != 1 or not record.in_use:
            continue
        inner = record.first
        while not buses[entries[inner]].dark:
            inner += 1
        if entries[inner] != record.hidden:
            reveal(state, entries[inner], entries[at])


@routine
def _spread(state: State) -> None:
    """Follow the trail until no single equation reveals more, or a decisive column is matched."""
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


@inlined
def _measure(state: State, column: int) -> None:
    for at in range(state.columns[column].first, state.columns[column].last):
        if state.buses[state.entries[at]].dark:
            reveal(state, state.entries[at], NONE)


@inlined
def _infer(state: State) -> None:
    _spread(state)
    if state.tally[0].joint and not state.tally[0].decided:
        solve_together(state, state.trail, 0)


@routine
def try_column(state: State, column: int) -> bool:
    """Observe through a column without placing it; tell whether that leaves nothing missing."""
    tally = state.tally[0]
    tally.revealed = 0
    tally.decided = False
    _measure(state, column)
    _infer(state)
    return tally.decided or tally.missing == 0


@routine
def undo_try(state: State) -> None:
    for at in range(state.tally[0].revealed):
        darken(state, state.trail[at])
    if state.tally[0].joint:
        match_again(state, state.trail, state.tally[0].revealed)


@routine
def place(state: State, column: int) -> None:
    record = state.columns[column]
    record.placed = True
    for at in range(record.first, record.last):
        seen = state.buses[state.entries[at]]
        seen.measured += 1
        seen.source = NONE
    try_column(state, column)


@inlined
def doubt(state: State, bus: int, count: int) -> int:
    """Darken the bus, add it to `darkened[:count]`, and return the new count."""
    if state.buses[bus].dark:
        return count
    darken(state, bus)
    state.darkened[count] = bus
    return count + 1


@inlined
def doubt_result(state: State, equation: int, count: int) -> int:
    """Doubt the bus, if any, whose observation rests on this equation."""
    bus = state.equations[equation].reveals
    if bus != NONE and state.buses[bus].source == equation:
        return doubt(state, bus, count)
    return count


@inlined
def lift(state: State, column: int, count: int) -> int:
    """Unplace a column, and doubt the buses that only it measured."""
    record = state.columns[column]
    record.placed = False
    for at in range(record.first, record.last):
        bus = state.entries[at]
        state.buses[bus].measured -= 1
        if state.buses[bus].measured == 0:
            count = doubt(state, bus, count)
    return count


@routine
def forget(state: State, count: int) -> int:
    """Doubt all that was inferred from `darkened[:count]`."""
    done = 0
    while done < count:
        record = state.buses[state.darkened[done]]
        done += 1
        for at in range(record.first_equation, record.last_equation):
            count = doubt_result(state, state.entries[at], count)
    return count


@routine
def remove(state: State, column: int) -> int:
    """Returns how many buses were in doubt, which stand first in `darkened`."""
    count = forget(state, lift(state, column, 0))
    settle(state, state.darkened, count)
    return count


@kernel
def move_to(state: State, selection: Mask) -> None:
    """Place just these columns. Adding first keeps what each removal darkens small."""
    for column in range(len(selection)):
        if selection[column] and not state.columns[column].placed:
            place(state, column)
    count = 0
    for column in range(len(selection)):
        if state.columns[column].placed and not selection[column]:
            count = lift(state, column, count)
    settle(state, state.darkened, forget(state, count))


@kernel
def darken_all(state: State, required: Mask) -> None:
    """Go from every bus observed to none, with the joint rule's first matching."""
    for bus in range(len(required)):
        state.buses[bus].required, state.darkened[bus] = required[bus], bus
        darken(state, bus)
    if state.tally[0].joint:
        match_again(state, state.darkened, len(required))


@kernel
def trial_gains(state: State, starts: Ints, columns: Ints, gains: Ints) -> None:
    """For each group of columns: the required buses that adding it gains, or removing it loses.

    The columns of a group are all placed, or none is.
    """
    tally = state.tally[0]
    before = tally.missing
    for group in range(len(gains)):
        members = columns[starts[group] : starts[group + 1]]
        if state.columns[members[0]].placed:
            for column in members:
                remove(state, column)
            gains[group] = tally.missing - before
            for column in members:
                place(state, column)
        else:
            tally.revealed = 0
            for column in members:
                _measure(state, column)
            _infer(state)
            gains[group] = before - tally.missing
            undo_try(state)

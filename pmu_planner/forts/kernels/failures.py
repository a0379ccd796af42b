"""Letting a failure happen, and taking it back."""

import numpy as np

from pmu_planner.arrays import NONE
from pmu_planner.compiling.decorators import Records, inlined, routine
from pmu_planner.forts.kernels.propagation import doubt, doubt_result, forget, lift, place, settle
from pmu_planner.forts.kernels.state import State, reveal

LOSE_COLUMN, CUT_MEASUREMENT, CUT_TERM, SWITCH_EQUATION, EXCUSE_BUS = range(5)
CHANGE = np.dtype([(name, np.int32) for name in ("failure", "kind", "target", "bus")])
"""`failure_table.Change` explains the kinds. The target is a column, an equation or a bus."""


@inlined
def _park(state: State, first: int, last: int, entry: int) -> None:
    """Move an entry to the end of its list, where shortening the list drops it."""
    while state.entries[first] != entry:
        first += 1
    state.entries[first], state.entries[last - 1] = state.entries[last - 1], entry


@routine
def _edit_tables(state: State, changes: Records, sign: int, parking: bool) -> None:
    """Make the changes (`sign` -1) or undo them (+1), with the counts that depend on them."""
    for at in range(len(changes)):
        change = changes[at]
        if change.kind == LOSE_COLUMN:
            state.columns[change.target].lost = sign < 0
        elif change.kind == EXCUSE_BUS:
            state.buses[change.target].required = sign > 0
            state.tally[0].missing += sign * state.buses[change.target].dark
        elif change.kind == SWITCH_EQUATION:
            state.equations[change.target].in_use = not state.equations[change.target].in_use
        elif change.kind == CUT_MEASUREMENT:
            column, bus = state.columns[change.target], state.buses[change.bus]
            if parking:
                _park(state, column.first, column.last, change.bus)
                _park(state, bus.first_column, bus.last_column, change.target)
            column.last += sign
            bus.last_column += sign
            bus.measured += sign * column.placed
        else:
            equation, bus = state.equations[change.target], state.buses[change.bus]
            if parking:
                _park(state, equation.first, equation.last, change.bus)
                _park(state, bus.first_equation, bus.last_equation, change.target)
            equation.last += sign
            bus.last_equation += sign
            equation.unknowns += sign * bus.dark


@routine
def _doubt_changes(state: State, changes: Records) -> int:
    """Darken what rested on the changed parts, and list it in `darkened[:result]`."""
    count = 0
    for at in range(len(changes)):
        change = changes[at]
        if change.kind == LOSE_COLUMN:
            if state.columns[change.target].placed:
                state.columns[change.target].owed = True
                count = lift(state, change.target, count)
        elif change.kind in (CUT_TERM, SWITCH_EQUATION):
            count = doubt_result(state, change.target, count)
        elif change.kind == CUT_MEASUREMENT:
            bus = state.buses[change.bus]
            if bus.measured == 0 and bus.source == NONE:
                count = doubt(state, change.bus, count)
    return forget(state, count)


@routine
def switch(state: State, probe: State, changes: Records, sign: int) -> int:
    """Let a failure happen (`sign` -1), or end it (+1). What goes dark is in `darkened[:result]`.

    `probe` shares its entries with `state` and has nothing dark, so only its tables change.
    """
    _edit_tables(state, changes, sign, sign < 0)
    _edit_tables(probe, changes, sign, False)
    for at in range(len(changes)):
        change = changes[at]
        if change.kind == CUT_MEASUREMENT and state.buses[change.bus].measured > 0:
            state.buses[change.bus].source = NONE
            if state.buses[change.bus].dark:
                state.tally[0].revealed = 0
                reveal(state, change.bus, NONE)
    count = end = _doubt_changes(state, changes)
    for at in range(len(changes)):
        change = changes[at]
        if change.kind in (CUT_TERM, SWITCH_EQUATION):
            equation = state.equations[change.target]
            equation.reveals = NONE  # Its match may be gone from it.
            state.darkened[end] = state.entries[equation.first]  # It is reached from any bus.
            end += 1
        if change.bus != NONE:
            state.darkened[end] = change.bus
            end += 1
    settle(state, state.darkened, end)
    for at in range(len(changes) if sign > 0 else 0):
        if changes[at].kind == LOSE_COLUMN and state.columns[changes[at].target].owed:
            state.columns[changes[at].target].owed = False
            place(state, changes[at].target)
    return count

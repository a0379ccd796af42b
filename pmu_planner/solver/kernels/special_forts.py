"""The paper's forts of types I, II and III, which give the master its first rows."""

import numpy as np

from pmu_planner.compiling.decorators import kernel, routine
from pmu_planner.solver.kernels.propagation import settle
from pmu_planner.solver.kernels.separation import Finds, collect, has_room
from pmu_planner.solver.kernels.state import NONE, State, darken


@routine
def _degree(state: State, bus: int) -> int:
    return state.buses[bus].last - state.buses[bus].first - 1


@routine
def _walk(probe: State, junction: int, bus: int, size: int) -> tuple[int, int]:
    """List the junction path that leaves `junction` through `bus` in `doubtful[size:]`.

    Returns the new size, and the junction at the path's other end, or NONE at a dead end.
    """
    previous = junction
    while bus != NONE and _degree(probe, bus) < 3:
        probe.doubtful[size] = bus
        size += 1
        following = NONE
        for at in range(probe.buses[bus].first, probe.buses[bus].last):
            if probe.around[at] != bus and probe.around[at] != previous:
                following = probe.around[at]
        previous, bus = bus, following
    return size, bus


@routine
def _offer(state: State, probe: State, junction: int, one: int, other: int, finds: Finds) -> None:
    """Keep what the rule cannot enter of the paths through `one` and `other`, if that is a fort."""
    size, _ = _walk(probe, junction, one, 0)
    if other != NONE:
        size, _ = _walk(probe, junction, other, size)
    for at in range(size):
        bus = probe.doubtful[at]
        probe.buses[bus].required = state.buses[bus].required
        probe.buses[bus].source = NONE
        darken(probe, bus)
    settle(probe, probe.doubtful, size)
    collect(probe, size, finds)


@kernel
def special_forts(state: State, probe: State, finds: Finds) -> None:
    """One fort of type I or II for each junction, then type III between junctions without one."""
    count = len(state.buses)
    has_row = np.zeros(count, np.bool_)
    linked_from = np.full(count, NONE)
    linked_through = np.full(count, NONE)
    for pairs in (False, True):
        for junction in range(count):
            if _degree(state, junction) < 3:
                continue
            dead_end = NONE
            for at in range(state.buses[junction].first, state.buses[junction].last):
                bus = state.around[at]
                if has_row[junction] or _degree(state, bus) >= 3 or not has_room(finds, count):
                    continue
                _, end = _walk(probe, junction, bus, 0)
                if not pairs and (end == junction or (end == NONE and dead_end != NONE)):
                    _offer(state, probe, junction, bus, dead_end if end == NONE else NONE, finds)
                    has_row[junction] = True
                elif end == NONE:
                    dead_end = bus
                elif pairs and end > junction and not has_row[end]:
                    if linked_from[end] != junction:
                        linked_from[end], linked_through[end] = junction, bus
                    elif linked_through[end] != NONE:
                        _offer(state, probe, junction, bus, linked_through[end], finds)
                        linked_through[end] = NONE

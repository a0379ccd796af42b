"""The paper's forts of types I, II and III, which give the master its first rows."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Ints
from pmu_planner.compiling.decorators import inlined, kernel, routine
from pmu_planner.forts.kernels.fort_search import Finds, collect, has_room
from pmu_planner.forts.kernels.propagation import settle
from pmu_planner.forts.kernels.state import State, darken


class Graph(NamedTuple):
    """Each bus's neighbours, packed as in `Ragged`."""

    starts: Ints
    neighbours: Ints


@inlined
def _degree(graph: Graph, bus: int) -> int:
    return graph.starts[bus + 1] - graph.starts[bus]


@routine
def _walk(graph: Graph, junction: int, bus: int, path: Ints, size: int) -> tuple[int, int]:
    """List the junction path that leaves `junction` through `bus` in `path[size:]`.

    Returns the new size, and the junction at the path's other end, or NONE at a dead end.
    """
    previous = junction
    while bus != NONE and _degree(graph, bus) < 3:
        path[size] = bus
        size += 1
        following = NONE
        for at in range(graph.starts[bus], graph.starts[bus + 1]):
            if graph.neighbours[at] != previous:
                following = graph.neighbours[at]
        previous, bus = bus, following
    return size, bus


@routine
def _offer(
    state: State, probe: State, graph: Graph, junction: int, through: tuple[int, int], finds: Finds
) -> None:
    """Keep what the rule cannot enter of the paths `through` one or two buses, if it is a fort."""
    size = 0
    for bus in through:
        size, _ = _walk(graph, junction, bus, finds.ball, size)
    for bus in finds.ball[:size]:
        probe.buses[bus].required = state.buses[bus].required
        probe.buses[bus].source = NONE
        darken(probe, bus)
    settle(probe, finds.ball, size)
    collect(probe, size, NONE, finds)


@kernel
def special_forts(state: State, probe: State, graph: Graph, finds: Finds) -> None:
    """One fort of type I or II for each junction, then type III between junctions without one."""
    count = len(state.buses)
    has_row = np.zeros(count, np.bool_)
    reached_from = np.full(count, NONE)
    reached_through = np.full(count, NONE)
    for pairs in (False, True):
        for junction in range(count):
            if _degree(graph, junction) < 3:
                continue
            dead_end = NONE
            for at in range(graph.starts[junction], graph.starts[junction + 1]):
                bus = graph.neighbours[at]
                if has_row[junction] or _degree(graph, bus) >= 3 or not has_room(state, finds):
                    continue
                _, end = _walk(graph, junction, bus, finds.ball, 0)
                if not pairs and (end == junction or (end == NONE and dead_end != NONE)):
                    through = bus, dead_end if end == NONE else NONE
                    _offer(state, probe, graph, junction, through, finds)
                    has_row[junction] = True
                elif end == NONE:
                    dead_end = bus
                elif pairs and end > junction and not has_row[end]:
                    if reached_from[end] != junction:
                        reached_from[end], reached_through[end] = junction, bus
                    elif reached_through[end] != NONE:
                        _offer(state, probe, graph, junction, (bus, reached_through[end]), finds)
                        reached_through[end] = NONE

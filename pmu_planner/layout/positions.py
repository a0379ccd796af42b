"""The positions of a grid's buses, and of a study area's, each computed once."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from pmu_planner.arrays import Floats, Ints
from pmu_planner.model import Grid, Problem

if TYPE_CHECKING:
    from pmu_planner.layout.drawing import Drawing

_LARGEST_AREA = 10_000
"""A larger area keeps its place in the whole grid's picture, since its own would take seconds."""
_AREAS_KEPT = 8


@dataclass
class _Entry:
    lock: threading.Lock = field(default_factory=threading.Lock)
    """A second caller waits for the first instead of repeating seconds of work."""
    whole: Drawing | None = None
    areas: dict[bytes, Floats] = field(default_factory=dict)


_entries: WeakKeyDictionary[Grid, _Entry] = WeakKeyDictionary()


def bus_positions(grid: Grid) -> Floats:
    """One read-only row (x, y) for each bus, with y growing downwards as on a screen.

    No two buses are much closer than 1. The same grid always gives the same picture.
    """
    return _whole(grid).points


def area_positions(problem: Problem) -> Floats:
    """Like `bus_positions`, for the study area and the buses one branch beyond it.

    Every other bus has NaN. The picture depends on the grid and the areas alone.
    """
    if not problem.area:
        return bus_positions(problem.grid)
    shown = _with_border(problem)
    own = own_picture(problem)
    positions = np.full((len(problem.grid.buses), 2), np.nan)
    positions[shown] = bus_positions(problem.grid)[shown] if own is None else own[1]
    positions.flags.writeable = False
    return positions


def own_picture(problem: Problem) -> tuple[Ints, Floats] | None:
    """The buses of the study area and its border, and their positions when laid out alone.

    None where the whole grid's picture serves, as when it follows real coordinates.
    """
    grid = problem.grid
    if not problem.area or np.count_nonzero(~problem.scope.outside.mask) > _LARGEST_AREA:
        return None
    shown = _with_border(problem)
    if len(shown) == len(grid.buses) or follows_coordinates(grid, shown.tolist()):
        return None
    entry, key = _entries.setdefault(grid, _Entry()), shown.tobytes()
    with entry.lock:
        if key not in entry.areas:
            if len(entry.areas) == _AREAS_KEPT:
                del entry.areas[next(iter(entry.areas))]
            entry.areas[key] = _draw_alone(grid, shown.tolist())
        return shown, entry.areas[key]


def follows_coordinates(grid: Grid, buses: list[int]) -> bool:
    """Whether most of these buses are drawn where the grid's file puts them."""
    located = any(grid.buses[bus].position for bus in buses)
    return located and bool(_whole(grid).follows_coordinates[buses].mean() >= 0.5)


def _with_border(problem: Problem) -> Ints:
    inside = np.flatnonzero(~problem.scope.outside.mask).tolist()
    neighbours = problem.grid.neighbours
    return np.array(sorted({*inside, *(far for bus in inside for far in neighbours[bus])}))


def _draw_alone(grid: Grid, buses: list[int]) -> Floats:
    place = {bus: at for at, bus in enumerate(buses)}
    edges = [
        (at, place[far])
        for bus, at in place.items()
        for far in grid.neighbours[bus]
        if far > bus and far in place
    ]
    return _draw(edges, np.full((len(buses), 2), np.nan)).points


def _whole(grid: Grid) -> Drawing:
    entry = _entries.setdefault(grid, _Entry())
    with entry.lock:
        if entry.whole is None:
            given = np.array([bus.position or (np.nan, np.nan) for bus in grid.buses], np.float64)
            # No real coordinate comes near this bound, and squaring one beyond it would overflow.
            given[~(np.abs(given) < 1e100).all(axis=1)] = np.nan
            entry.whole = _draw(list(grid.circuits), given * [1, -1])
        return entry.whole


def _draw(edges: list[tuple[int, int]], given: Floats) -> Drawing:
    from pmu_planner.layout.drawing import draw
    from pmu_planner.layout.graph import Graph

    drawing = draw(Graph(len(given), np.array(sorted(edges), np.int64).reshape(-1, 2)), given)
    drawing.points.flags.writeable = False
    return drawing

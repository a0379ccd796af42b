"""The positions of a grid's buses, computed once."""

import threading
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np

from pmu_planner.arrays import Floats
from pmu_planner.model import Grid


@dataclass
class _Entry:
    lock: threading.Lock = field(default_factory=threading.Lock)
    positions: Floats | None = None


_entries: WeakKeyDictionary[Grid, _Entry] = WeakKeyDictionary()


def bus_positions(grid: Grid) -> Floats:
    """One read-only row (x, y) for each bus, with y growing downwards as on a screen.

    No two buses are much closer than 1. The same grid always gives the same picture.
    """
    entry = _entries.setdefault(grid, _Entry())
    # A second caller waits for the first instead of repeating seconds of work.
    with entry.lock:
        if entry.positions is None:
            entry.positions = _compute(grid)
            entry.positions.flags.writeable = False
        return entry.positions


def _compute(grid: Grid) -> Floats:
    from pmu_planner.layout.drawing import draw
    from pmu_planner.layout.graph import Graph

    edges = np.array(sorted(grid.circuits), np.int64).reshape(-1, 2)
    given = np.array([bus.position or (np.nan, np.nan) for bus in grid.buses], np.float64)
    # No real coordinate comes near this bound, and squaring one beyond it would overflow.
    given[~(np.abs(given) < 1e100).all(axis=1)] = np.nan
    return draw(Graph(len(grid.buses), edges), given * [1, -1])

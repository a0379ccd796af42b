"""The circuits at each bus, packed."""

from functools import cached_property

import numpy as np

from pmu_planner.arrays import Ints, Ragged
from pmu_planner.model import Grid


class Circuits:
    """A circuit is its place in the grid's branches."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._ends = grid, grid.packed_ends.ravel()

    @cached_property
    def at_buses(self) -> Ragged:
        return Ragged.grouped(self._ends, np.arange(len(self._ends)) // 2, len(self._grid.buses))

    @cached_property
    def one_to_each_neighbour(self) -> Ragged:
        """The circuits at each bus, with only the first of any that run in parallel."""
        every = self.at_buses
        pairs = every.owners * len(every) + self.far_ends(every.items, every.owners)
        kept = np.zeros(len(pairs), np.bool_)
        kept[np.unique(pairs, return_index=True)[1]] = True
        return every.keep(kept)

    def far_ends(self, circuits: Ints, near: Ints) -> Ints:
        return self._ends[2 * circuits] + self._ends[2 * circuits + 1] - near

"""Counting buses by the known forts while single columns come and go."""

from itertools import pairwise

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged
from pmu_planner.solver.encoding.rows import Rows


class FortEvaluator:
    """Too hopeful a count, but unlike that of `ObservedSet` it takes failures into account."""

    def __init__(self, columns: int, buses: int) -> None:
        self._members: list[list[int]] = []
        self._placed = np.zeros(columns, np.bool_)
        self._forts_at: list[list[int]] = [[] for _ in range(columns)]
        self._shortfall: list[int] = []
        self._unmet = [0] * buses
        """For each bus, how many unmet forts hold it."""
        self.missing = 0

    @property
    def missed(self) -> Mask:
        return np.array(self._unmet, np.bool_)

    def add(self, forts: Rows) -> None:
        shortfalls = (forts.demands - forts.columns.sums(self._placed)).tolist()
        for row, members, shortfall in zip(forts.columns, forts.buses, shortfalls, strict=True):
            for column in row.tolist():
                self._forts_at[column].append(len(self._members))
            self._members.append(members.tolist())
            self._shortfall.append(shortfall)
            if shortfall > 0:
                self._mark(self._members[-1], 1)

    def move_to(self, placement: Mask) -> None:
        for column in np.flatnonzero(placement != self._placed).tolist():
            self._toggle(column)

    def gains(self, groups: Ragged) -> Ints:
        gains, items = np.empty(len(groups), np.int64), groups.items.tolist()
        for at, (first, end) in enumerate(pairwise(groups.starts.tolist())):
            before = self.missing
            for column in items[first:end]:
                self._toggle(column)
            gains[at] = abs(self.missing - before)
            for column in items[first:end]:
                self._toggle(column)
        return gains

    def _toggle(self, column: int) -> None:
        change, turning = (1, 1) if self._placed[column] else (-1, 0)
        self._placed[column] = change < 0
        for fort in self._forts_at[column]:
            self._shortfall[fort] += change
            if self._shortfall[fort] == turning:
                self._mark(self._members[fort], change)

    def _mark(self, members: list[int], change: int) -> None:
        unmet, turning = self._unmet, 1 if change > 0 else 0
        for bus in members:
            unmet[bus] += change
            if unmet[bus] == turning:
                self.missing += change

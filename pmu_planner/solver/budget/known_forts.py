"""The forts found so far. A bus can count only if every fort that holds it is met."""

from itertools import pairwise

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.requirement import Rows

Buses = tuple[int, ...]


class KnownForts:
    """Too hopeful a count of a placement's buses, and exact once it knows enough forts.

    Unlike `ObservedSet`, it takes failures into account.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.members: list[Buses] = []
        """The required buses of each fort."""
        self.rows: list[Buses] = []
        """The allowed columns in each fort's neighbourhood."""
        self.demands: list[int] = []
        """The PMUs that each row needs beyond the fixed ones."""
        self._known: set[tuple[Buses, Buses, int]] = set()
        self._placed = np.zeros_like(instance.choices.fixed)
        self._forts_at: list[list[int]] = [[] for _ in self._placed]
        self._shortfall: list[int] = []
        self._unmet = [0] * len(instance.incidence.required)
        """For each bus, how many unmet forts hold it."""
        self.missing = 0

    @property
    def missed(self) -> Mask:
        return np.array(self._unmet, np.bool_)

    def counted(self, buses: Ints) -> Ints:
        """Those of these buses that no unmet fort holds."""
        return buses[[self._unmet[bus] == 0 for bus in buses.tolist()]]

    def as_rows(self) -> Rows:
        return Rows(Ragged.of(self.rows), np.array(self.demands, np.int64), Ragged.of(self.members))

    def learn(self, forts: Rows) -> None:
        choices, required = self._instance.choices, self._instance.incidence.required
        demands = forts.demands - forts.columns.sums(choices.fixed)
        members, rows = _only(forts.buses, required), _only(forts.columns, choices.allowed)
        placed = forts.columns.sums(self._placed & choices.allowed).tolist()
        for fort, met in zip(
            zip(members, rows, demands.tolist(), strict=True), placed, strict=True
        ):
            if fort[2] > 0 and fort not in self._known:
                self._known.add(fort)
                self._add(*fort, met)

    def _add(self, members: Buses, row: Buses, demand: int, placed: int) -> None:
        for column in row:
            self._forts_at[column].append(len(self.rows))
        self.members.append(members)
        self.rows.append(row)
        self.demands.append(demand)
        self._shortfall.append(demand - placed)
        if demand > placed:
            self._mark(members, 1)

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
                self._mark(self.members[fort], change)

    def _mark(self, members: Buses, change: int) -> None:
        unmet, turning = self._unmet, 1 if change > 0 else 0
        for bus in members:
            unmet[bus] += change
            if unmet[bus] == turning:
                self.missing += change


def _only(lists: Ragged, wanted: Mask) -> list[Buses]:
    """Each list, cut down to the wanted buses and sorted."""
    items = lists.items[wanted[lists.items]].tolist()
    ends = np.cumsum(lists.sums(wanted)).tolist()
    return [tuple(sorted(items[first:end])) for first, end in pairwise([0, *ends])]

"""The forts found so far. A bus can count only if every fort that holds it is met."""

from itertools import pairwise

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged
from pmu_planner.solver.forts import Forts
from pmu_planner.solver.instance import Instance

Buses = tuple[int, ...]


class FortModel:
    """Too hopeful a count of a placement's buses, and exact once it knows enough forts.

    Unlike the solver's `Coverage`, it takes failures into account.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.members: list[Buses] = []
        """The required buses of each fort."""
        self.rows: list[Buses] = []
        """The allowed sites in each fort's neighbourhood."""
        self.demands: list[int] = []
        """The PMUs that each row needs beyond the fixed ones."""
        self._known: set[tuple[Buses, Buses, int]] = set()
        self._placed = np.zeros(instance.size, np.bool_)
        self._forts_at: list[list[int]] = [[] for _ in range(instance.size)]
        self._shortfall: list[int] = []
        self._unmet = [0] * instance.size
        """For each bus, how many unmet forts hold it."""
        self.missing = 0

    def counted(self, buses: Ints) -> Ints:
        """Those of these buses that no unmet fort holds."""
        return buses[[self._unmet[bus] == 0 for bus in buses.tolist()]]

    def learn(self, forts: Forts) -> None:
        instance, sites = self._instance, self._instance.sites
        demands = np.where(forts.in_outage, 1, instance.demand) - forts.rows.sums(sites.fixed)
        members, rows = _only(forts.members, instance.required), _only(forts.rows, sites.allowed)
        placed = forts.rows.sums(self._placed & sites.allowed).tolist()
        for fort, met in zip(
            zip(members, rows, demands.tolist(), strict=True), placed, strict=True
        ):
            if fort[2] > 0 and fort not in self._known:
                self._known.add(fort)
                self._add(*fort, met)

    def _add(self, members: Buses, row: Buses, demand: int, placed: int) -> None:
        for site in row:
            self._forts_at[site].append(len(self.rows))
        self.members.append(members)
        self.rows.append(row)
        self.demands.append(demand)
        self._shortfall.append(demand - placed)
        if demand > placed:
            self._mark(members, 1)

    def move_to(self, placement: Mask) -> None:
        for site in np.flatnonzero(placement != self._placed).tolist():
            self._toggle(site)

    def gains(self, sites: Ints) -> Ints:
        gains = np.empty(len(sites), np.int64)
        for at, site in enumerate(sites.tolist()):
            before = self.missing
            self._toggle(site)
            gains[at] = abs(self.missing - before)
            self._toggle(site)
        return gains

    def _toggle(self, site: int) -> None:
        change, turning = (1, 1) if self._placed[site] else (-1, 0)
        self._placed[site] = change < 0
        for fort in self._forts_at[site]:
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

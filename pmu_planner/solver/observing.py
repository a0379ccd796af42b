"""The requirements whose rows are forts: observing the grid, and surviving failures."""

import numpy as np

from pmu_planner.arrays import Mask, mask_of
from pmu_planner.forts import FortFinder, Forts, ObservedSet, Offer
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.requirement import Means, Rows, Separation

LONG_ROW = 15
"""A row of more allowed columns than this says little, so it pays to look for shorter ones."""
SAMPLED_FORTS, KEPT_FORTS = 100, 10


class FortSearch:
    """One observed set of an instance, with the means to turn its forts into rows."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.observed = ObservedSet(instance.incidence)
        self.finder = FortFinder(self.observed, instance.failures.contingencies)

    def rows(self, forts: Forts) -> Rows:
        """A fort that only an outage makes needs one PMU: no second failure is planned for."""
        failures = self.instance.failures
        demands = np.where(forts.failures >= failures.losses, 1, failures.demand)
        rows = Rows(forts.rows, demands, forts.members)
        if not (failures.losses and self.instance.choices.has_pools):
            return rows
        # Two wires of one PMU would meet such a row, so ask also for a column of another.
        lost = self.instance.columns.owners[forts.rows.items] == forts.failures[forts.rows.owners]
        others = Rows(forts.rows.keep(~lost), np.ones_like(demands), forts.members)
        return Rows.join([rows, others.select(forts.rows.sizes - others.columns.sizes > 1)])


class Observing:
    """Every required bus is observed while nothing has failed."""

    relies_on = False

    def __init__(self, search: FortSearch) -> None:
        self._search = search
        self._rows_are_long = False

    def first_rows(self) -> Rows:
        search = self._search
        return search.rows(search.finder.special_forts(search.instance.problem.grid.adjacency))

    def separate(self, candidate: Mask, means: Means) -> Separation | None:
        search, observed = self._search, self._search.observed
        observed.move_to(candidate)
        if not observed.missing:
            return Separation(Rows.join([]), candidate, complete=True)
        short = [self._shortest_rows(means)] if self._rows_are_long and means.thorough else []
        dark = means.rng.permutation(np.flatnonzero(observed.missed))
        if (mended := search.finder.mend(dark, _offer(means), means.expired)) is None:
            return None
        self._rows_are_long = mended.forts.rows.sums(means.allowed).mean() > LONG_ROW
        rows = search.rows(Forts.join([mended.forts, *short]))
        return Separation(rows, observed.selection, mended.complete)

    def _shortest_rows(self, means: Means) -> Forts:
        """Grow forts from many dark buses, and keep those with the fewest allowed columns."""
        allowed, rng = means.allowed, means.rng
        seeds = rng.permutation(np.flatnonzero(self._search.observed.missed))[:SAMPLED_FORTS]
        forts = self._search.finder.holding(seeds, allowed, expired=means.expired)
        tags = rng.integers(2**32, size=len(allowed)) * allowed
        _, distinct = np.unique(forts.rows.sums(tags), return_index=True)
        shortest = distinct[np.argsort(forts.rows.sums(allowed)[distinct], kind="stable")]
        return forts.select(mask_of(shortest[:KEPT_FORTS], len(forts.rows)))


class Surviving:
    """No single failure blinds a required bus. It comes after `Observing`."""

    relies_on = True

    def __init__(self, search: FortSearch) -> None:
        self._search = search

    def first_rows(self) -> Rows:
        return Rows.join([])

    def separate(self, candidate: Mask, means: Means) -> Separation | None:
        search, failures, rng = self._search, self._search.instance.failures, means.rng
        search.observed.move_to(candidate)
        # A PMU added for another's loss is never needed without a loss, so this list is whole.
        losses = failures.losses_in(candidate)
        cases = np.concatenate([rng.permutation(losses), rng.permutation(failures.outages)])
        mended = search.finder.mend_failures(cases, _offer(means), means.expired)
        if mended is None:
            return None
        return Separation(search.rows(mended.forts), search.observed.selection, mended.complete)


def _offer(means: Means) -> Offer:
    return Offer(means.allowed, means.prices, means.links)

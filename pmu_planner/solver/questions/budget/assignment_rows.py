"""Rows on which equation reveals which bus. They tighten the relaxation of a budget.

Fort rows let a fraction of a PMU count again at every step of a chain of inference. An assignment
variable says that this equation reveals that bus. Each row holds for the assignments of any real
order of observation, in which a measured bus is not inferred, and no bus is inferred twice.
"""

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged, among, distinct
from pmu_planner.clock import Clock
from pmu_planner.forts import Incidence
from pmu_planner.setcover import Inequalities
from pmu_planner.tuning import Tuning


class AssignmentRows:
    """The variables are the columns, "is missed" for each bus, and then the assignments.

    It holds while nothing has failed. Any bus that is not `dark` is taken for known from the start.
    Equations that are solved together have no order, and so get only the rows that need none.
    """

    def __init__(
        self, incidence: Incidence, usable: Mask, dark: Mask, tuning: Tuning, clock: Clock
    ) -> None:
        self._tuning = tuning
        self._dark, self._size, self._first_bus = dark, len(dark), len(usable)
        measures, equations = incidence.measures, incidence.equations
        self._measures = measures.keep(usable[measures.owners] & dark[measures.items])
        self._measured = np.sort(self._measures.owners * len(dark) + self._measures.items)
        self._members = members = equations.keep(dark[equations.items])
        self._centres = equations.items[equations.starts[:-1]]
        possible = members.items != incidence.hidden[members.owners]
        self._equations, self._buses = members.owners[possible], members.items[possible]
        self._joint = incidence.joint
        for _ in range(0 if self._joint else tuning.prunings):
            if not clock.expired():
                self._prune()

    def __len__(self) -> int:
        return len(self._buses)

    def rows(self) -> Inequalities:
        spenders = self._spenders()
        rows = [self._accounts(), self._uses(spenders)]
        return Inequalities.join(rows if self._joint else [*rows, self._pairs(spenders)])

    @property
    def _variables(self) -> Ints:
        return self._first_bus + self._size + np.arange(len(self))

    def _prune(self) -> None:
        """Drop each assignment that needs a bus which cannot be observed before its own."""
        size, measures = self._size, self._measures
        needs = self._short(self._members).take(self._equations)
        beside = self._short(measures).take(measures.owners)
        gained = np.concatenate([self._buses, measures.items])
        means = Ragged.join([needs, beside])
        pairs, counts = np.unique(gained[means.owners] * size + means.items, return_counts=True)
        waits = pairs[counts == np.bincount(gained, minlength=size)[pairs // size]]
        revealed = self._buses[needs.owners]
        blocked = among(needs.items * size + revealed, waits) & (needs.items != revealed)
        kept = needs.keep(blocked).sizes == 0
        self._equations, self._buses = self._equations[kept], self._buses[kept]

    def _reads(self, columns: Ints, buses: Ints) -> Mask:
        return among(columns * self._size + buses, self._measured)

    def _spenders(self) -> Ints:
        """For each equation, the PMU at its centre, if that measures all its buses."""
        members = self._members
        unread = members.keep(~self._reads(self._centres[members.owners], members.items))
        return np.where(unread.sizes == 0, self._centres, NONE)

    def _accounts(self) -> Inequalities:
        """A bus is missed, measured or inferred."""
        measures, everyone = self._measures, np.arange(self._size)
        buses = np.concatenate([everyone, measures.items, self._buses])
        terms = np.concatenate([self._first_bus + everyone, measures.owners, self._variables])
        rows = Ragged.grouped(buses, terms, self._size).select(self._dark)
        return Inequalities.covering(rows, np.ones(len(rows), np.int64))

    def _uses(self, spenders: Ints) -> Inequalities:
        """An equation serves once, and only if all its buses end up observed."""
        members = self._members
        uses = Ragged.grouped(self._equations, self._variables, len(members))
        places = np.arange(len(members.items)) - members.starts[members.owners]
        members = members.keep(
            (uses.sizes > 0)[members.owners] & (places < self._tuning.longest_equation)
        )
        return self._at_most_one(uses.take(members.owners), spenders[members.owners], members.items)

    def _pairs(self, spenders: Ints) -> Inequalities:
        """Equations that hold two buses can reveal only the later, and neither if a PMU reads both.

        Left out are the rows that say no more than `_uses`.
        """
        size, needs = self._size, self._short(self._members).take(self._equations)
        needs = needs.keep(needs.items != self._buses[needs.owners])
        revealed, needed = self._buses[needs.owners], needs.items
        pairs = distinct(forward := revealed * size + needed)
        codes, assignments = np.append(forward, needed * size + revealed), np.tile(needs.owners, 2)
        listed = among(codes, pairs)
        terms = Ragged.grouped(
            np.searchsorted(pairs, codes[listed]), assignments[listed], len(pairs)
        )
        revealed, needed = np.divmod(pairs, size)
        firsts = self._equations[terms.items[terms.starts[:-1]]]
        pmus = spenders[firsts]
        for pmu in (needed, revealed):
            pmus = np.where(self._reads(pmu, revealed) & self._reads(pmu, needed), pmu, pmus)
        several = terms.keep(self._equations[terms.items] != firsts[terms.owners]).sizes > 0
        new = several | (pmus != spenders[firsts])
        terms = Ragged(terms.starts, self._variables[terms.items]).select(new)
        return self._at_most_one(terms, pmus[new], needed[new])

    def _at_most_one(self, assignments: Ragged, pmus: Ints, buses: Ints) -> Inequalities:
        """In each row: of the assignments, the PMU if there is one, and the bus's being missed."""
        count = len(buses)
        owners = np.concatenate(
            [assignments.owners, np.flatnonzero(pmus != NONE), np.arange(count)]
        )
        terms = np.concatenate([assignments.items, pmus[pmus != NONE], self._first_bus + buses])
        rows = Ragged.grouped(owners, terms, count)
        return Inequalities(rows, -np.ones_like(terms), np.full(count, -1))

    def _short(self, lists: Ragged) -> Ragged:
        """With the long lists emptied."""
        return lists.keep((lists.sizes <= self._tuning.longest_equation)[lists.owners])

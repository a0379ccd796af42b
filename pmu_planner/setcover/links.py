"""Side constraints of a cover: a column that needs another, and columns that share a capacity."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged, among
from pmu_planner.setcover.kernels.presolve import Exchange
from pmu_planner.setcover.programme import Inequalities

UNAFFORDABLE = 2**60


class Links(NamedTuple):
    """By column. The members of a pool have the same parent, and are parents of none."""

    parents: Ints
    """The column that must be chosen with this one, or `NONE`."""
    pools: Ints
    """The pool of which it takes one place, or `NONE`. Pools are numbered below the width."""
    capacities: Ints
    """How many places its pool has."""

    @property
    def families(self) -> Ints:
        """Equal for two columns of which either can take the other's place, at its own cost."""
        return np.where(self.pools == NONE, self.parents, len(self.pools) + self.pools)

    def bind(self) -> bool:
        return bool((self.families != NONE).any())

    def children(self, among: Mask) -> Ints:
        """For each column, how many of these it is the parent of."""
        parents = self.parents[among]
        return np.bincount(parents[parents != NONE], minlength=len(among))

    def room(self, chosen: Mask) -> Ints:
        """For each column in a pool, the places that the chosen ones leave there."""
        taken = np.bincount(self.pools[chosen & (self.pools != NONE)], minlength=len(chosen))
        return np.where(self.pools == NONE, 0, self.capacities - taken[self.pools])

    def hold(self, chosen: Mask) -> bool:
        return not (self.children(chosen)[~chosen].any() or (self.room(chosen) < 0).any())

    def with_ancestors(self, chosen: Mask) -> Mask:
        chosen = chosen.copy()
        while (lacking := ~chosen & (self.children(chosen) > 0)).any():
            chosen |= lacking
        return chosen

    def without_orphans(self, chosen: Mask) -> Mask:
        while (orphans := chosen & (self.parents != NONE) & ~chosen[self.parents]).any():
            chosen = chosen & ~orphans
        return chosen

    def without_implied(self, rows: Ragged, demands: Ints) -> Ragged:
        """A column adds nothing to a row that its ancestors there already meet."""
        places = np.flatnonzero(self.parents[rows.items] != NONE)
        if not len(places):
            return rows
        firsts, ancestors = rows.owners * len(self.parents), self.parents[rows.items[places]]
        entries, counts = np.sort(firsts + rows.items), np.zeros_like(rows.items)
        while len(places):
            counts[places] += among(firsts[places] + ancestors, entries)
            going = self.parents[ancestors] != NONE
            places, ancestors = places[going], self.parents[ancestors[going]]
        return rows.keep(counts < demands[rows.owners])

    def counted_once(self, rows: Ragged) -> Ragged:
        """Of rows that ask for one column, those with several on one PMU, with it in their place.

        Otherwise a fraction of that PMU meets the relaxation. For a pool's member, the PMU is the
        farthest ancestor that has a pool.
        """
        has_pool = np.append(self.children(self.pools != NONE) > 0, False)
        pmus = np.arange(len(self.parents))
        while (rising := has_pool[self.parents[pmus]]).any():
            pmus[rising] = self.parents[pmus[rising]]
        shorter = merged(rows, pmus)
        return shorter.select(shorter.sizes < rows.sizes)

    def prices(self, costs: Ints) -> Ints:
        """The most that adding each column can cost. A pool may have no place for it at all."""
        prices, ancestors = costs.copy(), self.parents
        while (going := ancestors != NONE).any():
            prices[going] += costs[ancestors[going]]
            ancestors = np.where(going, self.parents[ancestors], NONE)
        return np.where(self.pools == NONE, prices, UNAFFORDABLE)

    def restricted(self, fixed: Mask, allowed: Mask) -> "Links":
        """The links among the allowed columns, once the fixed ones are chosen."""
        parents = np.where(allowed & allowed[self.parents], self.parents, NONE)
        return Links(parents, np.where(allowed, self.pools, NONE), self.room(fixed) * allowed)

    def among(self, columns: Ints, numbers: Ints) -> "Links":
        """The links of a component, in the `numbers` that its columns have there."""
        parents, pools = self.parents[columns], self.pools[columns]
        _, firsts, places = np.unique(pools, return_index=True, return_inverse=True)
        return Links(
            np.where(parents == NONE, NONE, numbers[parents]),
            np.where(pools == NONE, NONE, firsts[places]),
            np.where(pools == NONE, 0, self.capacities[columns]),
        )

    def groups(self) -> Ragged:
        """Sets of columns that cannot be decided apart: each child with its parent, and pools."""
        return Ragged.join([self._needs(True).columns, self._members()])

    def clusters(self) -> Ints:
        """A number for each column, the same for all that links connect."""
        roots = np.arange(len(self.parents))
        while (rising := self.parents[roots] != NONE).any():
            roots[rising] = self.parents[roots[rising]]
        pools = self.pools[roots]
        return np.unique(np.where(pools == NONE, roots, len(roots) + pools), return_inverse=True)[1]

    def inequalities(self, tight: bool) -> list[Inequalities]:
        members = self._members()
        firsts = members.items[members.starts[:-1]]
        parents, capacities = self.parents[firsts], self.capacities[firsts]
        free, held = members.select(parents == NONE), members.select(parents != NONE)
        within = Inequalities(held, -np.ones_like(held.items), np.zeros(len(held), np.int64))
        return [
            self._needs(self.pools == NONE),
            Inequalities(free, -np.ones_like(free.items), -capacities[parents == NONE]),
            within.with_column(parents[parents != NONE], capacities[parents != NONE]),
            # A pool of one place says as much as its members' own rows would.
            *([self._needs((self.pools != NONE) & (self.capacities > 1))] if tight else []),
        ]

    def _needs(self, among: Mask | bool) -> Inequalities:
        children = np.flatnonzero((self.parents != NONE) & among)
        return Inequalities.implications(children, self.parents[children])

    def _members(self) -> Ragged:
        pooled = np.flatnonzero(self.pools != NONE)
        members = Ragged.grouped(self.pools[pooled], pooled, len(self.pools))
        return members.select(members.sizes > 0)


def merged(rows: Ragged, stand_ins: Ints) -> Ragged:
    """Where several columns of a row have the same stand-in, that takes their place."""
    others = stand_ins[rows.items]
    codes = rows.owners * len(stand_ins) + others
    _, places, counts = np.unique(codes, return_inverse=True, return_counts=True)
    return Ragged.sets(rows.owners, np.where(counts[places] > 1, others, rows.items), len(rows))


def exchange_of(costs: Ints, links: Links | None, kept: Mask | None = None) -> Exchange:
    """What exchanging columns comes to. Parents, and those to be `kept`, are never dropped."""
    savings = costs if kept is None else np.where(kept, -1, costs)
    if links is None:
        return Exchange(costs, costs, savings, costs)
    savings = np.where(links.children(links.parents != NONE) > 0, -1, savings)
    return Exchange(costs, links.prices(costs), savings, links.families)


class Basket:
    """A selection to which columns are added one by one, as far as the links let them."""

    def __init__(self, chosen: Mask, links: Links | None) -> None:
        self.chosen, self._links = chosen.copy(), links
        self._taken: dict[int, int] = {}
        self._room = None if links is None else links.room(chosen)

    def needs(self, column: int) -> list[int]:
        """What adding the column adds: itself and its missing ancestors. Empty if it cannot be."""
        links, needed = self._links, [] if self.chosen[column] else [column]
        if links is None or self._room is None or not needed:
            return needed
        pool = int(links.pools[column])
        if pool != NONE and self._taken.get(pool, 0) >= self._room[column]:
            return []
        while (parent := int(links.parents[needed[-1]])) != NONE and not self.chosen[parent]:
            needed.append(parent)
        return needed

    def add(self, column: int) -> None:
        needed = self.needs(column)
        self.chosen[needed] = True
        if needed and self._links is not None:
            pool = int(self._links.pools[column])
            self._taken[pool] = self._taken.get(pool, 0) + 1

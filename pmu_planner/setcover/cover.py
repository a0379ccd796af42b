"""A set cover problem, and the compiled operations on it."""

from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.clock import Clock
from pmu_planner.setcover.kernels import crossing, presolve
from pmu_planner.setcover.kernels.local_search import Search, improve_cover
from pmu_planner.setcover.kernels.matrix import Matrix
from pmu_planner.setcover.kernels.walk import Tree
from pmu_planner.setcover.links import Links
from pmu_planner.setcover.programme import Inequalities, Programme

NO_COLUMNS = np.zeros(0, np.int64)
SLICE = 1_000_000
"""Steps of local search, times the mean length of a row, between two looks at the clock."""


class Cover(NamedTuple):
    """Choose columns of least cost so that each row holds at least its demand of them."""

    starts: Ints
    items: Ints
    demands: Ints
    costs: Ints
    """Without links, positive for each column that is in a row."""
    links: Links | None = None

    @property
    def width(self) -> int:
        return len(self.costs)

    @property
    def rows(self) -> Ragged:
        return Ragged(self.starts, self.items)

    @property
    def matrix(self) -> Matrix:
        return Matrix(self.starts, self.items, self.demands, self.costs)

    @property
    def programme(self) -> Programme:
        """The paper's Model 1, on these rows."""
        return Programme(self.inequalities(tight=True), self.costs)

    def inequalities(self, *, tight: bool) -> Inequalities:
        """The rows, then the links. With `tight`, last come those that only a relaxation needs."""
        rows = Inequalities.covering(self.rows, self.demands)
        return Inequalities.join([rows, *self.links.inequalities(tight)]) if self.links else rows

    def is_met_by(self, chosen: Mask) -> bool:
        met = bool((self.rows.sums(chosen) >= self.demands).all())
        return met and (self.links is None or self.links.hold(chosen))

    def has_short_row(self) -> bool:
        """Whether a row has fewer columns than it asks for, so that there is no cover."""
        return bool((self.rows.sizes < self.demands).any())

    def cost(self, chosen: Mask) -> int:
        return int(self.costs.dot(chosen))

    def has_even_costs(self) -> bool:
        """Whether the columns that cost anything cost the same, or differ only to break ties."""
        costs = self.costs[self.costs > 0]
        return not len(costs) or bool(costs.max() <= 1.1 * costs.min())

    def lengths(self) -> Ints:
        """Of the rows. Columns that links connect count as one."""
        if self.links is None:
            return self.rows.sizes
        return Ragged.sets(
            self.rows.owners, self.links.clusters()[self.items], len(self.rows)
        ).sizes

    def is_dense(self) -> bool:
        """Whether most rows are far longer than the neighbourhood of one bus."""
        return 2 * int((self.lengths() > 7).sum()) > len(self.demands)

    def idle(self, chosen: Mask) -> Mask:
        """The chosen columns that no row and no other column depends on."""
        idle, rows = chosen.copy(), self.rows
        idle[self.items[np.repeat(rows.sums(chosen) <= self.demands, rows.sizes)]] = False
        return idle if self.links is None else idle & (self.links.children(chosen) == 0)

    def fingerprint(self) -> bytes:
        arrays = self.starts, self.items, self.demands, self.costs, *(self.links or ())
        shape = b"%d %d " % (len(self.demands), len(self.costs))
        return blake2b(shape + b"".join([one.tobytes() for one in arrays]), digest_size=16).digest()

    def restricted(self, fixed: Mask, allowed: Mask) -> "Cover":
        """What is left to cover with the allowed columns, once the fixed ones are chosen."""
        links = self.links and self.links.restricted(fixed, allowed)
        return Cover(*presolve.restrict(self.matrix, fixed, allowed), links)

    def joined(self, other: "Cover") -> "Cover":
        rows = Ragged.join([self.rows, other.rows])
        demands = np.concatenate([self.demands, other.demands])
        return Cover(rows.starts, rows.items, demands, self.costs, self.links)

    def only(self, rows: Mask) -> "Cover":
        kept = self.rows.select(rows)
        return Cover(kept.starts, kept.items, self.demands[rows], self.costs, self.links)

    def improved(self, start: Mask, steps: int = 0, goal: int = 0, seed: int = 0) -> Mask:
        """A cover grown from `start`, after `steps` of local search or on reaching `goal`.

        With links, `start` must keep to them, and comes back as it is if no cover is found.
        """
        chosen = start.copy()
        improve_cover(self.matrix, self._tree, chosen, NO_COLUMNS, Search(steps, seed, goal))
        return chosen

    def improved_near(self, start: Mask, centres: Ints, search: Search, clock: Clock) -> Mask:
        """The same by a search in a window around each of these chosen columns."""
        chosen, batch = start.copy(), max(self.most_steps // search.steps, 1)
        for first in range(0, len(centres), batch):
            if not clock.expired():
                some, own = (
                    centres[first : first + batch],
                    search._replace(seed=search.seed + first),
                )
                improve_cover(self.matrix, self._tree, chosen, some, own)
        return chosen

    @property
    def most_steps(self) -> int:
        """Of local search in one window, since that does not see the clock."""
        return 1 + SLICE * len(self.demands) // (len(self.items) + 1)

    @property
    def _tree(self) -> Tree:
        return Tree(*(self.links or [NO_COLUMNS] * 3))

    def crossed(self, chosen: Mask, other: Mask) -> Mask:
        """The cover `chosen`, but for the places in which the cover `other` is cheaper."""
        chosen = chosen.copy()
        whole = self
        if self.links is not None:
            # A group of linked columns is like a row that can never be met without all of them.
            groups = self.links.groups()
            whole = self.joined(Cover(groups.starts, groups.items, groups.sizes, self.costs))
        crossing.adopt(whole.matrix, chosen, other)
        return chosen

    def relaxed(self, goal: int, steps: int) -> tuple[int, Floats]:
        """A lower bound from the linear relaxation, with the duals that prove it."""
        # A prohibitive cost would set the size of every step. Lowering it keeps the bound true.
        programme = self._replace(costs=np.minimum(self.costs, max(goal, 1))).programme
        bound, duals, _ = programme.relaxation(steps, goal)
        return bound, duals[: len(self.demands)]

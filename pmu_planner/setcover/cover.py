"""A set cover problem, and the compiled operations on it."""

from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.setcover.kernels import presolve, windows
from pmu_planner.setcover.kernels.duals import improve_duals
from pmu_planner.setcover.kernels.local_search import Search, improve_cover
from pmu_planner.setcover.kernels.matrix import Matrix, transpose
from pmu_planner.setcover.programme import Inequalities, Programme


class Cover(NamedTuple):
    """Choose columns of least cost so that each row holds at least its demand of them."""

    starts: Ints
    items: Ints
    demands: Ints
    costs: Ints
    """Positive, for each column that is in a row."""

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
        return Programme(Inequalities.covering(self.rows, self.demands), self.costs)

    def has_short_row(self) -> bool:
        """Whether a row has fewer columns than it asks for, so that there is no cover."""
        return bool((self.rows.sizes < self.demands).any())

    def cost(self, chosen: Mask) -> int:
        return int(self.costs @ chosen)

    def has_even_costs(self) -> bool:
        """Whether the costs are equal, or differ only to break ties."""
        return bool(self.costs.max() <= 1.1 * self.costs.min())

    def idle(self, chosen: Mask) -> Mask:
        """The chosen columns that no row depends on."""
        idle, rows = chosen.copy(), self.rows
        idle[self.items[np.repeat(rows.sums(chosen) <= self.demands, rows.sizes)]] = False
        return idle

    def fingerprint(self) -> bytes:
        digest = blake2b(b"%d %d" % (len(self.demands), self.width), digest_size=16)
        for array in self:
            digest.update(array.data)
        return digest.digest()

    def restricted(self, fixed: Mask, allowed: Mask) -> "Cover":
        """What is left to cover with the allowed columns, once the fixed ones are chosen."""
        return Cover(*presolve.restrict(self.matrix, fixed, allowed))

    def joined(self, other: "Cover") -> "Cover":
        rows = Ragged.join([self.rows, other.rows])
        demands = np.concatenate([self.demands, other.demands])
        return Cover(rows.starts, rows.items, demands, self.costs)

    def only(self, rows: Mask) -> "Cover":
        kept = self.rows.select(rows)
        return Cover(kept.starts, kept.items, self.demands[rows], self.costs)

    def improved(self, start: Mask, steps: int = 0, goal: int = 0, seed: int = 0) -> Mask:
        """A cover grown from `start`, after `steps` of local search or on reaching `goal`."""
        chosen = start.copy()
        improve_cover(self.matrix, chosen, Search(goal, steps, seed))
        return chosen

    def crossed(self, chosen: Mask, other: Mask) -> Mask:
        """The cover `chosen`, but for the places in which the cover `other` is cheaper."""
        chosen = chosen.copy()
        windows.adopt(self.matrix, chosen, other)
        return chosen

    def relaxed(self, goal: int, steps: int) -> tuple[int, Floats]:
        """A lower bound from the linear relaxation, with the duals that prove it."""
        duals = np.zeros(len(self.demands))
        # A prohibitive cost would set the size of every step. Lowering it keeps the bound true.
        capped = self._replace(costs=np.minimum(self.costs, max(goal, 1)))
        improve_duals(capped.matrix, duals, goal, steps)
        return capped.programme.bound(duals), duals


class Part(NamedTuple):
    """A component of a presolved cover, with the numbers that its columns had before."""

    cover: Cover
    columns: Ints


class Decomposition(NamedTuple):
    forced: Mask
    """The columns that presolve chose."""
    parts: list[Part]
    start: Mask
    """The favoured columns, or those that presolve put in their place."""


def decompose(cover: Cover, favoured: Mask) -> Decomposition:
    """Presolve a cover. An optimum of each part, with the forced columns, is an optimum."""
    rows = _side(cover.starts, cover.items.copy())
    columns = _side(*transpose(cover.starts, cover.items, cover.width))
    demands, forced = cover.demands.copy(), np.zeros(cover.width, np.bool_)
    start = favoured.copy()
    presolve.reduce(rows, columns, demands, cover.costs, start, forced)
    split = presolve.split(rows, columns)
    starts, items = split.starts, split.items
    demands, costs = demands[split.rows], cover.costs[split.columns]
    lefts, tops = split.column_bounds.tolist(), split.row_bounds.tolist()
    parts = []
    for left, right, top, bottom in zip(lefts, lefts[1:], tops, tops[1:], strict=False):
        part = Cover(
            starts[top : bottom + 1] - starts[top],
            items[starts[top] : starts[bottom]],
            demands[top:bottom],
            costs[left:right],
        )
        parts.append(Part(part, split.columns[left:right]))
    return Decomposition(forced, parts, start)


def _side(starts: Ints, items: Ints) -> presolve.Side:
    sizes = starts[1:] - starts[:-1]
    return presolve.Side(starts, items, sizes, sizes > 0, np.full(len(sizes), -1))

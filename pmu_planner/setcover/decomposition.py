"""Presolve: from a cover to the columns that are forced and the components that are left."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.kernels import presolve
from pmu_planner.setcover.kernels.matrix import transpose
from pmu_planner.setcover.kernels.presolve import Exchange, Side
from pmu_planner.setcover.links import Links, exchange_of
from pmu_planner.tuning import Tuning


class Part(NamedTuple):
    """A component of a presolved cover, with the numbers that its columns had before."""

    cover: Cover
    columns: Ints


class Followers(NamedTuple):
    """Columns that presolve took out, each to be chosen exactly if its leader is."""

    columns: Ints
    leaders: Ints


class Decomposition(NamedTuple):
    """An optimum of each part, with the forced columns and then `completed`, is an optimum."""

    forced: Mask
    forced_cost: int
    parts: list[Part]
    start: Mask
    """The favoured columns, or those that presolve put in their place."""
    followers: Sequence[Followers] = ()

    def completed(self, chosen: Mask) -> Mask:
        for columns, leaders in reversed(self.followers):
            chosen[columns] = chosen[leaders]
        return chosen


def decompose(
    cover: Cover, favoured: Mask, tuning: Tuning, expired: Callable[[], bool] = lambda: False
) -> Decomposition | None:
    """None if presolve shows that there is no cover. Once time is up, it leaves larger parts."""
    if cover.links is not None:
        return _LinkedPresolve(cover, cover.links, favoured, tuning).run(expired)
    if cover.has_short_row():
        return None
    start = favoured.copy()
    rows, columns, demands, forced = _reduce(
        cover, exchange_of(cover.costs, None), start, tuning, expired
    )
    parts = _split(cover._replace(demands=demands), rows, columns)
    return Decomposition(forced, cover.cost(forced), parts, start)


def _sides(cover: Cover) -> tuple[Side, Side]:
    columns = transpose(cover.starts, cover.items, cover.width)
    return _side(cover.starts, cover.items.copy()), _side(*columns)


def _side(starts: Ints, items: Ints) -> Side:
    sizes = starts[1:] - starts[:-1]
    return Side(starts, items, sizes, sizes > 0, 0 * sizes + NONE)


def _reduce(
    cover: Cover, exchange: Exchange, favoured: Mask, tuning: Tuning, expired: Callable[[], bool]
) -> tuple[Side, Side, Ints, Mask]:
    """The rows and columns that are left, the rows' demands, and the forced columns."""
    rows, columns = _sides(cover)
    demands, forced = cover.demands.copy(), np.zeros(cover.width, np.bool_)
    reduce = partial(presolve.reduce, rows, columns, demands, exchange, favoured, forced)
    entries = len(cover.items)
    if entries * entries > tuning.presolve_slice:
        entries = min(entries, int(rows.sizes.max()) * int(columns.sizes.max()))
    most = 1 + tuning.presolve_slice // (entries + 1)
    resume = reduce(0, most)
    while resume != NONE and not expired():
        resume = reduce(resume, most)
    return rows, columns, demands, forced


def _split(cover: Cover, rows: Side, columns: Side) -> list[Part]:
    split = presolve.split(rows, columns)
    starts, items = split.starts, split.items
    demands, costs = cover.demands[split.rows], cover.costs[split.columns]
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
    return parts


class _LinkedPresolve:
    """The usual reductions, in turns with those that do away with links."""

    def __init__(self, cover: Cover, links: Links, favoured: Mask, tuning: Tuning) -> None:
        self.rows, self.demands, self.costs = cover.rows, cover.demands, cover.costs.copy()
        self.links, self.start, self.tuning = links, favoured.copy(), tuning
        self.forced, self.followers = np.zeros(cover.width, np.bool_), list[Followers]()

    @property
    def cover(self) -> Cover:
        return Cover(self.rows.starts, self.rows.items, self.demands, self.costs)

    def run(self, expired: Callable[[], bool]) -> Decomposition | None:
        if (self.links.pools != NONE).any():  # These rows follow from the others, and are tighter.
            implied = self.links.counted_once(self.rows.select(self.demands == 1))
            self.rows = Ragged.join([self.rows, implied])
            self.demands = np.append(self.demands, np.ones(len(implied), np.int64))
        size = None
        while size != (size := (len(self.rows.items), int((self.links.families != NONE).sum()))):
            self._loosen()
            if len(self.rows.items) <= self.tuning.few_entries and not self.cover.has_short_row():
                break
            self._merge_free_children()
            self._fold_lone_parents()
            if self.cover.has_short_row() or not self._reduce(expired):
                return None
            if expired():
                break
        start = self.links.with_ancestors(self.start & self._live())
        forced_cost = int(self.costs @ self.forced)
        return Decomposition(self.forced, forced_cost, self._parts(), start, self.followers)

    def _in_rows(self) -> Mask:
        return np.bincount(self.rows.items, minlength=len(self.costs)) > 0

    def _live(self) -> Mask:
        return self.links.with_ancestors(self._in_rows())

    def _loosen(self) -> None:
        """Drop what no row or no place is left for, and the pools that have a place for all."""
        full = (self.links.pools != NONE) & (self.links.capacities == 0)
        self.rows = self.rows.keep(~full[self.rows.items])
        live = self._live()
        links = self.links.restricted(np.zeros_like(live), live)
        self.links = links._replace(pools=np.where(links.room(live) >= 0, NONE, links.pools))

    def _merge_free_children(self) -> None:
        """A child that costs nothing comes with its parent, unless a row could count them both."""
        parents, pools, _ = self.links
        free = (self.costs == 0) & (parents != NONE) & (pools == NONE)
        free[self.rows.select(self.demands > 1).items] = False
        free &= self.links.children(np.ones_like(free)) == 0
        if not free.any():
            return
        self.followers.append(Followers(np.flatnonzero(free), parents[free]))
        rows = self.rows
        columns = np.where(free[rows.items], parents[rows.items], rows.items)
        self.rows = Ragged.sets(rows.owners, columns, len(rows))
        self.links = self.links._replace(parents=np.where(free, NONE, parents))

    def _fold_lone_parents(self) -> None:
        """A parent that is there for one child alone is part of that child's cost."""
        parents = self.links.parents
        lone = (self.links.children(parents != NONE) == 1) & ~self._in_rows() & (parents == NONE)
        children = np.flatnonzero((parents != NONE) & lone[parents])
        if len(children):
            self.followers.append(Followers(parents[children], children))
            self.costs[children] += self.costs[parents[children]]
            self.links = self.links._replace(parents=np.where(lone[parents], NONE, parents))

    def _reduce(self, expired: Callable[[], bool]) -> bool:
        """False if the forced columns overfill a pool."""
        links, costs = self.links, self.costs
        rows, _, demands, forced = _reduce(
            self.cover, exchange_of(costs, links), self.start, self.tuning, expired
        )
        forced |= self._live() & (costs == 0) & (links.families == NONE)
        forced = links.with_ancestors(forced)
        whole = Ragged(rows.starts, rows.items)
        left = whole.keep(
            np.arange(len(rows.items)) < np.repeat(rows.starts[:-1] + rows.sizes, whole.sizes)
        )
        kept = Cover(left.starts, left.items, demands * (rows.sizes > 0), costs).restricted(
            forced, ~forced
        )
        self.rows, self.demands = kept.rows, kept.demands
        self.links = links.restricted(forced, ~forced)
        self.forced |= forced
        return links.hold(forced)

    def _parts(self) -> list[Part]:
        """Links tie components together as rows of no demand would."""
        if len(self.rows.items) <= self.tuning.few_entries:
            return [self._part(np.flatnonzero(self._live()))] if len(self.rows) else []
        groups = self.links.groups()
        tied = self.cover.joined(Cover(groups.starts, groups.items, 0 * groups.sizes, self.costs))
        parts, tiny, width = list[Part](), list[Ints](), 0
        for part, columns in _split(tied, *_sides(tied)):
            if part.demands.all():
                parts.append(Part(part, columns))
            elif part.width > self.tuning.solved_together // 3:
                parts.append(self._part(columns))
            elif tiny and width + part.width <= self.tuning.solved_together:
                tiny[-1], width = np.concatenate([tiny[-1], columns]), width + part.width
            else:
                tiny, width = [*tiny, columns], part.width
        return parts + list(map(self._part, tiny))

    def _part(self, columns: Ints) -> Part:
        """These columns make up whole components."""
        numbers = np.full(len(self.costs), NONE)
        numbers[columns] = np.arange(len(columns))
        own = self.cover.only(numbers[self.rows.items[self.rows.starts[:-1]]] != NONE)
        links = self.links.among(columns, numbers)
        return Part(
            own._replace(items=numbers[own.items], costs=own.costs[columns], links=links), columns
        )

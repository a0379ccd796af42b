"""Rows that are looked for before any candidate misses them, where proofs are dear.

With uneven costs or links one exact solve of the master can take seconds, and its answer would miss
some fort again and again. So each bus gets a small fort at once. Where that is not enough,
selections are drawn at random by the linear relaxation's shares, and their forts become rows
where the shares hardly meet them.
"""

import numpy as np

from pmu_planner.arrays import Floats, Mask, mask_of
from pmu_planner.clock import Clock
from pmu_planner.model import Rule
from pmu_planner.setcover import Cover, Relaxation
from pmu_planner.solver.instance import Choices
from pmu_planner.solver.observing import FortSearch
from pmu_planner.solver.requirement import Rows
from pmu_planner.solver.sources import hubs_cost_more

PASSES, DRAWS, STEPS = 30, 4, 150
"""Each pass takes so many steps on the relaxation, and then draws so many selections."""
NEARLY_MET = 0.3
"""A row that the shares exceed by less than this is kept too: whole answers often miss those."""
WORTH_A_PASS = 0.005
"""The passes end once they add less than this share of the rows."""
SEEDS_PER_CALL, WORK_PER_BUS = 500, 8
"""One draw stops when its forts hold this many buses for each of the grid's."""


def early_rows(
    search: FortSearch, choices: Choices, cover: Cover, rng: np.random.Generator, clock: Clock
) -> Rows:
    instance = search.instance
    if instance.sources.in_use or (choices.links is None and not choices.are_uneven()):
        return Rows.join([])
    # Under power domination a bus's own fort is large, and says little.
    passes = 1
    if instance.problem.rule is Rule.POWER_DOMINATION:
        passes = PASSES * (choices.links is None and hubs_cost_more(instance.problem))
    return _Draws(search, choices, rng).find(cover, passes, clock)


class _Draws:
    def __init__(self, search: FortSearch, choices: Choices, rng: np.random.Generator) -> None:
        self._search, self._choices, self._rng = search, choices, rng
        self._tags = rng.integers(2**40, size=len(choices.costs)) * choices.allowed
        self._relaxation = Relaxation(np.zeros(len(choices.costs)), np.zeros(0))

    def find(self, cover: Cover, passes: int, clock: Clock) -> Rows:
        """The first draw is of nothing, and so gives each bus a small fort of its own."""
        choices, found = self._choices, []
        known = cover.rows.sums(self._tags)
        for done in range(passes):
            if done:
                self._relaxation = cover.programme.relaxed(STEPS, start=self._relaxation)
            shares, draws = self._relaxation.shares, []
            for _ in range(DRAWS if done else 1):
                rows = self._missed_by(self._rng.random(len(shares)) < shares, shares, clock)
                tags, firsts = np.unique(rows.columns.sums(self._tags), return_index=True)
                new = ~np.isin(tags, known)
                draws.append(rows.select(mask_of(firsts[new], rows.size)))
                known = np.concatenate([known, tags[new]])
            found.append(Rows.join(draws))
            cover = cover.joined(choices.cover(found[-1]))
            if (done and found[-1].size <= WORTH_A_PASS * len(known)) or clock.expired():
                break
        return Rows.join(found)

    def _missed_by(self, drawn: Mask, shares: Floats, clock: Clock) -> Rows:
        search, choices, parts = self._search, self._choices, []
        search.observed.move_to(choices.fixed | (choices.allowed & drawn))
        missed = search.observed.missed
        seeds, work = self._rng.permutation(np.flatnonzero(missed)), WORK_PER_BUS * len(missed)
        for first in range(0, len(seeds), SEEDS_PER_CALL):
            some = seeds[first : first + SEEDS_PER_CALL]
            parts.append(
                search.rows(search.finder.holding(some, choices.allowed, expired=clock.expired))
            )
            if (work := work - len(parts[-1].buses.items)) < 0 or clock.expired():
                break
        rows = Rows.join(parts)
        columns = rows.columns
        weights = np.bincount(columns.owners, (shares + choices.fixed)[columns.items], rows.size)
        return rows.select(weights < rows.demands + NEARLY_MET)

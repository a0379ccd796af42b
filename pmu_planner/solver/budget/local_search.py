"""Good placements within the limits, by greedy moves and local search. Nothing here is proved."""

from itertools import islice

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.solver.budget.limits import Limits
from pmu_planner.solver.greedy import Gauge, Greedy


class LocalSearch:
    def __init__(
        self, gauge: Gauge, limits: Limits, allowed: Mask, clock: Clock, seed: int
    ) -> None:
        self._gauge, self._limits, self._allowed, self._clock = gauge, limits, allowed, clock
        self._prices = limits.prices
        self._greedy = Greedy(gauge, self._prices, clock)
        self._rng = np.random.default_rng(seed)

    def fit(self, placement: Mask) -> Mask:
        """Give up PMUs until the placement is within the limits, then spend what is left."""
        placement = placement.copy()
        self._shed(placement)
        self._fill(placement, self._allowed)
        return placement

    def improve(self, placement: Mask, tries: int) -> Mask:
        """Exchange a few PMUs at a time, and keep each exchange that loses nothing."""
        self._gauge.move_to(placement)
        missing = self._gauge.missing
        for _ in range(tries):
            if self._clock.expired() or missing == 0:
                break
            trial = self._exchange(placement)
            if self._gauge.missing <= missing:
                placement, missing = trial, self._gauge.missing
        return placement

    def _exchange(self, placement: Mask) -> Mask:
        """Give up a few PMUs and buy others, or buy a few too many and give up others."""
        trial, rng = placement.copy(), self._rng
        self._greedy.prices = self._prices * rng.uniform(1, 1.3, len(trial))
        self._gauge.move_to(trial)
        own = np.flatnonzero(trial & self._allowed)
        count = int(rng.integers(1, 4 + len(own) // 100))
        if rng.random() < 0.5:
            sample = rng.permutation(own)[: count * rng.integers(1, 12)]
            trial[sample[np.argsort(self._greedy.values(sample))[:count]]] = False
            self._fill(trial, self._allowed & ~placement)
        else:
            list(islice(self._greedy.walk(trial, self._allowed, adding=True), count))
            self._shed(trial)
        self._fill(trial, self._allowed)
        self._gauge.move_to(trial)
        return trial

    def _shed(self, placement: Mask) -> None:
        left = self._limits.left(placement)
        removals = self._greedy.walk(placement, self._allowed, adding=False)
        while (left < 0).any():
            left += self._limits.charges[:, next(removals)]

    def _fill(self, placement: Mask, sites: Mask) -> None:
        limits = self._limits
        left, dearest = limits.left(placement), limits.charges.max(axis=1)
        affordable = sites & limits.affordable(left)
        self._gauge.move_to(placement)
        additions = self._greedy.walk(placement, affordable, adding=True)
        while self._gauge.missing and (site := next(additions, None)) is not None:
            left -= limits.charges[:, site]
            if (left < dearest).any():
                affordable &= limits.affordable(left)

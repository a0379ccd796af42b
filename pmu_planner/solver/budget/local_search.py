"""Good placements within the limits, by greedy moves and local search. Nothing here is proved."""

from itertools import islice

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.clock import Clock
from pmu_planner.solver.budget.limits import Limits
from pmu_planner.solver.greedy import Gauge, Greedy
from pmu_planner.solver.kits import Kits


class LocalSearch:
    """It moves only the `allowed` PMUs. The others of a selection must be within the limits."""

    def __init__(
        self, gauge: Gauge, kits: Kits, limits: Limits, allowed: Mask, clock: Clock, seed: int
    ) -> None:
        self._gauge, self._limits, self._allowed, self._clock = gauge, limits, allowed, clock
        self._kits, self._prices = kits, limits.prices
        self._greedy = Greedy(gauge, kits, self._prices, clock)
        self._rng = np.random.default_rng(seed)

    def fit(self, selection: Mask) -> Mask:
        """Give up PMUs until the selection is within the limits, then spend what is left."""
        selection = self._kits.tidied(selection).copy()
        self._shed(selection)
        self._fill(selection, self._allowed)
        return selection

    def improve(self, selection: Mask, tries: int) -> Mask:
        """Exchange a few PMUs at a time, and keep each exchange that loses nothing."""
        self._gauge.move_to(selection)
        missing = self._gauge.missing
        for _ in range(tries):
            if self._clock.expired() or missing == 0:
                break
            trial = self._exchange(selection)
            if self._gauge.missing <= missing and (self._limits.left(trial) >= 0).all():
                selection, missing = trial, self._gauge.missing
        return selection

    def _exchange(self, selection: Mask) -> Mask:
        """Give up a few PMUs and buy others, or buy a few too many and give up others."""
        trial, rng, greedy = selection.copy(), self._rng, self._greedy
        greedy.prices = self._prices * rng.uniform(1, 1.3, len(trial))
        self._gauge.move_to(trial)
        own = np.flatnonzero(self._allowed & self._kits.movable(trial, adding=False))
        count = int(rng.integers(1, 4 + len(own) // 100))
        if len(own) and rng.random() < 0.5:
            sample = rng.permutation(own)[: count * rng.integers(1, 12)]
            losses = greedy.values(self._kits.of(sample, trial, self._gauge.missed))
            trial[sample[np.argsort(losses)[:count]]] = False
            trial = self._kits.tidied(trial)
            self._fill(trial, self._allowed & ~selection)
        else:
            list(islice(greedy.walk(trial, self._allowed, adding=True), count))
            self._shed(trial)
        self._fill(trial, self._allowed)
        self._gauge.move_to(trial)
        return trial

    def _shed(self, selection: Mask) -> None:
        left = self._limits.left(selection)
        removals = self._greedy.walk(selection, self._allowed, adding=False)
        while (left < 0).any() and (kit := next(removals, None)) is not None:
            left += self._limits.charges[:, kit].sum(axis=1)

    def _fill(self, selection: Mask, pmus: Mask) -> None:
        limits = self._limits
        left, dearest = limits.left(selection), limits.charges.max(axis=1)
        affordable = pmus & limits.affordable(left)

        def accept(kit: Ints) -> bool:
            return bool((limits.charges[:, kit].sum(axis=1) <= left).all())

        self._gauge.move_to(selection)
        additions = self._greedy.walk(selection, affordable, adding=True, accept=accept)
        while self._gauge.missing and (kit := next(additions, None)) is not None:
            left -= limits.charges[:, kit].sum(axis=1)
            if (left < dearest).any():
                affordable &= limits.affordable(left)

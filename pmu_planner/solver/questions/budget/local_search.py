"""Good placements within the limits, by greedy moves and local search. Nothing here is proved."""

from itertools import islice

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.clock import Clock
from pmu_planner.solver.questions.budget.limits import Limits
from pmu_planner.solver.questions.greedy import Evaluator, Greedy
from pmu_planner.solver.questions.moves import Moves


class LocalSearch:
    """It moves only the `allowed` PMUs. The others of a selection must be within the limits."""

    def __init__(
        self,
        evaluator: Evaluator,
        moves: Moves,
        limits: Limits,
        allowed: Mask,
        clock: Clock,
        seed: int,
    ) -> None:
        self._evaluator, self._limits, self._allowed, self._clock = (
            evaluator,
            limits,
            allowed,
            clock,
        )
        self._moves, self._prices = moves, limits.prices
        self._greedy = Greedy(evaluator, moves, self._prices, clock)
        self._rng = np.random.default_rng(seed)

    def fit(self, selection: Mask) -> Mask:
        """Give up PMUs until the selection is within the limits, then spend what is left."""
        selection = self._moves.tidied(selection).copy()
        self._shed(selection)
        self._fill(selection, self._allowed)
        return selection

    def improve(self, selection: Mask, tries: int) -> Mask:
        """Exchange a few PMUs at a time, and keep each exchange that loses nothing."""
        self._evaluator.move_to(selection)
        missing = self._evaluator.missing
        for _ in range(tries):
            if self._clock.expired() or missing == 0:
                break
            trial = self._exchange(selection)
            if self._evaluator.missing <= missing and (self._limits.left(trial) >= 0).all():
                selection, missing = trial, self._evaluator.missing
        return selection

    def _exchange(self, selection: Mask) -> Mask:
        """Give up a few PMUs and buy others, or buy a few too many and give up others."""
        trial, rng, greedy = selection.copy(), self._rng, self._greedy
        greedy.prices = self._prices * rng.uniform(1, 1.3, len(trial))
        self._evaluator.move_to(trial)
        own = np.flatnonzero(self._allowed & self._moves.movable(trial, adding=False))
        count = int(rng.integers(1, 4 + len(own) // 100))
        if len(own) and rng.random() < 0.5:
            sample = rng.permutation(own)[: count * rng.integers(1, 12)]
            losses = greedy.values(self._moves.of(sample, trial, self._evaluator.missed))
            trial[sample[np.argsort(losses)[:count]]] = False
            trial = self._moves.tidied(trial)
            self._fill(trial, self._allowed & ~selection)
        else:
            list(islice(greedy.walk(trial, self._allowed, adding=True), count))
            self._shed(trial)
        self._fill(trial, self._allowed)
        self._evaluator.move_to(trial)
        return trial

    def _shed(self, selection: Mask) -> None:
        left = self._limits.left(selection)
        removals = self._greedy.walk(selection, self._allowed, adding=False)
        while (left < 0).any() and (move := next(removals, None)) is not None:
            left += self._limits.charges[:, move].sum(axis=1)

    def _fill(self, selection: Mask, pmus: Mask) -> None:
        limits = self._limits
        left, highest = limits.left(selection), limits.charges.max(axis=1)
        affordable = pmus & limits.affordable(left)

        def accept(move: Ints) -> bool:
            return bool((limits.charges[:, move].sum(axis=1) <= left).all())

        self._evaluator.move_to(selection)
        additions = self._greedy.walk(selection, affordable, adding=True, accept=accept)
        while self._evaluator.missing and (move := next(additions, None)) is not None:
            left -= limits.charges[:, move].sum(axis=1)
            if (left < highest).any():
                affordable &= limits.affordable(left)

"""Adding and removing PMUs one at a time, by the buses gained or lost for the price."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.clock import Clock
from pmu_planner.solver.questions.moves import Moves

PMUS_PER_CALL = 512
"""Between calls, Stop and the time limit get their turn."""
GRACE_SECONDS = 0.2
"""A ranking may run this long after time is up, since an unranked answer is worthless."""


class Evaluator(Protocol):
    """Counts the required buses that a selection misses, as `ObservedSet` does."""

    @property
    def missing(self) -> int: ...

    @property
    def missed(self) -> Mask: ...

    def move_to(self, selection: Mask) -> None: ...

    def gains(self, groups: Ragged) -> Ints: ...


class Greedy:
    """Walks from a selection, which it changes in place, and yields each move that it toggles.

    Inference makes PMUs help each other, so a gain can rise as well as fall. All PMUs are
    therefore ranked afresh from time to time, and in between only the next in line is rechecked.
    Once time is up, the walk follows one last ranking to its end, and leaves the evaluator behind.
    """

    def __init__(self, evaluator: Evaluator, moves: Moves, prices: Floats, clock: Clock) -> None:
        self.evaluator, self.moves, self.prices, self._clock = evaluator, moves, prices, clock

    def walk(
        self,
        selection: Mask,
        candidates: Mask,
        *,
        adding: bool,
        accept: Callable[[Ints], bool] = lambda _: True,
    ) -> Iterator[Ints]:
        """Add the candidates that gain most, or remove those that lose least, until none is left.

        The caller may strike candidates on the way. One whose move is not accepted is struck.
        """
        sign, evaluator, moves = 1 if adding else -1, self.evaluator, self.moves
        evaluator.move_to(selection)
        while len(pmus := np.flatnonzero(candidates & moves.movable(selection, adding=adding))):
            missed = evaluator.missed
            values = sign * self.values(moves.of(pmus, selection, missed))
            order = np.argsort(-values, kind="stable")
            # A ranking is expensive on a large grid, so there it serves for more batch.
            batch = 1 + min(len(pmus) // 16, len(missed) // 300)
            threshold = values[order[batch - 1]]
            for place, pmu in enumerate(pmus[order].tolist()):
                hurried = self._clock.expired()
                if place >= batch and not hurried:
                    break
                if not candidates[pmu]:
                    continue
                move = moves.of(np.array([pmu]), selection, missed)
                if not accept(move.items):
                    candidates[pmu] = False
                elif hurried or place == 0 or sign * self.values(move)[0] >= threshold:
                    selection[move.items] = adding
                    if not hurried:
                        evaluator.move_to(selection)
                    yield move.items

    def values(self, moves: Ragged) -> Floats:
        gains, deadline = np.zeros(len(moves)), self._clock.seconds + GRACE_SECONDS
        for first in range(0, len(moves), PMUS_PER_CALL):
            starts = moves.starts[first : first + PMUS_PER_CALL + 1]
            some = Ragged(starts - starts[0], moves.items[starts[0] : starts[-1]])
            gains[first : first + len(some)] = self.evaluator.gains(some)
            if self._clock.expired() and self._clock.seconds > deadline:
                break
        return gains / np.add.reduceat(self.prices[moves.items], moves.starts[:-1])

"""The master's side of one search: the rows so far, the effort that they get, and their bound."""

from collections.abc import Callable

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.setcover import Answer, Cover, Effort, Master, ShortRows

LONGEST_WITH_TARGET = 48
"""A bus that is just short of an accuracy target gives rows of hundreds of columns."""
LONGEST_ASIDE, SOLVES_ASIDE = 14, 10
"""A proof beside the rounds starts from rows this short, and solves so many times at a go."""


class Proposer:
    def __init__(
        self, master: Master, cover: Cover, rng: np.random.Generator, clock: Clock
    ) -> None:
        self.cover, self._master, self._rng, self._clock = cover, master, rng, clock
        self.level = 0
        """The level of effort rises each time CP-SAT finds neither a better cover nor the proof."""
        self._floor = 0
        """The best bound of the master's proofs. Rows only ever come, so it holds from then on."""
        self._short, self._aside = ShortRows(LONGEST_WITH_TARGET), ShortRows(LONGEST_ASIDE)

    def add(self, rows: Cover) -> None:
        self.cover = self.cover.joined(rows)

    def propose(
        self, start: Mask, focus: Mask | None, *, prove: bool, short_rows_first: bool
    ) -> Answer:
        cover, effort, short_bound = self.cover, self._effort(self._clock), 0
        if prove and short_rows_first:
            start, short_bound = self._short.optimum(cover, start, effort)
        candidate, bound = self._master.propose(
            cover, start, effort, prove=prove, focus=focus, floor=self._floor
        )
        self._floor = max(self._floor, bound if prove else 0)
        return Answer(candidate, max(bound, short_bound))

    def proof_aside(self, start: Mask, clock: Clock) -> Callable[[], tuple[int, bool]]:
        """Work for another thread: a bound on the rows as they are now, and whether it is met."""
        cover, effort = self.cover, self._effort(clock)

        def prove() -> tuple[int, bool]:
            answer = self._aside.tighten(cover, start, effort, SOLVES_ASIDE)
            return answer.bound, answer.closes(cover) and cover.is_met_by(answer.chosen)

        return prove

    def _effort(self, clock: Clock) -> Effort:
        return Effort(clock, self.level, int(self._rng.integers(2**31)))

"""The restricted master of one search: the rows so far, their cheapest cover and their bound."""

from collections.abc import Callable

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.setcover import Effort, Master, ShortRows
from pmu_planner.solver.encoding.choices import Choices
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.solver.search.policy import Policy
from pmu_planner.solver.search.run import Run


class RestrictedMaster:
    """The paper's Model 1. Selections and bounds that it hands out include the fixed columns."""

    def __init__(
        self,
        solver: Master,
        choices: Choices,
        rows: Rows,
        start: Mask | None,
        policy: Policy,
        run: Run,
        rng: np.random.Generator,
    ) -> None:
        self.choices, self.cover = choices, choices.cover(rows)
        self.level = 0
        """The level of effort rises each time CP-SAT finds neither a better cover nor the proof."""
        self.got_rows = False
        """The latest candidate missed some."""
        self.is_strong = False
        """The rows of the first round are so good that a proof is due at once."""
        self._solver, self._policy, self._rng = solver, policy, rng
        self._clock, self._tuning = run.clock, run.instance.tuning
        self._chosen = choices.allowed & (False if start is None else choices.within(start))
        self._incumbent: Mask | None = None
        self._proved = 0
        """The best bound of its proofs. Rows only ever come, so it holds from then on."""
        self._short = ShortRows(self._tuning.longest_with_target)
        self._parallel = ShortRows(self._tuning.longest_in_parallel)

    @property
    def candidate(self) -> Mask:
        return self.choices.fixed | self._chosen

    @property
    def has_incumbent(self) -> bool:
        return self._incumbent is not None

    @property
    def has_news(self) -> bool:
        """Whether separation can learn anything from the candidate."""
        return self._incumbent is None or not np.array_equal(self._chosen, self._incumbent)

    def add(self, rows: Rows) -> None:
        if rows.size:
            self.cover = self.cover.joined(self.choices.cover(rows))

    def solve(self, *, prove: bool, doubtful: bool) -> int:
        """Move to a new candidate, and return a bound. Only with `prove` may the two meet."""
        (start, focus), effort, short_bound = self._start(), self._effort(self._clock), 0
        if prove and self._policy.short_rows_first and not doubtful:
            start, short_bound = self._short.optimum(self.cover, start, effort)
        chosen, bound = self._solver.propose(
            self.cover, start, effort, prove=prove, focus=focus, known_bound=self._proved
        )
        self._proved = max(self._proved, bound if prove else 0)
        # There is nothing to learn where the master saves nothing, and so no need to move.
        self._chosen = self._crossed(chosen)
        return self.choices.cost(self.choices.fixed) + max(bound, short_bound)

    def learn(self, repair: Mask, *, works: bool) -> None:
        """Take note of the candidate as separation has repaired it."""
        repair, cost = repair & self.choices.allowed, self.choices.cost
        if works and (self._incumbent is None or cost(repair) < cost(self._incumbent)):
            self._incumbent = repair

    def saving_from(self, repair: Mask) -> Mask | None:
        """The incumbent with the places in which a repair is cheaper, if it has any."""
        assert self._incumbent is not None
        crossed, cost = self._crossed(repair & self.choices.allowed), self.choices.cost
        return self.choices.fixed | crossed if cost(crossed) < cost(self._incumbent) else None

    def parallel_proof(self, clock: Clock) -> Callable[[], tuple[int, bool]]:
        """Work for another thread: a bound on the rows as they are now, and whether it is met."""
        cover, start, effort = self.cover, self._chosen, self._effort(clock)

        def prove() -> tuple[int, bool]:
            answer = self._parallel.tighten(cover, start, effort, self._tuning.solves_in_parallel)
            is_met = answer.closes(cover) and cover.is_met_by(answer.chosen)
            return self.choices.cost(self.choices.fixed) + answer.bound, is_met

        return prove

    def _start(self) -> tuple[Mask, Mask | None]:
        """Where the search for a cover starts, and the columns that it keeps near."""
        return self._chosen, None

    def _crossed(self, other: Mask) -> Mask:
        return other if self._incumbent is None else self.cover.crossed(self._incumbent, other)

    def _effort(self, clock: Clock) -> Effort:
        return Effort(clock, self.level, int(self._rng.integers(2**31)), self._tuning)


class LinkedMaster(RestrictedMaster):
    """Local search cannot make a cover that keeps to links, so this one starts from a repair."""

    _repair: Mask | None = None
    _focus: Mask | None = None

    @property
    def has_news(self) -> bool:
        is_first = self._repair is None
        return (is_first or self.cover.is_met_by(self._chosen)) and super().has_news

    def learn(self, repair: Mask, *, works: bool) -> None:
        super().learn(repair, works=works)
        has_moved = self._policy.warm or self._repair is not None
        self._repair = repair & self.choices.allowed
        if self._incumbent is not None:
            self._focus = self._repair != self._chosen if has_moved else None
            self._repair = self._repair if works else self._incumbent

    def _start(self) -> tuple[Mask, Mask | None]:
        return self._crossed(self._chosen if self._repair is None else self._repair), self._focus

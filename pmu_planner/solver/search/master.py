"""The restricted master of one search: the rows so far, their cheapest cover and their bound."""

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.setcover import Effort, Master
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
        policy: Policy,
        run: Run,
        rng: np.random.Generator,
    ) -> None:
        self.choices, self.cover = choices, choices.cover(rows)
        self.level = 0
        """The level of effort rises each time CP-SAT finds neither a better cover nor the proof."""
        self.is_hard = policy.explores_first
        """Proofs do not close, so the plan is up to local search, which gets time and guesses."""
        self._solver, self._rng = solver, rng
        self._clock, self._tuning = run.clock, run.instance.tuning
        self._chosen = np.zeros_like(choices.allowed)
        self._incumbent: Mask | None = None
        self._got_rows = True
        """The latest candidate missed some, or there has been none."""
        self._rounds = 0
        """Since the latest proof."""
        self._proved = 0
        """The best bound of its proofs. Rows only ever come, so it holds from then on."""

    @property
    def candidate(self) -> Mask:
        return self.choices.fixed | self._chosen

    @property
    def incumbent(self) -> Mask | None:
        return None if self._incumbent is None else self.choices.fixed | self._incumbent

    @property
    def has_news(self) -> bool:
        """Whether separation can learn anything from the candidate."""
        return self._incumbent is None or not np.array_equal(self._chosen, self._incumbent)

    @property
    def is_proof_due(self) -> bool:
        return not self._got_rows or self._rounds >= self._tuning.rounds_between_proofs

    def start_from(self, selection: Mask) -> None:
        self._chosen = self.choices.allowed & self.choices.within(selection)

    def add(self, rows: Rows) -> None:
        if rows.size:
            self.cover = self.cover.joined(self.choices.cover(rows))

    def solve(self, *, prove: bool) -> int:
        """Move to a new candidate, and return a bound. Only with `prove` may the two meet."""
        chosen, bound = self._solver.propose(
            self.cover, self._chosen, self._effort(), prove=prove, known_bound=self._proved
        )
        self._proved = max(self._proved, bound if prove else 0)
        self._rounds = 0 if prove else self._rounds + 1
        # There is nothing to learn where the master saves nothing, and so no need to move.
        self._chosen = self._crossed(chosen)
        return self.choices.cost(self.choices.fixed) + bound

    def learn(self, rows: Rows, repair: Mask | None) -> None:
        """Take note of the rows that the candidate missed, and of its repair if that works."""
        self.add(rows)
        self._got_rows = rows.size > 0
        if repair is not None:
            self.offer(repair)

    def offer(self, selection: Mask) -> None:
        selection, cost = selection & self.choices.allowed, self.choices.cost
        if self._incumbent is None or cost(selection) < cost(self._incumbent):
            self._incumbent = selection

    def saving(self) -> Mask | None:
        """Something cheaper than the incumbent that probably works, and is not the candidate."""
        return None

    def pass_over(self, *, proved: bool) -> None:
        """Take note that the candidate has no news."""
        self._got_rows = False
        self.level += proved

    def _crossed(self, other: Mask) -> Mask:
        return other if self._incumbent is None else self.cover.crossed(self._incumbent, other)

    def _effort(self) -> Effort:
        return Effort(self._clock, self.level, self._seed(), self._tuning)

    def _seed(self) -> int:
        return int(self._rng.integers(2**31))

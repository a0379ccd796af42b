"""Row generation: the master proposes columns, and what they leave undone becomes rows."""

import math

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.setcover import INFEASIBLE, Cover, Effort, Master
from pmu_planner.solver.instance import Choices, Instance
from pmu_planner.solver.memory import Memory
from pmu_planner.solver.observing import FortSearch, Observing, Surviving
from pmu_planner.solver.reduction import reduce_choices
from pmu_planner.solver.requirement import Means, Requirement, Rows, Separation
from pmu_planner.solver.run import Run

ROUNDS_BETWEEN_PROOFS = 50
"""CP-SAT waits until local search has nothing new to propose, but not for more rounds than this."""
PRICE_NOISE = 0.2
"""Varies the repairs, and with them the rows, from round to round."""
FIRST_PLAN_SECONDS = 0.4
"""A first plan is worth this long, even when time is up."""
WARM_ROUNDS = 15
"""From an earlier plan most solves end within this many rounds, too few for a thorough search."""


class RowGeneration:
    """The rows of one instance's requirements. They serve any choice of columns and costs."""

    def __init__(self, instance: Instance, seed: int, memory: Memory | None) -> None:
        self.instance = instance
        self.rng = np.random.default_rng(seed)
        self.master = Master(memory.answers if memory else {})
        self.forts = FortSearch(instance)
        self.requirements: list[Requirement] = [Observing(self.forts)]
        if instance.failures:
            self.requirements.append(Surviving(self.forts))
        self._relied_on = np.zeros_like(instance.choices.allowed)
        for requirement in self.requirements:
            self._relied_on |= requirement.relies_on
        if memory and memory.rows_hold_for(instance):
            self._rows = [memory.rows]
        else:
            self._rows = [requirement.first_rows() for requirement in self.requirements]

    @property
    def rows(self) -> Rows:
        self._rows = [Rows.join(self._rows)]
        return self._rows[0]

    def optimise(self, run: Run, start: Mask | None = None, top_level: float = math.inf) -> None:
        """Improve the run's selection and bound until they meet, or time or effort runs out.

        The first candidate is `start`, if given. The level of effort rises each time CP-SAT finds
        neither a better cover nor the proof.
        """
        choices = reduce_choices(self.forts.observed, run.choices, self._relied_on, run.clock)
        fixed_cost = choices.cost(choices.fixed)
        run.raise_bound(fixed_cost)
        cover = choices.cover(self.rows)
        candidate = choices.allowed & (False if start is None else start)
        best: Mask | None = None  # Like the candidate, it leaves out the fixed columns.
        level, rounds, next_proof = 0, 0, ROUNDS_BETWEEN_PROOFS
        while level <= top_level:
            prove = next_proof == 0
            if rounds or start is None:
                effort = Effort(run.clock, level, int(self.rng.integers(2**31)))
                candidate, bound = self.master.propose(cover, candidate, effort, prove=prove)
                run.raise_bound(fixed_cost + bound)
                if bound == INFEASIBLE:
                    return
            if best is not None:
                # There is nothing to learn where the master saves nothing, and so no need to move.
                candidate = cover.crossed(best, candidate)
            if best is not None and np.array_equal(candidate, best):
                rows = Rows.join([])
                level += prove
            else:
                thorough = start is None or rounds >= WARM_ROUNDS
                means = self._means(choices, run.clock, first=best is None, thorough=thorough)
                if (separation := self.separate(choices.fixed | candidate, means)) is None:
                    return
                rows, repaired, complete = separation
                if complete:
                    if rows.size or best is None:
                        repaired = self._without_idle(repaired, cover, means)
                    run.offer(repaired)
                    if best is None or choices.cost(repaired) < fixed_cost + choices.cost(best):
                        best = repaired & choices.allowed
                self._rows.append(rows)
                cover = cover.joined(choices.cover(rows))
            rounds += 1
            run.record(choices.fixed | candidate, rows)
            if run.proved or run.clock.expired():
                return
            next_proof = ROUNDS_BETWEEN_PROOFS if prove else next_proof - 1
            if rows.size == 0:
                next_proof = 0

    def separate(self, candidate: Mask, means: Means) -> Separation | None:
        """The rows of all requirements that a candidate misses. None if time runs out."""
        found, complete = [], True
        for requirement in self.requirements:
            if (separation := requirement.separate(candidate, means)) is None:
                return None
            found.append(separation.rows)
            candidate, complete = separation.selection, complete and separation.complete
        return Separation(Rows.join(found), candidate, complete)

    def repaired(self, candidate: Mask) -> Mask:
        """The candidate, completed greedily. The instance must have a plan."""
        choices = self.instance.choices
        means = self._means(choices, Clock(), first=True, thorough=False)
        separation = self.separate(candidate, means._replace(prices=means.prices.clip(min=1)))
        assert separation and separation.complete
        return self._without_idle(separation.selection, choices.cover(separation.rows), means)

    def works(self, selection: Mask, clock: Clock) -> bool:
        """Whether a selection meets every requirement as it is. False if time runs out."""
        nothing = np.zeros_like(selection)
        means = Means(nothing, np.ones(len(nothing)), self.rng, clock.expired, thorough=False)
        separation = self.separate(selection, means)
        return separation is not None and separation.complete

    def _means(self, choices: Choices, clock: Clock, *, first: bool, thorough: bool) -> Means:
        earliest_end = clock.seconds + FIRST_PLAN_SECONDS if first else 0

        def expired() -> bool:
            return clock.expired() and clock.seconds >= earliest_end

        prices = choices.costs * (1 + PRICE_NOISE * self.rng.random(len(choices.costs)))
        return Means(choices.allowed, prices, self.rng, expired, thorough)

    def _without_idle(self, selection: Mask, cover: Cover, means: Means) -> Mask:
        """Drop what later additions have made needless, the dearest first."""
        observed = self.forts.observed
        idle = np.flatnonzero(cover.idle(selection & means.allowed) & ~self._relied_on)
        if not len(idle):
            return selection
        observed.move_to(selection)
        observed.needed(
            idle[np.argsort(-means.prices[idle])], put_back=False, expired=means.expired
        )
        return observed.selection

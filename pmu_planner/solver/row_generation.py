"""Row generation: the master proposes columns, and what they leave undone becomes rows."""

import math

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.setcover import INFEASIBLE, Cover, Effort, Master, ShortRows
from pmu_planner.solver.circles import Circles
from pmu_planner.solver.fractional import FractionalRows
from pmu_planner.solver.instance import Choices, Instance
from pmu_planner.solver.memory import Memory
from pmu_planner.solver.observing import FortSearch, Observing, Surviving
from pmu_planner.solver.reduction import reduce_choices
from pmu_planner.solver.requirement import Means, Requirement, Rows, Separation
from pmu_planner.solver.run import Run
from pmu_planner.solver.siting import Siting

ROUNDS_BETWEEN_PROOFS = 50
"""CP-SAT waits until local search has nothing new to propose, but not for more rounds than this."""
ROUNDS_WITH_TARGET = 3
"""The same with an accuracy target, which makes a round dear and new rows seldom run out."""
PRICE_NOISE = 0.2
"""Varies the repairs, and with them the rows, from round to round."""
FREE = 0.01
"""The price of a column that costs nothing, so that it can divide."""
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
        if len(instance.sources) and not instance.incidence.joint:
            self.requirements.insert(0, Circles(self.forts))
        if instance.problem.required_elements:
            self.requirements.insert(0, Siting(instance))
        if instance.failures:
            self.requirements.append(Surviving(self.forts))
        self._accuracy, self._short_rows = None, ShortRows()
        if (target := instance.problem.max_error) is not None:
            from pmu_planner.solver.accuracy import Accuracy  # Other solves do without SciPy.

            self._accuracy = Accuracy(instance, target)
            self.requirements.append(self._accuracy)
        self._relied_on = np.arange(len(instance.choices.allowed)) >= instance.sources.first
        for requirement in self.requirements:
            self._relied_on |= requirement.relies_on
        if memory and memory.rows_hold_for(instance):
            self._rows = [memory.rows]
        else:
            self._rows = [requirement.first_rows() for requirement in self.requirements]
            self._rows.append(instance.sources.rows(instance.incidence))

    @property
    def rows(self) -> Rows:
        self._rows = [Rows.join(self._rows)]
        return self._rows[0]

    @property
    def doubtful(self) -> bool:
        """Some row may rest on rounding. A bound can then end a search, but proves nothing."""
        return self._accuracy is not None and self._accuracy.doubtful

    def optimise(self, run: Run, start: Mask | None = None, top_level: float = math.inf) -> None:
        """Improve the run's selection and bound until they meet, or time or effort runs out.

        The first candidate is `start`, if given. The level of effort rises each time CP-SAT finds
        neither a better cover nor the proof.
        """
        choices = reduce_choices(self.forts.observed, run.choices, self._relied_on, run.clock)
        linked, fixed_cost = choices.links is not None, choices.cost(choices.fixed)
        run.raise_bound(INFEASIBLE if choices.overfills_a_pool() else fixed_cost)
        cover = choices.cover(self.rows)
        # These three leave out the fixed columns. With links, the master needs a cover to improve.
        candidate = choices.allowed & (False if start is None else choices.within(start))
        repaired, best, focus = candidate, None, None
        patience = ROUNDS_WITH_TARGET if self._accuracy and not linked else ROUNDS_BETWEEN_PROOFS
        level, rounds, next_proof = 0, 0, patience
        while level <= top_level and run.bound < INFEASIBLE and not run.too_late:
            prove, rows = next_proof == 0, Rows.join([])
            if rounds or not (linked or start is not None):
                effort = Effort(run.clock, level, int(self.rng.integers(2**31)))
                hint = repaired if linked else candidate
                if prove and self._accuracy and not linked and not self.doubtful:
                    # A bus that is just short of its target gives rows of hundreds of columns.
                    hint, bound = self._short_rows.optimum(cover, hint, effort)
                    run.raise_bound(fixed_cost + bound)
                candidate, bound = self.master.propose(
                    cover, hint, effort, prove=prove, focus=focus
                )
                # Blocks can go on finding cheaper covers while the bound needs more effort.
                level += prove and linked and bound < cover.cost(candidate) < choices.cost(hint)
                if not self.doubtful:
                    run.raise_bound(fixed_cost + bound)
                elif fixed_cost + bound >= run.best_cost:
                    return
            if run.too_late:
                return
            if best is not None:
                # There is nothing to learn where the master saves nothing, and so no need to move.
                candidate = cover.crossed(best, candidate)
            failed = linked and rounds > 0 and not cover.is_met_by(candidate)
            if (
                failed
                or run.bound >= INFEASIBLE
                or (best is not None and (candidate == best).all())
            ):
                level += prove
            else:
                thorough = start is None or rounds >= WARM_ROUNDS
                means = self._means(choices, run.clock, first=best is None, thorough=thorough)
                if (separation := self.separate(choices.fixed | candidate, means)) is None:
                    return
                rows, selection, complete = separation
                if self._accuracy and self._accuracy.withheld and not rows.size:
                    # Rows that may rest on rounding wait until the others have proved all they can.
                    level += prove
                    self._accuracy.doubtful |= run.bound >= fixed_cost + choices.cost(candidate)
                if complete and (rows.size or best is None):
                    selection = self._without_idle(selection, cover, means)
                repaired = self._with_sources(selection) & choices.allowed
                if complete:
                    run.offer(choices.fixed | repaired)
                    if best is None or choices.cost(repaired) < choices.cost(best):
                        best = repaired
                self._rows.append(rows)
                cover = cover.joined(choices.cover(rows))
                if linked and best is not None:
                    focus = None if start is None and not rounds else repaired != candidate
                    repaired = cover.crossed(best, repaired) if complete else best
            if not rounds and start is None and not linked and choices.are_uneven():
                self._rows.append(
                    FractionalRows(self.forts, choices, self.rng).find(cover, run.clock)
                )
                cover, next_proof = choices.cover(self.rows), 2
            rounds += 1
            run.record(choices.fixed | candidate, rows)
            if run.over:
                return
            next_proof = patience if prove else next_proof - 1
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
        separation = self.separate(candidate, means)
        assert separation and separation.complete
        return self._without_idle(separation.selection, choices.cover(separation.rows), means)

    def examine(self, selection: Mask, clock: Clock) -> Separation | None:
        """The rows that a selection misses as it is. None if time runs out."""
        nothing = np.zeros_like(selection)
        means = Means(nothing, np.ones(len(nothing)), None, self.rng, clock.expired, thorough=False)
        return self.separate(selection, means)

    def works(self, selection: Mask, clock: Clock) -> bool:
        separation = self.examine(selection, clock)
        return separation is not None and separation.complete

    def _means(self, choices: Choices, clock: Clock, *, first: bool, thorough: bool) -> Means:
        earliest_end = clock.seconds + FIRST_PLAN_SECONDS if first else 0

        def expired() -> bool:
            return clock.expired() and clock.seconds >= earliest_end

        prices = choices.costs * (1 + PRICE_NOISE * self.rng.random(len(choices.costs)))
        return Means(choices.allowed, prices + FREE, choices.links, self.rng, expired, thorough)

    def _without_idle(self, selection: Mask, cover: Cover, means: Means) -> Mask:
        """Drop what later additions have made needless, the dearest first, and then its parents."""
        observed, tried = self.forts.observed, self._relied_on.copy()
        while len(idle := np.flatnonzero(cover.idle(selection & means.allowed) & ~tried)):
            observed.move_to(selection)
            order = idle[np.argsort(-means.prices[idle])]
            observed.needed(order, put_back=False, expired=means.expired)
            selection, tried[idle] = observed.selection, True
            if cover.links is None:
                break
        return selection

    def _with_sources(self, selection: Mask) -> Mask:
        if not len(self.instance.sources):
            return selection
        self.forts.observed.move_to(selection)
        return self.instance.sources.named(selection, self.forts.observed.sources)

"""All the requirements of an instance as one: from a candidate to its rows, and to a repair."""

from collections.abc import Callable

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.setcover import Cover
from pmu_planner.solver.encoding.choices import Choices
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.solver.requirements.cycle_cuts import CycleCuts
from pmu_planner.solver.requirements.fort_search import FortSearch
from pmu_planner.solver.requirements.observing import Observing
from pmu_planner.solver.requirements.requirement import Context, Requirement, Separation
from pmu_planner.solver.requirements.siting import Siting
from pmu_planner.solver.requirements.surviving import Surviving

FREE = 0.01
"""The price of a column that costs nothing, so that it can divide."""


class Separator:
    def __init__(self, instance: Instance, rng: np.random.Generator) -> None:
        self.instance, self._rng = instance, rng
        self.forts = FortSearch(instance)
        problem = instance.problem
        self.requirements: list[Requirement] = []
        """Each gets the candidate as those before it have repaired it."""
        if len(instance.assignments) and not instance.incidence.joint:
            self.requirements.append(CycleCuts(self.forts))
        if problem.required_elements:
            self.requirements.append(Siting(instance))
        self.requirements.append(Observing(self.forts))
        if instance.failures:
            self.requirements.append(Surviving(self.forts))
        self.accuracy = None
        if problem.max_error is not None:
            # Other solves do without SciPy.
            from pmu_planner.solver.requirements.accuracy import Accuracy

            self.accuracy = Accuracy(instance, problem.max_error)
            self.requirements.append(self.accuracy)
        self.relied_on = np.arange(len(instance.choices.allowed)) >= instance.assignments.first
        for requirement in self.requirements:
            self.relied_on |= requirement.relies_on

    @property
    def doubtful(self) -> bool:
        """Some row may rest on rounding. A bound can then end a search, but proves nothing."""
        return self.accuracy is not None and self.accuracy.doubtful

    @property
    def withheld(self) -> bool:
        """The latest candidate failed, but by so little that its row would be such a one."""
        return self.accuracy is not None and self.accuracy.withheld

    def allow_doubtful_rows(self) -> None:
        assert self.accuracy is not None
        self.accuracy.doubtful = True

    def first_rows(self) -> Rows:
        own = self.instance.assignments.rows(self.instance.incidence)
        return Rows.join([*(requirement.first_rows() for requirement in self.requirements), own])

    def context(self, choices: Choices, expired: Callable[[], bool]) -> Context:
        noise = self.instance.tuning.price_noise * self._rng.random(len(choices.costs))
        prices = choices.costs * (1 + noise) + FREE
        return Context(choices.allowed, prices, choices.links, self._rng, expired)

    def separate(self, candidate: Mask, context: Context) -> Separation | None:
        """The rows of all requirements that a candidate misses. None if time runs out."""
        found, complete = [], True
        for requirement in self.requirements:
            if (separation := requirement.separate(candidate, context)) is None:
                return None
            found.append(separation.rows)
            candidate, complete = separation.selection, complete and separation.complete
        return Separation(Rows.join(found), candidate, complete)

    def examine(self, selection: Mask, clock: Clock) -> Separation | None:
        """The rows that a selection misses as it is. None if time runs out."""
        return self.separate(selection, self._idle_context(clock))

    def works(self, selection: Mask, clock: Clock) -> bool:
        context = self._idle_context(clock)
        for requirement in self.requirements:
            if requirement is self.accuracy:  # Its rows take far longer than its verdict.
                return self.accuracy.is_met_by(selection)
            separation = requirement.separate(selection, context)
            if separation is None or not separation.complete:
                return False
        return True

    def _idle_context(self, clock: Clock) -> Context:
        nothing = np.zeros_like(self.relied_on)
        return Context(nothing, np.ones(len(nothing)), None, self._rng, clock.expired)

    def repaired(self, candidate: Mask, clock: Clock) -> Mask | None:
        """The candidate, completed greedily. None if time or channels run out first."""
        choices = self.instance.choices
        context = self.context(choices, clock.expired)
        separation = self.separate(candidate, context)
        if separation is None or not separation.complete:
            return None
        selection = separation.selection
        return self.without_idle(selection, choices.cover(separation.rows), context)

    def without_idle(self, selection: Mask, cover: Cover, context: Context) -> Mask:
        """Drop what later additions made needless, the most expensive first, then its parents."""
        observed, tried = self.forts.observed, self.relied_on.copy()
        while len(idle := np.flatnonzero(cover.idle(selection & context.allowed) & ~tried)):
            observed.move_to(selection)
            order = idle[np.argsort(-context.prices[idle])]
            observed.needed(order, put_back=False, expired=context.expired)
            selection, tried[idle] = observed.selection, True
            if cover.links is None:
                break
        return selection

    def with_assignments(self, selection: Mask) -> Mask:
        if not len(self.instance.assignments):
            return selection
        self.forts.observed.move_to(selection)
        return self.instance.assignments.named(selection, self.forts.observed.sources)

"""All the requirements of an instance as one: from a candidate to its rows, and to a repair."""

from collections.abc import Callable

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.setcover import Cover
from pmu_planner.solver.circles import Circles
from pmu_planner.solver.instance import Choices, Instance
from pmu_planner.solver.observing import FortSearch, Observing, Surviving
from pmu_planner.solver.requirement import Means, Requirement, Rows, Separation
from pmu_planner.solver.siting import Siting

PRICE_NOISE = 0.2
"""Varies the repairs, and with them the rows, from round to round."""
FREE = 0.01
"""The price of a column that costs nothing, so that it can divide."""


class Separator:
    def __init__(self, instance: Instance, rng: np.random.Generator) -> None:
        self.instance, self._rng = instance, rng
        self.forts = FortSearch(instance)
        problem = instance.problem
        self.requirements: list[Requirement] = []
        """Each gets the candidate as those before it have mended it."""
        if len(instance.sources) and not instance.incidence.joint:
            self.requirements.append(Circles(self.forts))
        if problem.required_elements:
            self.requirements.append(Siting(instance))
        self.requirements.append(Observing(self.forts))
        if instance.failures:
            self.requirements.append(Surviving(self.forts))
        self.accuracy = None
        if problem.max_error is not None:
            from pmu_planner.solver.accuracy import Accuracy  # Other solves do without SciPy.

            self.accuracy = Accuracy(instance, problem.max_error)
            self.requirements.append(self.accuracy)
        self.relied_on = np.arange(len(instance.choices.allowed)) >= instance.sources.first
        for requirement in self.requirements:
            self.relied_on |= requirement.relies_on

    @property
    def doubtful(self) -> bool:
        """Some row may rest on rounding. A bound can then end a search, but proves nothing."""
        return self.accuracy is not None and self.accuracy.doubtful

    def first_rows(self) -> Rows:
        own = self.instance.sources.rows(self.instance.incidence)
        return Rows.join([*(requirement.first_rows() for requirement in self.requirements), own])

    def means(self, choices: Choices, expired: Callable[[], bool], *, thorough: bool) -> Means:
        prices = choices.costs * (1 + PRICE_NOISE * self._rng.random(len(choices.costs))) + FREE
        return Means(choices.allowed, prices, choices.links, self._rng, expired, thorough)

    def separate(self, candidate: Mask, means: Means) -> Separation | None:
        """The rows of all requirements that a candidate misses. None if time runs out."""
        found, complete = [], True
        for requirement in self.requirements:
            if (separation := requirement.separate(candidate, means)) is None:
                return None
            found.append(separation.rows)
            candidate, complete = separation.selection, complete and separation.complete
        return Separation(Rows.join(found), candidate, complete)

    def examine(self, selection: Mask, clock: Clock) -> Separation | None:
        """The rows that a selection misses as it is. None if time runs out."""
        nothing = np.zeros_like(selection)
        means = Means(nothing, np.ones(len(nothing)), None, self._rng, clock.expired, False)
        return self.separate(selection, means)

    def works(self, selection: Mask, clock: Clock) -> bool:
        separation = self.examine(selection, clock)
        return separation is not None and separation.complete

    def repaired(self, candidate: Mask) -> Mask:
        """The candidate, completed greedily. The instance must have a plan, and no pools."""
        choices = self.instance.choices
        means = self.means(choices, Clock().expired, thorough=False)
        separation = self.separate(candidate, means)
        assert separation and separation.complete
        return self.without_idle(separation.selection, choices.cover(separation.rows), means)

    def without_idle(self, selection: Mask, cover: Cover, means: Means) -> Mask:
        """Drop what later additions have made needless, the dearest first, and then its parents."""
        observed, tried = self.forts.observed, self.relied_on.copy()
        while len(idle := np.flatnonzero(cover.idle(selection & means.allowed) & ~tried)):
            observed.move_to(selection)
            order = idle[np.argsort(-means.prices[idle])]
            observed.needed(order, put_back=False, expired=means.expired)
            selection, tried[idle] = observed.selection, True
            if cover.links is None:
                break
        return selection

    def with_sources(self, selection: Mask) -> Mask:
        if not len(self.instance.sources):
            return selection
        self.forts.observed.move_to(selection)
        return self.instance.sources.named(selection, self.forts.observed.sources)

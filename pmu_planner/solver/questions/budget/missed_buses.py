"""Counting what a selection really misses, and learning the forts that explain it."""

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.clock import Clock
from pmu_planner.solver.questions.budget.known_forts import KnownForts
from pmu_planner.solver.requirements.fort_search import FortSearch

TARGETS_PER_CALL = 128


class MissedBuses:
    def __init__(
        self, search: FortSearch, known: KnownForts, usable: Mask, clock: Clock, seed: int
    ) -> None:
        self._search, self._known, self._usable, self._clock = search, known, usable, clock
        self._rng = np.random.default_rng(seed)

    def survey(self, clock: Clock) -> None:
        """Give each bus a small fort of its own, whatever others hold it too."""
        observed = self._search.observed
        observed.move_to(self._search.instance.choices.fixed)
        targets = np.flatnonzero(observed.missed)
        for first in range(0, len(targets), TARGETS_PER_CALL):
            if clock.expired():
                return
            self._learn(targets[first : first + TARGETS_PER_CALL], NONE)

    def count(self, selection: Mask, *, learn: bool) -> int | None:
        """The required buses that do not count. None if time ran out among the failures."""
        search, failures = self._search, self._search.instance.failures
        search.observed.move_to(selection)
        missed = search.observed.missed
        unexplained = ~self._known.missed_by(selection) if learn else missed
        if learn:
            self._explain(np.flatnonzero(missed), NONE, unexplained)
        if failures:
            search.after_failure.observed.move_to(selection)
            blinded = search.after_failure.finder.blinded(
                failures.all_in(selection), self._clock.expired
            )
            if blinded is None:
                return None
            for buses, failure in zip(blinded.members, blinded.failures.tolist(), strict=True):
                if learn and not self._clock.expired():
                    self._explain(buses, failure, unexplained)
            missed[blinded.members.items] = True
        return int(missed.sum())

    def _explain(self, dark: Ints, failure: int, unexplained: Mask) -> None:
        """Learn a fort for each of these buses that the known forts take for observed."""
        targets = self._rng.permutation(dark[unexplained[dark]])
        size = min(1 + len(targets) // 100, TARGETS_PER_CALL)
        for first in range(0, len(targets), size):
            if self._clock.expired():
                return
            some = targets[first : first + size]
            if len(some := some[unexplained[some]]):
                unexplained[self._learn(some, failure)] = False

    def _learn(self, targets: Ints, failure: int) -> Ints:
        """Returns the buses of the forts."""
        search = self._search if failure == NONE else self._search.after_failure
        forts = search.finder.holding(targets, self._usable, failure)
        self._known.learn(search.rows(forts))
        return forts.members.items

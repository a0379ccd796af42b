"""Counting what a placement really misses, and teaching the fort model where it was wrong."""

import numpy as np

from pmu_planner.analysis.budget.fort_model import FortModel
from pmu_planner.analysis.common import Allowance
from pmu_planner.arrays import Ints, Mask
from pmu_planner.observability import Observation
from pmu_planner.observability.checker import Scenarios
from pmu_planner.solver.coverage import Coverage
from pmu_planner.solver.kernels.state import NONE

TARGETS_PER_CALL = 128


class Separation:
    def __init__(
        self, coverage: Coverage, model: FortModel, sites: Mask, allowance: Allowance, seed: int
    ) -> None:
        self._coverage, self._model, self._sites = coverage, model, sites
        self._instance, self._allowance = coverage.instance, allowance
        self._rng = np.random.default_rng(seed)

    def survey(self, allowance: Allowance) -> None:
        """Give each bus a small fort of its own, whatever others hold it too."""
        self._coverage.move_to(self._instance.sites.fixed)
        targets = np.flatnonzero(self._instance.required & self._coverage.dark)
        for first in range(0, len(targets), TARGETS_PER_CALL):
            if allowance.spent:
                return
            some = targets[first : first + TARGETS_PER_CALL]
            self._model.learn(self._coverage.forts_holding(some, self._sites))

    def missing(self, placement: Mask, *, teach: bool) -> int | None:
        """The required buses that do not count. None if time ran out among the failures."""
        instance = self._instance
        self._coverage.move_to(placement)
        missed = self._coverage.dark & instance.required
        if teach:
            self._model.move_to(placement)
            self._teach(np.flatnonzero(missed), (NONE, NONE))
        if instance.has_failures:
            problem = instance.problem
            observation = Observation(problem, problem.grid.ids_of(np.flatnonzero(placement)))
            scenarios = Scenarios(observation, problem.survive)
            for scenario in scenarios.failures:
                if self._allowance.spent:
                    return None
                if blinded := scenarios.blinded(scenario):
                    buses = np.array(sorted(blinded))
                    buses = buses[instance.required[buses]]
                    missed[buses] = True
                    if teach:
                        self._teach(buses, (scenario.at[0], scenario.at[-1]))
        return int(missed.sum())

    def _teach(self, dark: Ints, failure: tuple[int, int]) -> None:
        targets = self._rng.permutation(self._model.counted(dark))
        size = min(1 + len(targets) // 100, TARGETS_PER_CALL)
        for first in range(0, len(targets), size):
            if self._allowance.spent:
                return
            if len(some := self._model.counted(targets[first : first + size])):
                self._model.learn(self._coverage.forts_holding(some, self._sites, failure))

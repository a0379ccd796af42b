"""Plans to show while a method works, and to return if it is cut short.

A MIP solver has heuristics for this, and the paper's runs had Gurobi's. No row comes from here.
"""

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.solver.coverage import Coverage, never
from pmu_planner.solver.run import Run


class Repair:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._coverage = Coverage(run.instance)
        self._rng = np.random.default_rng(run.seed)

    def offer(self, candidate: Mask) -> None:
        """Complete a placement greedily, and offer it to the run."""
        instance, coverage = self._run.instance, self._coverage
        sites = instance.sites
        coverage.move_to(candidate)
        prices = np.maximum(sites.costs, 1).astype(np.float64)
        coverage.mend(sites.allowed, prices, self._rng, never)
        if not instance.has_failures:
            coverage.needed(np.flatnonzero(coverage.placement & ~sites.fixed), put_back=False)
        self._run.offer(coverage.placement)

"""Plans to show while a method works, and to return if it is cut short.

A MIP solver has heuristics for this, and the paper's runs had Gurobi's. No row comes from here.
"""

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.solver.requirements.separator import Separator
from pmu_planner.solver.search.run import Run


class Repair:
    def __init__(self, run: Run) -> None:
        self._run, self._separator = run, Separator(run.instance, np.random.default_rng(run.seed))

    def offer(self, candidate: Mask) -> None:
        """Complete a placement greedily, and offer it to the run."""
        if (repair := self._separator.repaired(candidate, Clock())) is not None:
            self._run.offer(repair)

"""The single failures that a plan must survive, by number."""

from dataclasses import dataclass

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.forts import Change, Contingencies, Incidence
from pmu_planner.model import Failure, Problem


@dataclass(frozen=True, eq=False)
class Failures:
    """The loss of each PMU that could be placed, and then the branch outages."""

    contingencies: Contingencies
    losses: int

    @classmethod
    def of(cls, problem: Problem, incidence: Incidence) -> "Failures":
        grid = problem.grid
        if not problem.survive:
            return cls(Contingencies.of(), 0)
        pmus = np.arange(len(grid.buses) * (Failure.PMU_LOSS in problem.survive))
        edges = grid.outage_edges if Failure.BRANCH_OUTAGE in problem.survive else ()
        ends = np.array(edges, np.int64).reshape(-1, 2)
        near, far = ends.ravel(), ends[:, ::-1].ravel()
        outage = len(pmus) + np.arange(len(near)) // 2
        equations, equation_at = incidence.equations, np.full(len(grid.buses), NONE)
        equation_at[equations.items[equations.starts[:-1]]] = np.arange(len(equations))
        has_one = equation_at[near] != NONE
        changes = [
            Change.LOSE_COLUMN.of(pmus, pmus),
            Change.CUT_MEASUREMENT.of(outage, near, far),
            Change.CUT_TERM.of(outage, equation_at[near], far)[has_one],
        ]
        return cls(Contingencies.of(len(pmus) + len(ends), changes), len(pmus))

    def __bool__(self) -> bool:
        return self.contingencies.size > 0

    @property
    def demand(self) -> int:
        """How many PMUs each fort of the whole grid needs: two where one may be lost."""
        return 2 if self.losses else 1

    @property
    def outages(self) -> Ints:
        return np.arange(self.losses, self.contingencies.size)

    def losses_in(self, selection: Mask) -> Ints:
        return np.flatnonzero(selection[: self.losses])

    def all_in(self, selection: Mask) -> Ints:
        """Every failure that can befall this selection."""
        return np.concatenate([self.losses_in(selection), self.outages])

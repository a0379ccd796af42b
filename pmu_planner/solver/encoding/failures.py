"""The single failures that a plan must survive, by number."""

from dataclasses import dataclass

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.compiling.decorators import Records
from pmu_planner.forts import Change, FailureTable
from pmu_planner.model import Failure
from pmu_planner.solver.encoding.columns import Columns
from pmu_planner.solver.encoding.equations import Equations


@dataclass(frozen=True, eq=False)
class Failures:
    """The loss of each PMU that could be placed, and then the outage of each circuit."""

    table: FailureTable
    losses: int

    @classmethod
    def of(cls, columns: Columns, equations: Equations) -> "Failures":
        problem, losses, circuits, changes = columns.problem, 0, 0, []
        if Failure.PMU_LOSS in problem.survive:
            losses, parts = columns.pmus, np.flatnonzero(columns.owners != NONE)
            changes.append(Change.LOSE_COLUMN.of(columns.owners[parts], parts))
        if Failure.BRANCH_OUTAGE in problem.survive:
            circuits, outages = len(problem.grid.branches), _outages(columns, equations)
            outages["failure"] += losses
            changes.append(outages)
        return cls(FailureTable.of(losses + circuits, changes), losses)

    def __bool__(self) -> bool:
        return len(self.table.changes) > 0

    @property
    def demand(self) -> int:
        """How many PMUs each fort of the whole grid needs: two where one may be lost."""
        return 2 if self.losses else 1

    @property
    def outages(self) -> Ints:
        """Those that change anything."""
        return self.losses + np.flatnonzero(np.diff(self.table.starts[self.losses :]))

    def losses_in(self, selection: Mask) -> Ints:
        return np.flatnonzero(selection[: self.losses])

    def all_in(self, selection: Mask) -> Ints:
        """Every failure that can befall this selection."""
        return np.concatenate([self.losses_in(selection), self.outages])


def _outages(columns: Columns, equations: Equations) -> Records:
    """By circuit. An outage that would split the grid is not planned for."""
    grid = columns.problem.grid
    ends, size = grid.packed_ends, len(grid.buses)
    edges = np.sort(ends) @ [size, 1]
    distinct, edge, parallels = np.unique(edges, return_inverse=True, return_counts=True)
    splitting = np.array([one * size + other for one, other in grid.splitting_edges], np.int64)
    splits = np.isin(distinct, splitting, assume_unique=True)
    tried, only = ~splits[edge], parallels[edge] == 1

    # A column loses a bus if this was the one circuit through which it read it.
    readers, circuits = columns.readings.owners, columns.readings.items
    far = columns.far_ends(readers, circuits)
    _, pair, counts = np.unique(
        readers * len(grid.buses) + far, return_inverse=True, return_counts=True
    )
    changes = [Change.CUT_MEASUREMENT.of(circuits, readers, far)[counts[pair] == 1]]

    equation_at = np.full(len(grid.buses), NONE)
    equation_at[equations.centres] = np.arange(len(equations.centres))
    for near, far in (ends.T, ends.T[::-1]):
        cuts = Change.CUT_TERM.of(np.arange(len(ends)), equation_at[near], far)
        changes.append(cuts[only & (equation_at[near] != NONE)])

    for circuit in np.flatnonzero(tried).tolist() if equations.branches else ():
        if found := equations.switches(circuit, grid.ends[circuit], bool(only[circuit])):
            switched = np.array(found)
            firsts = equations.buses.items[equations.buses.starts[switched]]
            changes.append(
                Change.SWITCH_EQUATION.of(np.full(len(found), circuit), switched, firsts)
            )
    joined = np.concatenate(changes)
    return joined[tried[joined["failure"]]]

"""Assignment variables: free columns that say which equation reveals which bus.

Fort rows alone give a weak bound where PMUs have few channels, and need many slow rounds where hubs
cost more. So each equation gets a column for each bus that it could reveal, of which it can serve
one, and each bus needs a measurement or one of those. That is exact for the joint rule. Under the
others, cycle cuts rule out assignments that wait on one another.
"""

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged
from pmu_planner.forts import Incidence
from pmu_planner.model import Problem, Rule
from pmu_planner.solver.encoding.columns import Columns
from pmu_planner.solver.encoding.equations import Equations
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.tuning import Tuning


def _costs_call_for_assignments(problem: Problem) -> bool:
    """Under the joint rule they need no further row, so there they pay with any uneven costs.

    Otherwise only where, of two neighbours, the better connected one nearly always costs more.
    Hardly any site then dominates another, and the master stays as large as the grid.
    """
    grid, is_joint = problem.grid, problem.rule is Rule.ZERO_INJECTION_JOINT
    if len(problem.costs) < len(grid.buses) / 2:
        return is_joint and problem.prices_substations
    if is_joint:
        return len(set(problem.costs.values())) > 1
    costs, degrees = np.array(list(map(problem.price_at, grid.ids))), grid.adjacency.sizes
    hubs, others = grid.adjacency.owners, grid.adjacency.items
    costlier = (costs[hubs] > costs[others])[degrees[hubs] > degrees[others]]
    return bool(costlier.sum() > 0.75 * len(costlier))


def assignments_pay(columns: Columns, tuning: Tuning) -> bool:
    """They say little of failures, of a target, or where buses may stay unobserved."""
    problem = columns.problem
    if problem.rule is Rule.POWER_DOMINATION:  # Each bus could be assigned its own equation.
        return False
    is_plain = not (problem.failure_kinds or problem.max_error)
    if not len(columns.wires.items):
        uses_equations = problem.rule.uses_zero_injection
        return is_plain and uses_equations and _costs_call_for_assignments(problem)
    is_few = (problem.channels or 0) <= tuning.few_channels
    is_joint = problem.rule is Rule.ZERO_INJECTION_JOINT
    return is_few or is_joint or (is_plain and bool(problem.required.all()))


class Assignments:
    """Its columns come after all that can be bought."""

    def __init__(
        self, columns: Columns, equations: Equations, required: Mask, *, wanted: bool
    ) -> None:
        self.first = len(columns)
        self.equations = self.buses = np.zeros(0, np.int64)
        self.in_use = wanted
        if self.in_use:
            owners, buses = equations.buses.owners, equations.buses.items
            useful = (
                required[buses] & equations.in_use[owners] & (buses != equations.hidden[owners])
            )
            self.equations, self.buses = owners[useful], buses[useful]

    def __len__(self) -> int:
        return len(self.buses)

    @property
    def pools(self) -> Ints:
        """One for each equation, named for its first column."""
        return self.first + np.searchsorted(self.equations, self.equations)

    def rows(self, incidence: Incidence) -> Rows:
        if not self.in_use:
            return Rows.join([])
        measures, required = incidence.measures, incidence.required
        buses = np.concatenate([measures.items, self.buses])
        columns = np.concatenate([measures.owners, self.first + np.arange(len(self))])
        rows = Ragged.grouped(buses, columns, len(required)).select(required)
        return Rows.single(rows, Ragged.singles(np.flatnonzero(required)))

    def named(self, selection: Mask, sources: Ints) -> Mask:
        """The selection, with each bus assigned to its source: the equation that revealed it."""
        return np.concatenate([selection[: self.first], sources[self.buses] == self.equations])

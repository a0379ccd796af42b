"""A problem as arrays over columns and buses, with costs in whole units."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.errors import InputError
from pmu_planner.forts import Incidence
from pmu_planner.model import MILLION, Problem
from pmu_planner.plan import Plan
from pmu_planner.setcover import Cover
from pmu_planner.solver.failures import Failures
from pmu_planner.solver.incidence import incidence_of
from pmu_planner.solver.requirement import Rows

MAX_UNITS = 2**50
"""The most that all costs may add up to. It leaves the bounds room to be priced in 64 bits."""


@dataclass(frozen=True, eq=False)
class Choices:
    """Which columns a selection may have, and what each costs."""

    fixed: Mask
    """In every selection."""
    allowed: Mask
    """Free to choose: neither fixed nor barred."""
    costs: Ints

    def cost(self, selection: Mask) -> int:
        return int(self.costs @ selection)

    def cover(self, rows: Rows) -> Cover:
        """What the fixed columns leave of these rows for the allowed ones to meet."""
        whole = Cover(rows.columns.starts, rows.columns.items, rows.demands, self.costs)
        return whole.restricted(self.fixed, self.allowed)


@dataclass(frozen=True, eq=False)
class Instance:
    problem: Problem
    choices: Choices
    unit: Fraction
    """One unit of cost, as money: the greatest common divisor of the costs."""
    incidence: Incidence
    failures: Failures

    @classmethod
    def of(cls, problem: Problem) -> "Instance":
        fixed = problem.grid.mask(problem.fixed)
        costs, unit = _whole_costs(problem)
        choices = Choices(fixed, ~fixed & ~problem.grid.mask(problem.barred), costs)
        incidence = incidence_of(problem)
        return cls(problem, choices, unit, incidence, Failures.of(problem, incidence))

    def selection_of(self, plan: Plan) -> Mask:
        """The columns of a plan, as far as this grid has them."""
        grid = self.problem.grid
        return grid.mask(filter(grid.__contains__, plan.pmus))

    def placement_of(self, selection: Mask) -> tuple[str, ...]:
        return self.problem.grid.ids_of(np.flatnonzero(selection))


def _whole_costs(problem: Problem) -> tuple[Ints, Fraction]:
    costs = np.ones(len(problem.grid.buses), np.int64)
    costs[problem.grid.indices(problem.installed)] = 0
    if not problem.costs:
        return costs, Fraction(1)
    costs *= MILLION
    costs[problem.grid.indices(problem.costs)] = [
        round(problem.cost_of(bus) * MILLION) for bus in problem.costs
    ]
    unit = int(np.gcd.reduce(costs)) or MILLION
    costs //= unit
    if costs.sum(dtype=float) > MAX_UNITS:
        raise InputError(
            "The costs add up to more than 15 digits, counted from their finest decimal: round "
            "them to fewer decimals, or forbid the dearest sites instead of pricing them out."
        )
    return costs, Fraction(unit, MILLION)

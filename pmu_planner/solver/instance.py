"""A problem as arrays over bus indices, with costs in whole units."""

from dataclasses import dataclass

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged
from pmu_planner.errors import InputError
from pmu_planner.model import COST_DECIMALS, Failure, Problem, Rule

MAX_UNITS = 2**50
"""Totals up to this are exact in floating point too, with room to spare for the bounds."""


@dataclass(frozen=True, eq=False)
class Sites:
    """Where PMUs can go. What a PMU sees from there is `Instance.views`."""

    fixed: Mask
    """A PMU in every placement."""
    allowed: Mask
    """Free to choose: neither fixed nor barred."""
    costs: Ints

    def cost(self, placement: Mask) -> int:
        return int(self.costs @ placement)


@dataclass(frozen=True, eq=False)
class Instance:
    problem: Problem
    sites: Sites
    unit: int
    """One unit of cost, in millionths: the greatest common divisor of the costs."""
    views: Ragged
    """Each bus, followed by its neighbours."""
    equation: Mask
    required: Mask
    demand: int
    """How many PMUs each fort's neighbourhood needs: two where one may be lost."""
    outages: Ints
    """The edges whose outage must be survived, as pairs."""

    @classmethod
    def of(cls, problem: Problem) -> "Instance":
        grid = problem.grid
        everyone = np.arange(len(grid.buses) + 1)
        starts, items = grid.adjacency.starts, grid.adjacency.items
        fixed = grid.mask(problem.fixed)
        costs, unit = _whole_costs(problem)
        outages = grid.outage_edges if Failure.BRANCH_OUTAGE in problem.survive else ()
        return cls(
            problem,
            Sites(fixed, ~fixed & ~grid.mask(problem.barred), costs),
            unit,
            Ragged(starts + everyone, np.insert(items, starts[:-1], everyone[:-1])),
            _equations(problem),
            ~grid.mask(problem.optional),
            2 if Failure.PMU_LOSS in problem.survive else 1,
            np.array(outages, np.int64).reshape(-1, 2),
        )

    @property
    def size(self) -> int:
        return len(self.required)

    @property
    def has_failures(self) -> bool:
        return self.demand > 1 or len(self.outages) > 0

    def money(self, units: int) -> float:
        return units * self.unit / 10**COST_DECIMALS


def _whole_costs(problem: Problem) -> tuple[Ints, int]:
    costs = np.ones(len(problem.grid.buses), np.int64)
    unit = 10**COST_DECIMALS
    costs[problem.grid.indices(problem.installed)] = 0
    if not problem.costs:
        return costs, unit
    costs *= unit
    costs[problem.grid.indices(problem.costs)] = [
        round(problem.cost_of(bus) * unit) for bus in problem.costs
    ]
    unit = int(np.gcd.reduce(costs)) or unit
    costs //= unit
    if costs.sum(dtype=float) > MAX_UNITS:
        raise InputError("The costs add up to more than 15 digits: round them to fewer decimals.")
    return costs, unit


def _equations(problem: Problem) -> Mask:
    grid = problem.grid
    if not problem.rule.uses_zero_injection:
        return np.full(len(grid.buses), problem.rule is Rule.POWER_DOMINATION)
    equation = grid.mask(problem.zero_injection) & (grid.adjacency.sizes > 0)
    if problem.rule is Rule.ZERO_INJECTION_JOINT:
        # An island of zero injections has as many equations as buses, yet needs a PMU. Dropping
        # one makes the island a fort, and nothing smaller: a part touches more equations than
        # it has buses.
        for island in grid.islands:
            if equation[list(island)].all():
                equation[island[0]] = False
    return equation

"""The columns and equations that a grid has under a rule."""

import numpy as np

from pmu_planner.arrays import NONE, Ragged
from pmu_planner.forts import Incidence
from pmu_planner.model import Problem, Rule


def incidence_of(problem: Problem) -> Incidence:
    """Column `i` is a PMU at bus `i`. An equation is a bus, followed by its neighbours."""
    grid, rule = problem.grid, problem.rule
    everyone = np.arange(len(grid.buses) + 1)
    starts, items = grid.adjacency.starts, grid.adjacency.items
    closed = Ragged(starts + everyone, np.insert(items, starts[:-1], everyone[:-1]))
    has_equation = grid.adjacency.sizes > 0
    if rule is not Rule.POWER_DOMINATION:
        has_equation &= grid.mask(problem.zero_injection if rule.uses_zero_injection else ())
    joint, in_use = rule is Rule.ZERO_INJECTION_JOINT, has_equation.copy()
    # An island of zero injections has as many equations as buses, yet needs a PMU. Dropping one
    # makes the island a fort, and nothing smaller: a part touches more equations than it has buses.
    for island in grid.islands if joint else ():
        in_use[island[0]] &= not has_equation[list(island)].all()
    centres = np.flatnonzero(has_equation)
    hidden = np.full_like(centres, NONE) if joint or rule is Rule.ZERO_INJECTION else centres
    equations = closed if has_equation.all() else closed.select(has_equation)
    required = ~grid.mask(problem.optional)
    return Incidence(required, closed, equations, hidden, in_use[centres], joint)

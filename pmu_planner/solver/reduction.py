"""Settling sites on the graph itself, before any row is generated."""

import numpy as np

from pmu_planner.solver.coverage import Coverage
from pmu_planner.solver.instance import Sites
from pmu_planner.solver.run import Clock

WORTH_A_PASS = 0.02
"""Once a pass fixes less than this share of the open sites, rows are the quicker way."""


def reduce_sites(coverage: Coverage, sites: Sites, clock: Clock) -> Sites:
    """Fewer choices with the same optimal cost."""
    instance, costs = coverage.instance, sites.costs
    fixed = sites.fixed | (sites.allowed & (costs == 0))
    allowed = sites.allowed & ~fixed
    if instance.has_failures:
        return Sites(fixed, allowed, costs)
    coverage.move_to(fixed)
    everywhere = coverage.twin()
    while not clock.expired():
        allowed = coverage.undominated(allowed, costs, clock.expired)
        everywhere.move_to(fixed | allowed)
        needed = everywhere.needed(np.flatnonzero(allowed), put_back=True, expired=clock.expired)
        fixed, allowed = fixed | needed, allowed & ~needed
        if needed.sum() <= WORTH_A_PASS * allowed.sum():
            break
        coverage.move_to(fixed)
    return Sites(fixed, allowed, costs)

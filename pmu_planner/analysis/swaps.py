"""Another plan by moving PMUs one at a time, for grids too hard to solve again."""

from collections import Counter

import numpy as np

from pmu_planner.analysis.common import Allowance
from pmu_planner.arrays import Ints, Mask
from pmu_planner.plan import Plan
from pmu_planner.solver.coverage import Coverage
from pmu_planner.solver.instance import Instance


def swapped(plan: Plan, uses: Counter[str], allowance: Allowance, seed: int) -> tuple[str, ...]:
    """Move each PMU, where one site can replace it, to a less used one that costs no more.

    Failures are not considered.
    """
    grid, instance = plan.problem.grid, Instance.of(plan.problem)
    sites, placement = instance.sites, grid.mask(plan.pmus)
    wear = np.array([uses[bus] for bus in grid.ids])
    coverage = Coverage(instance)
    for pmu in np.random.default_rng(seed).permutation(np.flatnonzero(placement & sites.allowed)):
        if allowance.spent:
            break
        placement[pmu] = False
        coverage.move_to(placement)
        near = _near(instance, coverage.dark & instance.required)
        near = near[sites.allowed[near] & (sites.costs[near] <= sites.costs[pmu])]
        working = near[coverage.gains(near) == coverage.missing]
        placement[working[wear[working].argmin()] if len(working) else pmu] = True
    return grid.ids_of(np.flatnonzero(placement))


def _near(instance: Instance, buses: Mask) -> Ints:
    views = [instance.views[bus] for bus in np.flatnonzero(buses).tolist()]
    return np.unique(np.concatenate(views)) if views else np.zeros(0, np.int64)

"""A heuristic order of installation: the one that observes most for the money spent so far."""

import numpy as np

from pmu_planner.clock import Clock
from pmu_planner.forts import ObservedSet
from pmu_planner.plan import Plan
from pmu_planner.solver.greedy import Greedy
from pmu_planner.solver.instance import Instance

FREE = 1e-9
"""The price of a PMU that costs nothing, so that it can divide."""


def greedy_order(plan: Plan, clock: Clock) -> tuple[str, ...]:
    """Building up suits the first PMUs and taking apart the last, so try both.

    The better order is the one with less area above its curve of coverage against spending.
    """
    grid, instance = plan.problem.grid, Instance.of(plan.problem)
    installed, complete = grid.mask(plan.problem.installed), grid.mask(plan.pmus)
    observed, prices = ObservedSet(instance.incidence), np.maximum(instance.choices.costs, FREE)
    greedy, new = Greedy(observed, prices, clock), complete & ~installed

    observed.move_to(installed)
    built, built_area, missing = [], 0.0, observed.missing
    for site in greedy.walk(installed.copy(), new, adding=True):
        built.append(site)
        built_area, missing = built_area + prices[site] * missing, observed.missing

    dismantled, dismantled_area = [], 0.0
    for site in greedy.walk(complete.copy(), new, adding=False):
        if clock.expired():
            break
        dismantled.append(site)
        dismantled_area += prices[site] * observed.missing

    better = len(dismantled) == len(built) and dismantled_area < built_area
    return tuple(grid.ids[site] for site in (dismantled[::-1] if better else built))

"""Settling columns by propagation, before any row is generated."""

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.forts import ObservedSet
from pmu_planner.solver.instance import Choices

WORTH_A_PASS = 0.02
"""Once a pass fixes less than this share of the open columns, rows are the quicker way."""


def reduce_choices(
    observed: ObservedSet, choices: Choices, relied_on: Mask, clock: Clock
) -> Choices:
    """Fewer choices with the same optimal cost. Columns that are `relied_on` are never dropped."""
    costs = choices.costs
    fixed = choices.fixed | (choices.allowed & (costs == 0))
    allowed = choices.allowed & ~fixed
    if relied_on.all():
        return Choices(fixed, allowed, costs)
    savings = np.where(relied_on, -1, costs)
    observed.move_to(fixed)
    everywhere = observed.twin()
    while not clock.expired():
        allowed = observed.undominated(allowed, costs, savings, clock.expired)
        everywhere.move_to(fixed | allowed)
        needed = everywhere.needed(np.flatnonzero(allowed), put_back=True, expired=clock.expired)
        fixed, allowed = fixed | needed, allowed & ~needed
        if needed.sum() <= WORTH_A_PASS * allowed.sum():
            break
        observed.move_to(fixed)
    return Choices(fixed, allowed, costs)

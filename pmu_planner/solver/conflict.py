"""Deciding whether any plan exists, and saying why not."""

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.model import Failure
from pmu_planner.observability import Observation, blackouts
from pmu_planner.plan import Conflict
from pmu_planner.solver.coverage import Coverage
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.kernels.state import NONE


def find_conflict(instance: Instance) -> Conflict | None:
    """A plan exists exactly when a PMU at every bus that may hold one is a plan."""
    problem, sites = instance.problem, instance.sites
    grid, everywhere = problem.grid, sites.fixed | sites.allowed
    if _surely_enough(instance, everywhere):
        return None
    observation = Observation(problem, grid.ids_of(np.flatnonzero(everywhere)))
    # Each witness is a bus that stays dark, with the failure after which it does.
    witnesses = dict.fromkeys(observation.unobserved, (NONE, NONE))
    if not witnesses:
        for failure in sorted(problem.survive):
            for blackout in blackouts(observation, failure):
                at = grid.indices(blackout.at)
                case = (at[0], at[0] if failure is Failure.PMU_LOSS else at[1])
                witnesses.update(dict.fromkeys(blackout.blinded, case))
    if not witnesses:
        return None
    coverage, forbidden = Coverage(instance), grid.mask(problem.forbidden - grid.star_points)
    coverage.move_to(everywhere)
    bus, case = next(iter(witnesses.items()))
    row = coverage.forts_holding(np.array([grid.index(bus)]), forbidden, case).rows[0]
    return Conflict(
        grid.in_order(witnesses), grid.ids_of(row[forbidden[row]]), observation.observable
    )


def _surely_enough(instance: Instance, placement: Mask) -> bool:
    """Whether direct measurements alone settle it, as they nearly always do."""
    measured = instance.views.sums(placement)
    enough = measured >= instance.demand
    ends = instance.outages.ravel()
    enough[ends] &= placement[ends] | (measured[ends] > 1)
    return bool(enough[instance.required].all())

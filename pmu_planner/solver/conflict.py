"""Deciding whether any plan exists, and saying why not."""

import numpy as np

from pmu_planner.arrays import NONE, Mask
from pmu_planner.observability import Observation, exposed
from pmu_planner.plan import Conflict
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.observing import FortSearch


def find_conflict(instance: Instance) -> Conflict | None:
    """A plan exists exactly when a PMU at every bus that may hold one is a plan."""
    problem, choices = instance.problem, instance.choices
    grid, everywhere = problem.grid, choices.fixed | choices.allowed
    if _surely_enough(instance, everywhere):
        return None
    observation = Observation(problem, instance.placement_of(everywhere))
    unobservable = observation.unobserved or grid.ids_of(exposed(observation))
    if not unobservable:
        return None
    search, forbidden = FortSearch(instance), grid.mask(problem.forbidden - grid.internal_buses)
    search.observed.move_to(everywhere)
    witnesses, failure = np.flatnonzero(search.observed.missed), NONE
    if observation.observable and (
        blind := search.finder.blinded(instance.failures.all_in(everywhere))
    ):
        witnesses, failure = blind.members[0], int(blind.failures[0])
    row = search.finder.holding(witnesses[:1], forbidden, failure).rows[0]
    return Conflict(unobservable, grid.ids_of(row[forbidden[row]]), observation.observable)


def _surely_enough(instance: Instance, selection: Mask) -> bool:
    """Whether direct measurements alone settle it, as they nearly always do."""
    incidence, failures = instance.incidence, instance.failures
    if not failures and selection[incidence.required].all():
        return True
    seen = incidence.measures.select(selection).items
    measured = np.bincount(seen, minlength=len(incidence.required))
    enough = measured >= failures.demand
    if len(failures.outages):
        enough &= selection | (measured > 1)
    return bool(enough[incidence.required].all())

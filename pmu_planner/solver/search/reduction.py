"""Settling columns by propagation, before any row is generated."""

import numpy as np

from pmu_planner.arrays import NONE, Mask
from pmu_planner.clock import Clock
from pmu_planner.forts import ObservedSet
from pmu_planner.setcover import exchange_of
from pmu_planner.solver.encoding.choices import Choices
from pmu_planner.tuning import Tuning


def reduce_choices(
    observed: ObservedSet, choices: Choices, relied_on: Mask, tuning: Tuning, clock: Clock
) -> Choices:
    """Fewer choices with the same optimal cost. Columns that are `relied_on` are never dropped."""
    free = choices.allowed & (choices.costs == 0)
    if choices.links is not None:
        free &= choices.links.restricted(choices.fixed, choices.allowed).families == NONE
    choices = choices.narrowed(choices.fixed | free, choices.allowed)
    is_small = choices.links is not None and choices.allowed.sum() <= tuning.few_linked
    if is_small or relied_on.all() or not tuning.reduces:
        return choices
    observed.move_to(choices.fixed)
    everywhere = observed.copy()
    while not clock.expired():
        links = choices.links and choices.links.restricted(choices.fixed, choices.allowed)
        exchange = exchange_of(choices.costs, links, relied_on)
        allowed = observed.undominated(choices.allowed, exchange, clock.expired)
        everywhere.move_to(choices.fixed | allowed)
        needed = everywhere.needed(np.flatnonzero(allowed), put_back=True, expired=clock.expired)
        choices = choices.narrowed(choices.fixed | needed, allowed)
        if needed.sum() <= tuning.worth_a_pass * choices.allowed.sum():
            break
        observed.move_to(choices.fixed)
    return choices

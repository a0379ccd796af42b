"""Another plan by moving PMUs one at a time, for grids too hard to solve again."""

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged
from pmu_planner.clock import Clock
from pmu_planner.solver.requirements.fort_search import FortSearch


def swapped(
    forts: FortSearch, selection: Mask, uses: Ints, clock: Clock, rng: np.random.Generator
) -> Mask:
    """Move each PMU, where one site can replace it, to a less used one that costs no more.

    Only observation is considered, and no other requirement.
    """
    choices, observed, selection = forts.instance.choices, forts.observed, selection.copy()
    for column in rng.permutation(np.flatnonzero(selection & choices.allowed)):
        if clock.expired():
            break
        selection[column] = False
        observed.move_to(selection)
        # A replacement lies in the row of every fort that the loss leaves.
        near = forts.finder.holding(np.flatnonzero(observed.missed)[:1], choices.allowed).rows.items
        near = near[choices.allowed[near] & (choices.costs[near] <= choices.costs[column])]
        working = near[observed.gains(Ragged.singles(near)) == observed.missing]
        selection[working[uses[working].argmin()] if len(working) else column] = True
    return selection

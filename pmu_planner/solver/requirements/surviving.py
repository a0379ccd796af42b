"""The requirement of surviving failures. Its rows come from the forts that a failure leaves."""

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.solver.requirements.fort_search import FortSearch
from pmu_planner.solver.requirements.requirement import Context, Separation


class Surviving:
    """No failure blinds a protected bus. It comes after `Observing`."""

    relies_on = True

    def __init__(self, search: FortSearch) -> None:
        self._search = search.after_failure

    def first_rows(self) -> Rows:
        return Rows.join([])

    def separate(self, candidate: Mask, context: Context) -> Separation | None:
        search, failures, rng = self._search, self._search.instance.failures, context.rng
        search.observed.move_to(candidate)
        # A PMU added for another's loss is never needed without a loss, so this list is whole.
        losses = failures.losses_in(candidate)
        cases = np.concatenate([rng.permutation(losses), rng.permutation(failures.outages)])
        repaired = search.finder.repair_failures(cases, context.additions, context.expired)
        if repaired is None:
            return None
        return Separation(search.rows(repaired.forts), search.observed.selection, repaired.complete)

"""Very good placements within the limits, by simulated annealing. Nothing here is proved."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.forts import SCHEDULE, Annealing, Incidence, ObservedSet
from pmu_planner.solver.questions.budget.limits import Limits
from pmu_planner.tuning import Tuning


class Annealer:
    """The limits become a price on each PMU, steered so that the spending hovers about them.

    It knows neither links nor failures. Its observed set is its own, and so can its thread be.
    """

    def __init__(
        self,
        incidence: Incidence,
        limits: Limits,
        movable: Mask,
        start: Mask,
        seed: int,
        tuning: Tuning,
    ) -> None:
        """`start` is within the limits, and has spent what it can."""
        self._observed = observed = ObservedSet(incidence)
        observed.move_to(start)
        count, left = max(int((start & movable).sum()), 1), limits.left(start)
        # In these units the tightest limit buys `count` PMUs.
        tightest = np.argmin(left / np.maximum(limits.room, 1))
        unit, schedule = max(limits.room[tightest], 1) / count, np.zeros(1, SCHEDULE)
        schedule["worth"] = 0.6 * max(incidence.required.sum() - observed.missing, 1) / count
        schedule["overspent"], schedule["stiffness"] = (
            -left[tightest] / unit,
            tuning.stiffness / count**0.5,
        )
        schedule["fewest_missing"], schedule["random"] = observed.missing, seed % 2**63
        prices = limits.charges[tightest] / unit
        self._annealing = Annealing(movable, prices, limits.charges, left, start.copy(), schedule)
        self._heats, self._upkeep = _heats(tuning), tuning.upkeep

    def advance(self, sweeps: int, clock: Clock, favoured: Mask | bool = True) -> Mask:
        """The best selection within the limits, after the work of so many more sweeps.

        Only `favoured` columns are tried out of the blue, which leaves time for more sweeps.
        """
        schedule, movable = self._annealing.schedule[0], self._annealing.movable
        share = (movable & favoured).sum() / max(movable.sum(), 1)
        for heat in islice(self._heats, int(sweeps / (share + (1 - share) * self._upkeep))):
            if clock.expired() or not schedule["fewest_missing"]:
                break
            schedule["temperature"] = schedule["worth"] * heat
            columns = np.flatnonzero(movable & (favoured | self._observed.selection))
            self._observed.anneal(self._annealing, columns, clock.expired)
            strain = min(max(schedule["stiffness"] * schedule["overspent"], -1), 1)
            schedule["worth"] = min(max(schedule["worth"] * (1 + strain / 10), 1e-3), 1e9)
        return self._annealing.best.copy()


def _heats(tuning: Tuning) -> Iterator[float]:
    sweeps = tuning.sweeps
    while True:
        yield from np.geomspace(tuning.hot, tuning.cold, sweeps).tolist()
        sweeps = int(sweeps * tuning.sweep_growth)

"""A quick proof that some buses must stay dark, from the linear relaxation of the master.

Each bus spreads a stake of at most 1 over the forts that hold it, and a fort pays its stakes for
being met. What even the best purchase cannot collect is lost, however the stakes are spread. The
search for good stakes is in floating point, and the master then prices them exactly.
"""

import math

import numpy as np

from pmu_planner.arrays import Floats, Ints
from pmu_planner.clock import Clock
from pmu_planner.solver.budget.master import BudgetMaster, as_matrix

SOFTNESS = 0.8, 0.2
"""Over the root of the steps: how much less a fort is met if it gets e times the stake.

The first figure holds at the first step, and the second at the last.
"""
STEP_SIZE, MOMENTUM = 0.7, 0.9
LEAST_LOG = -7
"""No share falls so low that it could not soon rise again."""
STEPS_BETWEEN_BOUNDS = 10


class Relaxation:
    """Shares of the columns, within one limit. They carry over as the master gains forts.

    Buses stake most on their least met forts, and a share grows with what it collects for its
    charge: mirror descent, with momentum, on a smoothed count of the missed buses.
    """

    def __init__(self, charges: Ints, room: int) -> None:
        self._charges, self._room, self._priced = charges, room, np.flatnonzero(charges)
        even = min(max(room, 1) / max(int(charges.sum()), 1), 1)
        self._logs = np.full(len(self._priced), math.log(even))

    @property
    def shares(self) -> Floats:
        shares = np.ones(len(self._charges))
        shares[self._priced] = np.exp(self._logs)
        return shares

    def advance(self, master: BudgetMaster, steps: int, clock: Clock) -> int:
        """A lower bound on the buses that any placement within the limit misses."""
        forts, priced = master.forts, self._priced
        if not forts.size:
            return 0
        members = as_matrix(forts.buses, forts.buses.items.max() + 1)
        rows, charges = as_matrix(forts.columns, len(self._charges)), self._charges[priced]
        speed, best, price = np.zeros(len(priced)), -math.inf, 0.0
        for step, softness in enumerate(np.geomspace(*SOFTNESS, steps) / math.sqrt(steps)):
            before, self._logs = self._logs, np.minimum(self._logs + MOMENTUM * speed, 0)
            weights = np.exp(np.maximum((1 - rows @ self.shares / forts.demands) / softness, -30))
            per_weight = 1 / (1 + members.T @ weights)
            stakes = weights * (members @ per_weight)
            worth = rows.T @ (stakes / forts.demands)
            if step % STEPS_BETWEEN_BOUNDS == 0:
                collected, price = _best_purchase(worth, self._charges, self._room)
                if (lost := stakes.sum() - collected) > best:
                    best, best_stakes, best_price = lost, (weights, per_weight), price
                if clock.expired():
                    break
            gains = np.log((worth[priced] / charges + 1e-30) / (price + 1e-30)).clip(-3, 3)
            self._logs = self._within_room(self._logs + STEP_SIZE * softness * gains)
            speed = self._logs - before
        weights, per_weight = best_stakes
        duals = weights[forts.buses.owners] * per_weight[forts.buses.items]
        return master.bound(self._charges, self._room, duals, best_price)

    def _within_room(self, logs: Floats) -> Floats:
        """All shares scaled alike, by two of Newton's steps, until they just fill the room."""
        for _ in range(2):
            spent = self._charges[self._priced] * np.exp(np.minimum(logs, 0))
            logs = logs + np.clip((self._room - spent.sum()) / (spent @ (logs < 0) + 1e-9), -1, 1)
        return np.asarray(logs.clip(LEAST_LOG, 0))


def _best_purchase(worth: Floats, charges: Ints, room: int) -> tuple[float, float]:
    """The fractional knapsack: its worth, and that of one unit more."""
    priced = np.flatnonzero((charges > 0) & (worth > 0))
    priced = priced[np.argsort(-worth[priced] / charges[priced])]
    spent_before = np.cumsum(charges[priced]) - charges[priced]
    shares = np.clip((room - spent_before) / charges[priced], 0, 1)
    short, collected = priced[shares < 1], worth[charges == 0].sum() + worth[priced] @ shares
    return collected, worth[short[0]] / charges[short[0]] if len(short) else 0.0

"""A quick proof that some buses must stay dark, for grids too large for CP-SAT."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from pmu_planner.analysis.budget.fort_model import Buses, FortModel
from pmu_planner.analysis.common import Allowance
from pmu_planner.arrays import Floats, Ints, Ragged

STEPS = 150
PACE = 0.6
MOST_APPEAL = 15
TOLERANCE = 1e-9
"""Given up for each bus before the bound is rounded, far above any floating-point error."""


class Relaxation(NamedTuple):
    fewest_missing: int
    shares: Floats
    """How much of each site the purchases took on average: near the linear relaxation's answer."""


def relax(model: FortModel, charges: Ints, room: int, allowance: Allowance) -> Relaxation:
    """A Lagrangian lower bound on the buses that any placement within one limit misses.

    Each bus spreads a stake of at most 1 over the forts that hold it, and a fort pays its stakes
    for being met. What even the best purchase of sites cannot collect is lost, however the stakes
    are spread. Each step shifts them towards the forts that the last purchase left unmet.
    """
    average = np.zeros(len(charges))
    if not model.rows:
        return Relaxation(0, average)
    members, rows = (_matrix(lists, len(charges)) for lists in (model.members, model.rows))
    demands = np.array(model.demands)
    appeal, best = 2 - np.log1p(rows.sum(axis=1) / demands), 0.0
    for step in range(STEPS):
        weights = np.exp(appeal)
        stakes = weights * (members @ (1 / (1 + members.T @ weights)))
        worth = rows.T @ (stakes / demands)
        shares = _best_purchase(worth, charges, room)
        best = max(best, stakes.sum() - worth @ shares)
        average += (shares - average) * 3 / (step + 3)  # The later purchases count for more.
        if allowance.spent:
            break
        unmet = 1 - rows @ shares / demands
        appeal = np.clip(appeal + unmet * PACE / math.sqrt(step + 1), -MOST_APPEAL, MOST_APPEAL)
    return Relaxation(math.ceil(best - TOLERANCE * len(charges)), average)


def _matrix(lists: list[Buses], width: int) -> csr_array:
    packed = Ragged.of(lists)
    return csr_array((np.ones(len(packed.items)), packed.items, packed.starts), (len(lists), width))


def _best_purchase(worth: Floats, charges: Ints, room: int) -> Floats:
    """The fractional knapsack: how much of each site to buy."""
    shares = (charges == 0).astype(float)
    priced = np.flatnonzero((charges > 0) & (charges <= room) & (worth > 0))
    priced = priced[np.argsort(-worth[priced] / charges[priced])]
    spent_before = np.cumsum(charges[priced]) - charges[priced]
    shares[priced] = np.clip((room - spent_before) / charges[priced], 0, 1)
    return shares

"""A quick proof that some buses must stay dark, for grids too large for CP-SAT."""

import math

import numpy as np

from pmu_planner.analysis.budget.fort_model import FortModel
from pmu_planner.analysis.common import Allowance
from pmu_planner.arrays import Floats, Ints, Ragged

STEPS = 300
TOLERANCE = 1e-9
"""The share of the bound given up before rounding it, far above any floating-point error."""


def fewest_missing(model: FortModel, charges: Ints, room: int, allowance: Allowance) -> int:
    """A Lagrangian lower bound on the buses that any placement within one limit misses.

    Each bus is staked on the fort holding it that is hardest to meet. Every fort then offers a
    reward, at most its stake, for being met. What the best purchase of sites cannot collect of
    those rewards is lost, whatever the rewards are; subgradient steps raise that figure.
    """
    stakes = _stakes(model, len(charges))
    staked = np.flatnonzero(stakes).tolist()
    if not staked:
        return 0
    rows = Ragged.of(model.rows[fort] for fort in staked)
    stakes, demands = stakes[staked], np.array(model.demands)[staked]
    fort_of = np.repeat(np.arange(len(staked)), rows.sizes)
    rewards, best = stakes.astype(float), 0.0
    for step in range(STEPS):
        worth = np.bincount(rows.items, (rewards / demands)[fort_of], len(charges))
        shares = _best_purchase(worth, charges, room)
        best = max(best, rewards.sum() - worth @ shares)
        if allowance.spent:
            break
        met = np.bincount(fort_of, shares[rows.items], len(staked)) / demands
        rewards = np.minimum(rewards * np.exp((1 - met) * 0.5 / math.sqrt(step + 1)), stakes)
    return math.ceil(best - TOLERANCE * (1 + stakes.sum()))


def _stakes(model: FortModel, size: int) -> Ints:
    fort_of = np.full(size, -1)
    ease = [len(row) / demand for row, demand in zip(model.rows, model.demands, strict=True)]
    for fort in np.argsort(ease, kind="stable")[::-1]:
        fort_of[model.members[fort]] = fort
    return np.bincount(fort_of[fort_of >= 0], minlength=len(ease))


def _best_purchase(worth: Floats, charges: Ints, room: int) -> Floats:
    """The fractional knapsack: how much of each site to buy."""
    shares = (charges == 0).astype(float)
    priced = np.flatnonzero((charges > 0) & (charges <= room) & (worth > 0))
    priced = priced[np.argsort(-worth[priced] / charges[priced])]
    spent_before = np.cumsum(charges[priced]) - charges[priced]
    shares[priced] = np.clip((room - spent_before) / charges[priced], 0, 1)
    return shares

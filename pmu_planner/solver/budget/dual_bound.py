"""A quick proof that some buses must stay dark, for grids too large for CP-SAT."""

import math
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats, Ints
from pmu_planner.clock import Clock
from pmu_planner.solver.budget.master import BudgetMaster, as_matrix

STEP_SIZE = 0.6
MOST_LOG_WEIGHT = 15


class Relaxation(NamedTuple):
    fewest_missing: int
    shares: Floats
    """How much of each column the purchases took on average: near the relaxation's answer."""


def relax(master: BudgetMaster, charges: Ints, room: int, steps: int, clock: Clock) -> Relaxation:
    """A Lagrangian lower bound on the buses that any placement within one limit misses.

    Each bus spreads a stake of at most 1 over the forts that hold it, and a fort pays its stakes
    for being met. What even the best purchase cannot collect is lost, however the stakes are
    spread. Each step shifts them towards the forts that the last purchase left unmet. All this is
    only a search for duals, which the master then prices exactly.
    """
    average, forts = np.zeros(len(charges)), master.forts
    if not forts.size:
        return Relaxation(0, average)
    members, rows = (
        as_matrix(forts.buses, forts.buses.items.max() + 1),
        as_matrix(forts.columns, len(charges)),
    )
    log_weights, best = 2 - np.log1p(forts.columns.sizes / forts.demands), -math.inf
    for step in range(steps):
        weights = np.exp(log_weights)
        per_weight = 1 / (1 + members.T @ weights)
        stakes = weights * (members @ per_weight)
        worth = rows.T @ (stakes / forts.demands)
        shares, price = _best_purchase(worth, charges, room)
        if (lost := stakes.sum() - worth @ shares) > best:
            best, best_weights, best_per_weight, best_price = lost, weights, per_weight, price
        average += (shares - average) * 3 / (step + 3)  # The later purchases count for more.
        if clock.expired():
            break
        log_weights += (1 - rows @ shares / forts.demands) * STEP_SIZE / math.sqrt(step + 1)
        log_weights = np.clip(log_weights, -MOST_LOG_WEIGHT, MOST_LOG_WEIGHT)
    duals = best_weights[forts.buses.owners] * best_per_weight[forts.buses.items]
    return Relaxation(master.bound(charges, room, duals, best_price), average)


def _best_purchase(worth: Floats, charges: Ints, room: int) -> tuple[Floats, float]:
    """The fractional knapsack: how much of each column to buy, and the worth of one unit more."""
    shares = (charges == 0).astype(float)
    priced = np.flatnonzero((charges > 0) & (worth > 0))
    priced = priced[np.argsort(-worth[priced] / charges[priced])]
    spent_before = np.cumsum(charges[priced]) - charges[priced]
    shares[priced] = np.clip((room - spent_before) / charges[priced], 0, 1)
    short = priced[shares[priced] < 1]
    return shares, worth[short[0]] / charges[short[0]] if len(short) else 0.0

"""A bound from blocks, in which the rows between them are priced instead of dropped.

Any prices that are not negative give a true bound. They are whole numbers of a fine unit, and so
is all that follows. With the relaxation's duals it starts from the relaxation's optimum, and each
block adds what cuts and branching prove there.
"""

import numpy as np

from pmu_planner.setcover.blocks import ROW_WEIGHT, partition
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import solve_programme
from pmu_planner.setcover.exact import BY_CUTS, Effort
from pmu_planner.setcover.programme import Programme

STEPS = 1500
FINENESS = 1000
"""A column of the mean cost is worth at least this many fine units."""
MOST_UNITS = 2**58


def priced_bound(cover: Cover, cost: int, effort: Effort, most: int, work: float) -> int:
    """A lower bound from blocks of at most `most` columns, with `work` for each."""
    programme = cover.programme
    duals = programme.duals(STEPS, cost)
    relaxation, height = programme.bound(duals), len(cover.demands)
    blocks = partition(cover, duals[:height] + ROW_WEIGHT * cover.costs.mean(), most, effort.seed)
    columns, coefficients, demands = programme.rows
    homes = blocks[columns.items[columns.starts[:-1]]]
    crossing = columns.keep(blocks[columns.items] != homes[columns.owners]).sizes > 0
    scale = max(int(FINENESS / max(cover.costs.mean(), 1e-3)), 1)
    if not scale * (cover.costs.sum() + duals @ (columns.sizes + abs(demands))) < MOST_UNITS:
        return relaxation
    prices = (duals * scale).astype(np.int64) * crossing
    costs = cover.costs * scale
    np.subtract.at(costs, columns.items, coefficients * prices[columns.owners])
    bound, settings = int(prices @ demands), {**BY_CUTS, "max_deterministic_time": work}
    for block in np.unique(blocks):
        part = Programme(programme.rows, costs).only((homes == block) & ~crossing, blocks == block)
        bound += solve_programme(part, None, effort.clock, effort.seed, settings).bound
        if effort.clock.expired():
            return relaxation
    return max(-(-bound // scale), relaxation)

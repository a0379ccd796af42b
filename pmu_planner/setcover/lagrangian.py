"""The Lagrangian bound from blocks, in which the rows between them are priced instead of dropped.

Any prices that are not negative give a true bound. They are whole numbers of a fine unit, and so
is all that follows. With the relaxation's duals it starts from the relaxation's optimum, and each
block adds what cuts and branching prove there.
"""

import numpy as np

from pmu_planner.setcover.blocks import partition
from pmu_planner.setcover.condensing import condense
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import INFEASIBLE
from pmu_planner.setcover.exact import Effort
from pmu_planner.setcover.programme import Programme
from pmu_planner.setcover.ways import BY_BEST_BOUND

FINENESS = 1000
"""A column of the mean cost is worth at least this many fine units."""
MOST_UNITS = 2**52
"""Condensing repeats a cost in hundreds of options, which must still add up within 64 bits."""


def lagrangian_bound(cover: Cover, cost: int, effort: Effort, work: float) -> int:
    """A lower bound for a cover with a solution of that cost, with `work` for each column."""
    most = min(int(effort.tuning.lagrangian_block * effort.growth), effort.tuning.large)
    programme, clock, height = cover.programme, effort.clock, len(cover.demands)
    relaxation, duals, _ = programme.relaxation(effort.tuning.lagrangian_steps, cost, clock.expired)
    columns, coefficients, demands = programme.rows
    scale = max(int(FINENESS / max(cover.costs.mean(), 1e-3)), 1)
    fits = scale * (cover.costs.sum() + duals @ (columns.sizes + abs(demands))) < MOST_UNITS
    if clock.expired() or not fits:
        return relaxation
    blocks = partition(
        cover, duals[:height] + effort.tuning.row_weight * cover.costs.mean(), most, effort.seed
    )
    homes = blocks[columns.items[columns.starts[:-1]]]
    crossing = columns.keep(blocks[columns.items] != homes[columns.owners]).sizes > 0
    prices = (duals * scale).astype(np.int64) * crossing
    costs = cover.costs * scale
    np.subtract.at(costs, columns.items, coefficients * prices[columns.owners])
    priced, bound = Programme(programme.rows, costs), int(prices @ demands)
    left = np.ones(cover.width, np.bool_)
    for block in np.unique(blocks):
        if clock.expired():
            break
        part = priced.only((homes == block) & ~crossing).among(blocks == block)
        assert part is not None
        bound += _block_bound(part, effort, work * len(part.costs))
        left &= blocks != block
    # The blocks that time did not reach keep what the relaxation gave them.
    rows = left[columns.items[columns.starts[:-1]]] & ~crossing
    bound += Programme(programme.rows, costs * left).bound(duals * scale * rows)
    return max(-(-bound // scale), relaxation)


def _block_bound(block: Programme, effort: Effort, work: float) -> int:
    """CP-SAT has no bound to speak of until it has solved the relaxation, if it gets that far."""
    way, clock = BY_BEST_BOUND, effort.clock
    condensed = condense(block, effort.tuning, effort.seed, way.states)
    assert condensed is not None
    relaxation = (
        condensed.base_cost
        + condensed.programme.relaxation(effort.tuning.block_steps, INFEASIBLE).bound
    )
    return max(relaxation, condensed.solve(clock, effort.seed, way.within(work), INFEASIBLE).bound)

"""Covers too hard to solve whole, cut into blocks that CP-SAT closes at once.

Dropping the rows between blocks gives a bound. Solving one block at a time gives a better cover.
"""

from collections.abc import Callable, Iterator

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.decomposition import decompose
from pmu_planner.setcover.exact import Answer, Effort, solve_exactly
from pmu_planner.setcover.kernels.partition import contract, pair_up, refine
from pmu_planner.tuning import Tuning

LONG_ROW = 2000
"""A longer row has no say in the cuts: weighing it takes the square of its length."""


def bound_by_blocks(cover: Cover, chosen: Mask, effort: Effort, most: int) -> int:
    """A lower bound from blocks of at most `most` columns, cut where the duals are small."""
    relaxation, duals = cover.relaxed(cover.cost(chosen), effort.tuning.dual_steps)
    if effort.clock.expired():
        return relaxation
    weights = duals + effort.tuning.row_weight * cover.costs.mean()
    blocks = partition(cover, weights, most, effort.seed)
    inside = Ragged(*contract(cover.starts, cover.items, blocks)).sizes == 0
    split = decompose(cover.only(inside), chosen, effort.tuning, effort.clock.expired)
    assert split is not None
    bound, start = split.forced_cost, split.start
    for part, columns in split.parts:
        answer = solve_exactly(part, quick_answer(part, start[columns], effort.seed), effort)
        bound += answer.bound
        if answer.bound < part.cost(answer.chosen):
            bound += max(bound_by_blocks(part, answer.chosen, effort, most) - answer.bound, 0)
    return max(bound, relaxation)


def improve_by_blocks(cover: Cover, chosen: Mask, effort: Effort, most: int) -> Mask:
    """Solve each block in turn, and keep what is cheaper."""

    def solve(part: Cover, start: Mask) -> Mask:
        return solve_exactly(part, quick_answer(part, start, effort.seed), effort).chosen

    for inside in random_blocks(cover, most, effort):
        chosen = cover.crossed(chosen, solve_block(cover, chosen, inside, solve, effort.tuning))
    return chosen


def random_blocks(cover: Cover, most: int, effort: Effort) -> Iterator[Mask]:
    """Until time is up. Random weights put the borders somewhere new for each seed."""
    if effort.clock.expired():
        return
    weights = np.random.default_rng(effort.seed).random(len(cover.demands)) ** 3 + 1e-3
    blocks = partition(cover, weights, most, effort.seed)
    for block in np.unique(blocks):
        if effort.clock.expired():
            return
        yield blocks == block


def solve_block(
    cover: Cover, chosen: Mask, inside: Mask, solve: Callable[[Cover, Mask], Mask], tuning: Tuning
) -> Mask:
    """The cover `chosen`, with each component of this block solved while the rest holds still."""
    outside = chosen & ~inside
    split = decompose(cover.restricted(outside, inside), chosen & inside, tuning)
    assert split is not None
    for part, columns in split.parts:
        split.forced[columns] = solve(part, split.start[columns])
    return outside | split.completed(split.forced)


def quick_answer(cover: Cover, start: Mask, seed: int) -> Answer:
    """A short local search and the linear relaxation, which together close most small covers."""
    chosen = cover.improved(start)
    bound, _ = cover.relaxed(cover.cost(chosen), 60)
    return Answer(cover.improved(chosen, 4 * min(cover.width, 120), bound, seed), bound)


def partition(cover: Cover, weights: Floats, most: int, seed: int) -> Ints:
    """Linked columns stay in one block."""
    most, rng = min(most, cover.width * 2 // 3), np.random.default_rng(seed)
    if cover.links is None:
        return _multilevel(cover.rows, weights, np.ones(cover.width, np.int64), most, rng)
    nodes = cover.links.clusters()
    rows = Ragged(*contract(cover.starts, cover.items, nodes))
    crossing = rows.sizes > 0
    return _multilevel(rows.select(crossing), weights[crossing], np.bincount(nodes), most, rng)[
        nodes
    ]


def _multilevel(
    rows: Ragged, weights: Floats, sizes: Ints, most: int, rng: np.random.Generator
) -> Ints:
    """A block number for each node, with at most `most` of size in a block.

    Multilevel: pair the nodes up, partition the pairs, then move single nodes across the cuts.
    """
    if not (short := rows.sizes <= LONG_ROW).all():
        rows, weights = rows.select(short), weights[short]
    groups = pair_up(rows.starts, rows.items, weights, sizes, rng.permutation(len(sizes)), most)
    group_sizes = np.bincount(groups, sizes).astype(np.int64)
    if len(group_sizes) == len(sizes):
        return groups
    coarse = Ragged(*contract(rows.starts, rows.items, groups))
    crossing = coarse.sizes > 0
    blocks = _multilevel(coarse.select(crossing), weights[crossing], group_sizes, most, rng)[groups]
    refine(rows.starts, rows.items, weights, sizes, blocks, most)
    return blocks

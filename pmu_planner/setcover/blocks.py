"""Covers too hard to solve whole, cut into blocks that CP-SAT closes at once."""

from collections.abc import Callable, Iterator

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.decomposition import decompose
from pmu_planner.setcover.exact import Effort
from pmu_planner.setcover.kernels.partition import contract, pair_up, refine
from pmu_planner.tuning import Tuning

Solve = Callable[[Cover, Mask], Mask]
"""From a component and a start to a cover that is no more expensive."""

LONG_ROW = 2000
"""A longer row has no say in the cuts: weighing it takes the square of its length."""


def improve_by_blocks(cover: Cover, chosen: Mask, most: int, solve: Solve, effort: Effort) -> Mask:
    """Solve each block of at most `most` columns in turn, and keep what is cheaper."""
    for inside in _random_blocks(cover, most, effort):
        chosen = solve_block(cover, chosen, inside, solve, effort.tuning)
    return chosen


def _random_blocks(cover: Cover, most: int, effort: Effort) -> Iterator[Mask]:
    """Until time is up. Random weights put the borders somewhere new for each seed."""
    if effort.clock.expired():
        return
    weights = np.random.default_rng(effort.seed).random(len(cover.demands)) ** 3 + 1e-3
    blocks = partition(cover, weights, most, effort.seed)
    for block in np.unique(blocks):
        if effort.clock.expired():
            return
        yield blocks == block


def solve_block(cover: Cover, chosen: Mask, inside: Mask, solve: Solve, tuning: Tuning) -> Mask:
    """The cover `chosen`, with each component of this block solved while the rest holds still."""
    outside = chosen & ~inside
    split = decompose(cover.restricted(outside, inside), chosen & inside, tuning)
    assert split is not None
    for part, columns in split.parts:
        split.forced[columns] = solve(part, split.start[columns])
    return outside | split.completed(split.forced)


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

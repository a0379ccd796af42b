"""Large-neighbourhood search with links or uneven costs: solve some columns, and hold the rest."""

from functools import partial

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.setcover.blocks import improve_by_blocks, solve_block
from pmu_planner.setcover.condensing import condense
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.diving import dive
from pmu_planner.setcover.exact import Answer, Effort, search_below
from pmu_planner.setcover.ways import BY_CORES, BY_CUTS


def improve_by_dives(cover: Cover, known: Answer, effort: Effort) -> Answer:
    """A dive does not know the cover in hand, so the best mixture of the two is taken."""
    if effort.clock.expired():
        return known
    if cover.width > effort.tuning.widest:
        widest, solve = effort.tuning.widest, partial(_dived, effort)
        return Answer(improve_by_blocks(cover, known.chosen, widest, solve, effort), known.bound)
    condensed = condense(cover.programme, effort.tuning, effort.seed)
    assert condensed is not None
    chosen, bound = known.after(dive(condensed, effort.tuning, effort.clock, effort.seed))
    return Answer(mixed(cover, known.chosen, chosen, effort), bound)


def mixed(cover: Cover, chosen: Mask, other: Mask, effort: Effort) -> Mask:
    """A cover no more expensive than either of two, which keeps all that they agree on."""
    best, differs = cover.crossed(chosen, other), chosen != other
    if not differs.any() or effort.clock.expired():
        return best
    return solve_block(
        cover, best, _linked(cover, differs), partial(_solved, effort), effort.tuning
    )


def rewired(cover: Cover, chosen: Mask, others: Mask, effort: Effort) -> Mask:
    """The best cover, briefly, that buys only where `chosen` or the `others` have a column."""

    def solve(part: Cover, start: Mask) -> Mask:
        way, work = BY_CORES if part.has_even_costs() else BY_CUTS, effort.tuning.rewiring_work
        return search_below(part, _completed(part, start), work, effort, way).chosen

    return solve_block(cover, chosen, _linked(cover, chosen | others), solve, effort.tuning)


def improve_all(cover: Cover, chosen: Mask, effort: Effort) -> Mask:
    size = int(_block(cover, effort) * 1.2**effort.level)
    return improve_by_blocks(cover, chosen, size, partial(_solved, effort), effort)


def improve_around(cover: Cover, chosen: Mask, focus: Mask, effort: Effort) -> Mask:
    """Briefly, and only near the columns in `focus`."""

    def solve(part: Cover, start: Mask) -> Mask:
        if part.width <= _block(part, effort):
            return _solved(effort, part, start)
        if part.is_dense():
            return improve_all(part, part.improved(start), effort._replace(level=0))
        return _dived(effort, part, start)

    inside = _linked(cover, _around(cover, focus, int(focus.sum()) * effort.tuning.around))
    return solve_block(cover, chosen, inside, solve, effort.tuning)


def _block(cover: Cover, effort: Effort) -> int:
    return effort.tuning.dense_block if cover.is_dense() else effort.tuning.block


def _solved(effort: Effort, part: Cover, start: Mask) -> Mask:
    work = effort.tuning.block_work * effort.growth
    return search_below(part, _completed(part, start), work, effort._replace(level=0)).chosen


def _dived(effort: Effort, part: Cover, start: Mask) -> Mask:
    return improve_by_dives(part, _completed(part, start), effort).chosen


def _completed(part: Cover, start: Mask) -> Answer:
    return Answer(part.improved(start) if part.links is None else start, 0)


def _linked(cover: Cover, columns: Mask) -> Mask:
    """These columns, and all that links connect them with."""
    if cover.links is None:
        return columns
    clusters = cover.links.clusters()
    return np.isin(clusters, clusters[columns])


def _around(cover: Cover, focus: Mask, size: int) -> Mask:
    """So many columns or more, row by row from those in focus."""
    if 2 * size >= cover.width:
        return np.ones_like(focus)
    rows, inside, count = cover.rows, focus.copy(), -1
    while count < (count := int(inside.sum())) < size:
        inside[rows.select(rows.sums(inside) > 0).items] = True
    return inside

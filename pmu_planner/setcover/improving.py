"""Where to sweep, and how hard: over a whole cover, block by block, or around a few columns."""

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.setcover.beam import improve_by_sweeps
from pmu_planner.setcover.blocks import random_blocks, solve_block
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.exact import Answer, Effort

SWEPT = 12_000
"""More columns than this are swept block by block, so that the clock is seen."""
BEAM, WIDEST_BEAM, DENSE_BEAM = 96, 500, 12
"""A dense cover has long borders, and there many narrow sweeps beat a wide one."""
AROUND, AROUND_LINKED = 100, 1000
"""The columns that are swept for each one in focus. With links, a change must travel further."""


def improve(cover: Cover, known: Answer, effort: Effort) -> Answer:
    return _swept(
        cover, known, effort, effort.growth, 2 + (0 if cover.is_dense() else 6) * effort.level
    )


def improve_around(cover: Cover, known: Answer, effort: Effort, focus: Mask) -> Answer:
    """Briefly, and only near the columns in `focus`."""
    size = int(focus.sum()) * (AROUND if cover.links is None else AROUND_LINKED)
    if 2 * size >= cover.width:
        return _swept(cover, known, effort, 1, 1)

    def solve(part: Cover, start: Mask) -> Mask:
        return _swept(part, _completed(part, start), effort, 1, 1).chosen

    inside = _around(cover, focus, size)
    return Answer(solve_block(cover, known.chosen, inside, solve), known.bound)


def _swept(cover: Cover, known: Answer, effort: Effort, growth: float, patience: int) -> Answer:
    beam = DENSE_BEAM if cover.is_dense() else BEAM
    beam, chosen = min(int(beam * growth), WIDEST_BEAM), known.chosen
    if cover.width <= SWEPT:
        return improve_by_sweeps(cover, known, effort, beam, patience)

    def solve(part: Cover, start: Mask) -> Mask:
        own = _completed(part, start)
        return improve_by_sweeps(part, own, effort, beam, 1 + patience // 6).chosen

    for inside in random_blocks(cover, SWEPT, effort):
        chosen = solve_block(cover, chosen, inside, solve)
    return Answer(chosen, known.bound)


def _completed(part: Cover, start: Mask) -> Answer:
    return Answer(part.improved(start) if part.links is None else start, 0)


def _around(cover: Cover, focus: Mask, size: int) -> Mask:
    """So many columns or more, row by row from those in focus. Linked columns stay together."""
    clusters = np.arange(cover.width) if cover.links is None else cover.links.clusters()
    rows, inside, count = cover.rows, focus.copy(), -1
    while count < (count := int(inside.sum())) < size:
        inside[rows.select(rows.sums(inside) > 0).items] = True
        inside = np.isin(clusters, clusters[inside])
    return inside

"""Components that want branch and cut: those with many different costs, or with full pools.

One core works on the bound, on the whole if it can. The other improves the cover block by block.
"""

from pmu_planner.arrays import Mask
from pmu_planner.setcover.blocks import random_blocks, solve_block
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import solve_programme
from pmu_planner.setcover.exact import BY_CORES, BY_CUTS, PRESOLVED, Answer, Effort, search_below
from pmu_planner.setcover.lagrangian import priced_bound
from pmu_planner.setcover.threads import side_by_side

BLOCK = 600
"""Columns that CP-SAT closes in milliseconds, whatever their costs and links."""
WHOLE = 8000
"""Branch and cut is tried on a whole component up to this many columns, or more with effort."""
BLOCK_WORK, PRICED_WORK, WHOLE_WORK = 0.05, 0.3, 2.0
"""CP-SAT's deterministic seconds at the first level of effort."""
POLISH = 30_000
"""The columns of the blocks that are solved in about that time."""


def prove_by_cuts(cover: Cover, known: Answer, effort: Effort) -> Answer:
    """Close the gap of a known cover, or narrow it from both sides."""
    settings = PRESOLVED if cover.links is not None and effort.level % 2 else BY_CUTS
    work = WHOLE_WORK * effort.growth
    if cover.width <= BLOCK:
        return search_below(cover, known, settings, work, effort)
    helping = effort._replace(clock=effort.clock.part(1))

    def bound() -> Answer:
        if cover.width > WHOLE * effort.growth:
            size, cost = int(WHOLE / 2 * effort.growth), cover.cost(known.chosen)
            priced = priced_bound(cover, cost, effort, size, PRICED_WORK * effort.growth)
            return Answer(known.chosen, max(known.bound, priced))
        answer = search_below(cover, known, settings, work, effort)
        if answer.closes(cover):
            helping.clock.expire()
        return answer

    try:
        chosen, whole = side_by_side(lambda: _polish(cover, known, helping), bound, helping.clock)
    finally:
        helping.clock.expire()
    # A proved cover stands alone, so that it does not matter how far the blocks had come.
    return (
        whole if whole.closes(cover) else Answer(cover.crossed(chosen, whole.chosen), whole.bound)
    )


def _polish(cover: Cover, known: Answer, effort: Effort) -> Mask:
    chosen = known.chosen
    for attempt in range(int(1 + POLISH * effort.growth / cover.width)):
        if cover.cost(chosen) > known.bound and not effort.clock.expired():
            chosen = improve_blocks(
                cover, chosen, None, effort._replace(seed=effort.seed + attempt)
            )
    return chosen


def improve_blocks(cover: Cover, chosen: Mask, focus: Mask | None, effort: Effort) -> Mask:
    """One pass over the blocks, or over those that hold a column in `focus`.

    A cover of equal cost is taken too, which moves the slack about until a block can use it.
    """
    large = focus is None and effort.seed % 2 == 0
    by_cores = cover.links is not None and not large
    work = BLOCK_WORK * (3 if large else 1)
    settings = {**(BY_CORES if by_cores else BY_CUTS), "max_deterministic_time": work}

    def solve(part: Cover, start: Mask) -> Mask:
        if part.links is None:
            start = part.improved(start)
        found, _ = solve_programme(part.programme, None, effort.clock, effort.seed, settings)
        return found[0] if found and part.cost(found[0]) <= part.cost(start) else start

    for inside in random_blocks(cover, int(BLOCK * (2.5 if large else 1)), effort):
        if focus is None or focus[inside].any():
            chosen = solve_block(cover, chosen, inside, solve)
    return chosen

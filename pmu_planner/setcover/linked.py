"""A component with links. Local search knows none, so CP-SAT on blocks takes its place.

Core-guided search closes most such components at once. It fails where pools are nearly all full,
since it cannot count. Branch and cut then gives the bound, and the blocks a cover to meet it.
"""

from collections.abc import Mapping
from typing import Any

from pmu_planner.arrays import Mask
from pmu_planner.setcover.blocks import quick_answer, random_blocks, solve_block
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import INFEASIBLE, solve_programme
from pmu_planner.setcover.exact import BY_CORES, Answer, Effort, solve_exactly
from pmu_planner.setcover.threads import side_by_side

BY_CUTS = {"add_lp_constraints_lazily": False, "max_cut_rounds_at_level_zero": 10}
"""Here CP-SAT's own presolve pays."""
BLOCK = 600
"""Columns that core-guided search closes in milliseconds, whatever their links."""
WHOLE = 10_000
"""Core-guided search is tried on a whole component up to this many columns."""
BLOCK_WORK, WHOLE_WORK = 0.05, 1.0
"""CP-SAT's deterministic seconds at the first level of effort."""


def solve_linked(
    cover: Cover, start: Mask, known: Answer | None, focus: Mask | None, effort: Effort
) -> Answer:
    """A better cover near the columns in `focus`, or without one, the best with a proof.

    If `start` is no cover, the answer may be none either.
    """
    if known and known.bound >= _cost(cover, known.chosen):
        return known
    covers = [start] if known is None else [known.chosen, start]
    answer = Answer(min(covers, key=lambda one: _cost(cover, one)), known.bound if known else 0)
    has_cover = cover.is_met_by(answer.chosen)
    if (
        focus is not None
        and has_cover
        and cover.width > BLOCK
        and not (focus.all() and cover.width <= WHOLE)
    ):
        return Answer(_improve(cover, answer.chosen, focus, effort), answer.bound)
    growth = 1.5**effort.level
    if not has_cover or (cover.width <= WHOLE * growth and effort.level % 3 == 0):
        answer = _search(cover, answer, BY_CORES, WHOLE_WORK * growth, effort)
    if answer.bound >= _cost(cover, answer.chosen):
        return answer
    if not cover.is_met_by(answer.chosen):
        return _search(cover, answer, BY_CUTS, WHOLE_WORK * growth, effort)
    if focus is not None:
        return Answer(_improve(cover, answer.chosen, focus, effort), answer.bound)
    whole, chosen = side_by_side(
        lambda: _search(cover, answer, BY_CUTS, 2 * WHOLE_WORK * growth, effort),
        lambda: _polish(cover, answer, effort),
        effort.clock,
    )
    return Answer(cover.crossed(chosen, whole.chosen), whole.bound)


def _cost(cover: Cover, chosen: Mask) -> int:
    return cover.cost(chosen) if cover.is_met_by(chosen) else INFEASIBLE


def _search(
    cover: Cover, known: Answer, settings: Mapping[str, Any], work: float, effort: Effort
) -> Answer:
    """Look only for what is cheaper. A hint would keep CP-SAT from following the relaxation."""
    cost = _cost(cover, known.chosen)
    if known.bound >= cost or effort.clock.expired():
        return known
    settings, most = (
        {**settings, "max_deterministic_time": work},
        cost - 1 if cost < INFEASIBLE else None,
    )
    found, bound = solve_programme(cover.programme, None, effort.clock, effort.seed, settings, most)
    return Answer(found[0] if found else known.chosen, max(known.bound, bound))


def _polish(cover: Cover, answer: Answer, effort: Effort) -> Mask:
    """Passes over all blocks, for about as long as the search on the whole takes."""
    chosen = answer.chosen
    for attempt in range(int(1 + 30_000 * 1.5**effort.level / cover.width)):
        if cover.cost(chosen) <= answer.bound:
            break
        chosen = _improve(cover, chosen, None, effort._replace(seed=effort.seed + attempt))
    return chosen


def _improve(cover: Cover, chosen: Mask, focus: Mask | None, effort: Effort) -> Mask:
    """One pass over the blocks. A cover of equal cost is taken too, which moves the slack about."""
    large = focus is None and effort.seed % 2 == 0
    settings = {
        **(BY_CUTS if large else BY_CORES),
        "max_deterministic_time": BLOCK_WORK * (1 + 2 * large),
    }

    def solve(part: Cover, start: Mask) -> Mask:
        if part.links is None:
            return solve_exactly(part, quick_answer(part, start, effort.seed), effort).chosen
        found, _ = solve_programme(part.programme, None, effort.clock, effort.seed, settings)
        return found[0] if found and part.cost(found[0]) <= part.cost(start) else start

    for inside in random_blocks(cover, int(BLOCK * (1 + 1.5 * large)), effort):
        if focus is None or focus[inside].any():
            chosen = solve_block(cover, chosen, inside, solve)
    return chosen

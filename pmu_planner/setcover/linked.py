"""A component with links. Local search knows none, so CP-SAT on blocks takes its place.

Core-guided search closes most such components at once. It fails where pools are nearly all full,
since it cannot count; branch and cut then takes over.
"""

from pmu_planner.arrays import Mask
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cutting import BLOCK, improve_blocks, prove_by_cuts
from pmu_planner.setcover.exact import BY_CORES, BY_CUTS, Answer, Effort, cost_if_met, search_below

WHOLE = 14_000
"""A first try takes a whole component up to this many columns, or more with effort."""
FIRST_WORK = 1.0
"""CP-SAT's deterministic seconds for a first try at a whole component."""


def solve_linked(
    cover: Cover, start: Mask, known: Answer | None, focus: Mask | None, effort: Effort
) -> Answer:
    """A better cover near the columns in `focus`, or without one, the best with a proof.

    If `start` is no cover, the answer may be none either.
    """
    assert cover.links is not None
    if known and known.closes(cover):
        return known
    chosen = min(
        [known.chosen, start] if known else [start], key=lambda one: cost_if_met(cover, one)
    )
    answer, work = Answer(chosen, known.bound if known else 0), FIRST_WORK * effort.growth
    is_local = focus is not None and not focus.all() and cover.width > BLOCK
    is_due = cover.width <= WHOLE * effort.growth and effort.level % 3 == 0 and not is_local
    if is_due or not cover.is_met_by(chosen):
        # Pools of one place make a matching, whose relaxation is nearly exact.
        is_matching = cover.links.capacities.max() == 1
        answer = search_below(cover, answer, BY_CUTS if is_matching else BY_CORES, work, effort)
    if answer.closes(cover):
        return answer
    if not cover.is_met_by(answer.chosen):
        return search_below(cover, answer, BY_CUTS, work, effort)
    if focus is None:
        return prove_by_cuts(cover, answer, effort)
    return Answer(improve_blocks(cover, answer.chosen, focus, effort), answer.bound)

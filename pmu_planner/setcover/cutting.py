"""Components with links or uneven costs: condensed, and then proved by branch and cut.

On a large one, the second core looks for better covers meanwhile.
"""

from collections.abc import Callable

from pmu_planner.arrays import Mask
from pmu_planner.setcover.condensing import SMALL
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import INFEASIBLE
from pmu_planner.setcover.exact import Answer, Effort, cost_if_met, search_below
from pmu_planner.setcover.improving import (
    DENSE_BLOCK,
    improve,
    improve_around,
    improve_by_dives,
    mixed,
)
from pmu_planner.setcover.lagrangian import priced_bound
from pmu_planner.setcover.threads import side_by_side

WHOLE = 16_000
"""CP-SAT is tried on a whole component up to this many columns, or more with effort."""
WORK = 4e-5
"""Its deterministic seconds for each column, at the first try."""
PRICED = 8000
"""The columns in a block of a larger component."""

Search = Callable[[Effort], Answer]


def solve_by_cuts(cover: Cover, known: Answer, effort: Effort, focus: Mask | None) -> Answer:
    """A better cover near the columns in `focus`, or without one, the best with a proof.

    With links, `known` may hold no cover, and then the answer may hold none either.
    """
    cost, work = cost_if_met(cover, known.chosen), WORK * effort.growth**2
    if known.bound >= cost or effort.clock.expired():
        return known
    if cover.width <= (DENSE_BLOCK if cover.is_dense() else SMALL) or cost == INFEASIBLE:
        return search_below(cover, known, work * max(cover.width, SMALL), effort)
    if focus is not None:
        return improve_around(cover, known, effort, focus)

    def proof(own: Effort) -> Answer:
        if cover.width <= WHOLE * effort.growth:
            return search_below(cover, known, work * max(cover.width, SMALL), own)
        size = min(int(PRICED * effort.growth), WHOLE)
        return Answer(known.chosen, max(known.bound, priced_bound(cover, cost, own, size, work)))

    def covers(own: Effort) -> Answer:
        answer = known if cover.is_dense() else improve_by_dives(cover, known, own)
        for turn in range(effort.level + (cover.is_dense() or cover.width > WHOLE)):
            answer = improve(cover, answer, own._replace(seed=own.seed + turn))
        return answer

    return _both(cover, known, proof, covers, effort)


def _both(cover: Cover, known: Answer, main: Search, second: Search, effort: Effort) -> Answer:
    """The best of two searches. Either ends the other only where that cannot change the answer."""
    clock = effort.clock.part(1)

    def run(search: Search, seed: int, decides: bool) -> Answer:
        answer = search(Effort(clock, effort.level, seed))
        if answer.closes(cover) if decides else answer.bound >= cover.cost(known.chosen):
            clock.expire()
        return answer

    one, other = side_by_side(
        lambda: run(main, effort.seed, True), lambda: run(second, effort.seed + 1, False), clock
    )
    if one.closes(cover):
        chosen = known.chosen if one.bound >= cover.cost(known.chosen) else one.chosen
        return Answer(chosen, one.bound)
    if other.bound >= cover.cost(known.chosen):
        return Answer(known.chosen, other.bound)
    return Answer(mixed(cover, other.chosen, one.chosen, effort), max(one.bound, other.bound))

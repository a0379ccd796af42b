"""Components with links or uneven costs: condensed, and then proved by branch and cut.

On a large one, the second core looks for better covers meanwhile.
"""

from collections.abc import Callable

from pmu_planner.arrays import Mask
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import INFEASIBLE
from pmu_planner.setcover.exact import Answer, Effort, cost_if_met, search_below
from pmu_planner.setcover.lagrangian import lagrangian_bound
from pmu_planner.setcover.large_neighbourhood_search import (
    improve,
    improve_around,
    improve_by_dives,
    mixed,
)
from pmu_planner.setcover.threads import side_by_side

Search = Callable[[Effort], Answer]


def branch_and_cut(cover: Cover, known: Answer, effort: Effort, focus: Mask | None) -> Answer:
    """A better cover near the columns in `focus`, or without one, the best with a proof.

    With links, `known` may hold no cover, and then the answer may hold none either.
    """
    tuning = effort.tuning
    cost, work = cost_if_met(cover, known.chosen), tuning.column_work * effort.growth**2
    if known.bound >= cost or effort.clock.expired():
        return known
    small = tuning.dense_block if cover.is_dense() else tuning.small
    if cover.width <= small or cost == INFEASIBLE:
        return search_below(cover, known, work * max(cover.width, tuning.small), effort)
    if focus is not None:
        return improve_around(cover, known, effort, focus)

    def proof(own: Effort) -> Answer:
        if cover.width <= tuning.whole * effort.growth:
            return search_below(cover, known, work * max(cover.width, tuning.small), own)
        size = min(int(tuning.lagrangian_block * effort.growth), tuning.whole)
        return Answer(
            known.chosen, max(known.bound, lagrangian_bound(cover, cost, own, size, work))
        )

    def covers(own: Effort) -> Answer:
        answer = known if cover.is_dense() else improve_by_dives(cover, known, own)
        for turn in range(effort.level + (cover.is_dense() or cover.width > tuning.whole)):
            answer = improve(cover, answer, own._replace(seed=own.seed + turn))
        return answer

    return _both(cover, known, proof, covers, effort)


def _both(cover: Cover, known: Answer, main: Search, second: Search, effort: Effort) -> Answer:
    """The best of two searches. Either ends the other only where that cannot change the answer."""
    clock = effort.clock.part(1)

    def run(search: Search, seed: int, decides: bool) -> Answer:
        answer = search(effort._replace(clock=clock, seed=seed))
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

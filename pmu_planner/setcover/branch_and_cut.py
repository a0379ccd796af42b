"""Components with links or uneven costs: condensed, and then proved by branch and cut.

Where that is slow, the second core looks for better covers meanwhile, and for a better bound.
"""

from collections.abc import Callable

from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import INFEASIBLE
from pmu_planner.setcover.exact import BY_BEST_BOUND, Answer, Effort, cost_if_met, search_below
from pmu_planner.setcover.lagrangian import lagrangian_bound
from pmu_planner.setcover.large_neighbourhood_search import (
    improve_all,
    improve_by_dives,
    mixed,
)
from pmu_planner.setcover.threads import side_by_side

Search = Callable[[Effort], Answer]


def branch_and_cut(cover: Cover, known: Answer, effort: Effort) -> Answer:
    """The best cover that this effort finds, and a bound.

    With links, `known` may hold no cover, and then the answer may hold none either.
    """
    tuning, cost = effort.tuning, cost_if_met(cover, known.chosen)
    if known.bound >= cost or effort.clock.expired():
        return known
    work, is_dense = effort.column_work * max(cover.width, tuning.small), cover.is_dense()
    is_small = cover.width <= (tuning.dense_block if is_dense else tuning.small)
    if (is_small and not effort.level) or cost == INFEASIBLE:
        return search_below(cover, known, work, effort)
    is_whole = cover.width <= tuning.whole * effort.growth

    def proof(own: Effort) -> Answer:
        if is_whole:
            return search_below(cover, known, work, own)
        bound = lagrangian_bound(cover, cost, own, own.column_work)
        return Answer(known.chosen, max(known.bound, bound))

    def beside(own: Effort) -> Answer:
        answer = known if is_dense or is_small else improve_by_dives(cover, known, own)
        for turn in range(effort.level + 1 if cover.width > tuning.whole else 0):
            chosen = improve_all(cover, answer.chosen, own._replace(seed=own.seed + turn))
            answer = Answer(chosen, answer.bound)
        if effort.level and cover.width <= tuning.whole:
            answer = search_below(cover, answer, work, own, BY_BEST_BOUND)
        return answer

    return _both(cover, known, proof, beside, effort)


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

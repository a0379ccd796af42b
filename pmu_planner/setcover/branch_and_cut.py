"""Components with links or uneven costs: condensed, and then proved by branch and cut.

Where that is slow, the second core looks for better covers meanwhile, and tries other ways.
"""

from pmu_planner.setcover.contest import Contest, best_of_both
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import INFEASIBLE
from pmu_planner.setcover.exact import Answer, Effort, cost_if_met, search_below
from pmu_planner.setcover.lagrangian import lagrangian_bound
from pmu_planner.setcover.large_neighbourhood_search import improve_all, improve_by_dives


def branch_and_cut(cover: Cover, known: Answer, effort: Effort, contest: Contest) -> Answer:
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

    def proof(own: Effort) -> Answer:
        if cover.width <= max(tuning.widest, tuning.large * effort.growth):
            return search_below(cover, known, work, own)
        bound = lagrangian_bound(cover, cost, own, own.column_work)
        return Answer(known.chosen, max(known.bound, bound))

    def covers(own: Effort) -> Answer:
        answer = known if is_dense or is_small else improve_by_dives(cover, known, own)
        for turn in range(effort.level + 1 if cover.width > tuning.large else 0):
            chosen = improve_all(cover, answer.chosen, own._replace(seed=own.seed + turn))
            answer = Answer(chosen, answer.bound)
        return answer

    if effort.level and cover.width <= tuning.widest:
        return contest.hold(cover, known, work, effort, covers)
    return best_of_both(cover, known, proof, covers, effort)

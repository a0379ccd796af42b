"""A good solution without branching: drop what the relaxation hardly uses, condense, and again.

With fewer options the groups grow, so each relaxation is smaller and tighter than the last.
"""

from pmu_planner.clock import Clock
from pmu_planner.setcover.condensing import Condensed, condense
from pmu_planner.setcover.cp_sat import INFEASIBLE, Outcome
from pmu_planner.tuning import Tuning


def dive(
    condensed: Condensed,
    tuning: Tuning,
    clock: Clock,
    seed: int,
    cost: int = INFEASIBLE,
    least: float | None = None,
) -> Outcome:
    """A solution below that cost, if one turns up, and the bound of the first relaxation.

    It never backs up. Where rows are long, that takes seconds and seldom finds anything.
    """
    least = least or tuning.least_share
    programme, offset = condensed.programme, condensed.base_cost
    if not len(condensed.groups):
        return Outcome([condensed.base] if offset < cost else [], offset)
    bound, _, shares = programme.relaxation(tuning.dive_steps, cost - offset, clock.expired)
    for bar in (least, least / tuning.second_try) if least < 1 and bound + offset < cost else ():
        kept = shares > bar
        smaller = programme.among(kept) if kept.any() and not clock.expired() else None
        if deeper := smaller and condense(smaller, tuning, seed):
            below = cost - offset if cost < INFEASIBLE else cost
            found, _ = dive(deeper, tuning, clock, seed + 1, below, least * tuning.share_rise)
            if not found:
                break
            kept[kept.copy()] = found[0]
            return Outcome([condensed.solution(kept)], bound + offset)
    return Outcome([], bound + offset)

"""A good solution without branching: drop what the relaxation hardly uses, condense, and again.

With fewer options the groups grow, so each relaxation is smaller and tighter than the last.
"""

from pmu_planner.clock import Clock
from pmu_planner.setcover.condensing import Condensed, condense
from pmu_planner.setcover.cp_sat import INFEASIBLE, Outcome

STEPS = 400
LEAST_SHARE, RISE = 0.003, 1.5
"""An option with a smaller share is dropped. The share rises so many times at each depth."""
SECOND_TRY = 10
"""If the options that are left hold no solution, that share is divided by so much."""


def dive(
    condensed: Condensed,
    clock: Clock,
    seed: int,
    cost: int = INFEASIBLE,
    least: float = LEAST_SHARE,
) -> Outcome:
    """A solution below that cost, if one turns up, and the bound of the first relaxation."""
    programme, offset = condensed.programme, condensed.base_cost
    if not len(condensed.groups):
        return Outcome([condensed.base] if offset < cost else [], offset)
    bound, _, shares = programme.relaxation(STEPS, cost - offset, clock.expired)
    for bar in (least, least / SECOND_TRY) if least < 1 and bound + offset < cost else ():
        kept = shares > bar
        smaller = programme.among(kept) if kept.any() and not clock.expired() else None
        deeper = smaller and condense(smaller, seed)
        if deeper and (found := dive(deeper, clock, seed + 1, least=least * RISE).solutions):
            kept[kept.copy()] = found[0]
            is_cheaper = programme.costs @ kept + offset < cost
            return Outcome([condensed.solution(kept)] if is_cheaper else [], bound + offset)
    return Outcome([], bound + offset)

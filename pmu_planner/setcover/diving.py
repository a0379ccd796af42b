"""A good solution without branching: drop what the relaxation hardly uses, condense, and again.

With fewer options the groups grow, so each relaxation is smaller and tighter than the last.
"""

from pmu_planner.setcover.condensing import Condensed, condense
from pmu_planner.setcover.cp_sat import INFEASIBLE, Outcome
from pmu_planner.setcover.exact import BY_CUTS, FEW_ROWS, FEW_ROWS_WORK, Effort

STEPS = 400
LEAST_SHARE, RISE = 0.003, 1.5
"""An option with a smaller share is dropped. The share rises so many times at each depth."""
SECOND_TRY = 10
"""If the options that are left hold no solution, that share is divided by so much."""


def dive(condensed: Condensed, effort: Effort, least: float = LEAST_SHARE) -> Outcome:
    """A solution, if one turns up, and the bound of the first relaxation."""
    programme, clock = condensed.programme, effort.clock
    if len(programme.rows.demands) <= FEW_ROWS:
        settings = BY_CUTS | {"max_deterministic_time": FEW_ROWS_WORK}
        return condensed.solve(clock, effort.seed, settings, INFEASIBLE)
    bound, _, shares = programme.relaxation(STEPS, INFEASIBLE, clock.expired)
    bound, effort = bound + condensed.base_cost, effort._replace(seed=effort.seed + 1)
    for bar in (least, least / SECOND_TRY) if least < 1 else ():
        kept = shares > bar
        smaller = programme.among(kept) if kept.any() and not clock.expired() else None
        deeper = smaller and condense(smaller, effort.seed)
        if deeper and (found := dive(deeper, effort, least * RISE).solutions):
            kept[kept.copy()] = found[0]
            return Outcome([condensed.solution(kept)], bound)
    return Outcome([], bound)

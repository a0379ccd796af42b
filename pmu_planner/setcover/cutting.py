"""Components with links or with many different costs, on two cores.

Sweeps find the covers. Core-guided search proves most of those with few different costs at once,
but it cannot count, and fails where pools are nearly all full. Branch and cut proves the rest.
"""

from collections.abc import Callable

import numpy as np

from pmu_planner.arrays import NONE, Mask
from pmu_planner.setcover.beam import solve_narrow
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import INFEASIBLE
from pmu_planner.setcover.exact import (
    BY_CORES,
    BY_CUTS,
    BY_MORE_CUTS,
    Answer,
    Effort,
    cost_if_met,
    search_below,
)
from pmu_planner.setcover.improving import improve, improve_around
from pmu_planner.setcover.lagrangian import priced_bound
from pmu_planner.setcover.threads import side_by_side

NARROW = 150
"""Up to this many columns, one sweep is likely to prove the optimum."""
SMALL = 600
"""CP-SAT closes this many in milliseconds, whatever their costs and links."""
WHOLE, WHOLE_MATCHING = 10_000, 50_000
"""It is tried on a whole component up to this many, or more with effort."""
WORK, PRICED_WORK = 2.0, 0.3
"""CP-SAT's deterministic seconds for a component, and for a block."""
CORE_WORK, MATCHING_WORK = 2.5e-4, 1e-4
"""The same for each column: of a search by cores, and of a first try at a matching."""
FEW_COSTS = 6

Search = Callable[[Effort], Answer]


def solve_by_cuts(cover: Cover, known: Answer, effort: Effort, focus: Mask | None) -> Answer:
    """A better cover near the columns in `focus`, or without one, the best with a proof.

    With links, `known` may hold no cover, and then the answer may hold none either.
    """
    cost = cost_if_met(cover, known.chosen)
    if known.bound >= cost:
        return known
    if cover.width <= NARROW and (optimum := solve_narrow(cover)):
        return optimum
    if cover.width <= SMALL or cost == INFEASIBLE:
        return _in_turn(cover, known, effort, can_wait=cost == INFEASIBLE and focus is not None)
    if focus is not None:
        return improve_around(cover, known, effort, focus)
    return _on_two_cores(cover, known, effort)


def _places(cover: Cover) -> int:
    """The most that any parent's pool has. With one it is a matching, and the relaxation tight."""
    links = cover.links
    return 0 if links is None else int(links.capacities[links.parents != NONE].max(initial=0))


def _suits_cores(cover: Cover) -> bool:
    return _places(cover) != 1 and len(np.unique(cover.costs)) <= FEW_COSTS


def _in_turn(cover: Cover, known: Answer, effort: Effort, *, can_wait: bool) -> Answer:
    """With `can_wait`, a repair will give a cover to start from if a quick search finds none."""
    if _suits_cores(cover):
        # With two places, cores seldom close what a sweep and the relaxation do not.
        if _places(cover) != 2:
            known = search_below(cover, known, BY_CORES, CORE_WORK / 20 * cover.width, effort)
        if can_wait:
            return known
        if known.bound < cost_if_met(cover, known.chosen) < INFEASIBLE:
            known = improve(cover, known, effort)
    return search_below(cover, known, BY_CUTS, WORK * effort.growth**2, effort)


def _on_two_cores(cover: Cover, known: Answer, effort: Effort) -> Answer:
    is_matching, work = _places(cover) == 1, WORK * effort.growth**2
    if is_matching and not effort.level:
        work = MATCHING_WORK * cover.width

    def cores(own: Effort) -> Answer:
        share = effort.growth * (1 if _places(cover) == 2 else 2)
        return search_below(cover, known, BY_CORES, share * CORE_WORK * cover.width, own)

    def cuts(own: Effort) -> Answer:
        settings = BY_MORE_CUTS if effort.level or cover.is_dense() else BY_CUTS
        return search_below(cover, known, settings, work, own)

    def sweeps_and_cuts(own: Effort) -> Answer:
        share = 2 if _places(cover) == 2 else 1 / 3  # With two places, cores often fail.
        return search_below(cover, sweeps(own), BY_CUTS, share * work, own)

    def sweeps(own: Effort) -> Answer:
        return improve(cover, known, own)

    def priced(own: Effort) -> Answer:
        size = int(WHOLE / 2 * effort.growth)
        bound = priced_bound(
            cover, cover.cost(known.chosen), own, size, PRICED_WORK * effort.growth**2
        )
        return Answer(known.chosen, max(known.bound, bound))

    if cover.width > (WHOLE_MATCHING if is_matching else WHOLE) * effort.growth:
        return _both(cover, known, priced, sweeps, effort)
    if _suits_cores(cover) and effort.level % 3 == 0:
        return _both(cover, known, cores, sweeps_and_cuts, effort)
    # After a first try the bound is often final, and then it is a sweep that ends the search.
    return _both(cover, known, *((sweeps, cuts) if effort.level else (cuts, sweeps)), effort)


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
    return Answer(cover.crossed(other.chosen, one.chosen), max(one.bound, other.bound))

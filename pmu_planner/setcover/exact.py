"""The CP-SAT master: the optimum of one cover, or a bound on it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged
from pmu_planner.clock import Clock
from pmu_planner.setcover.condensing import condense
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import INFEASIBLE, Outcome, solve_programme
from pmu_planner.setcover.diving import dive
from pmu_planner.setcover.programme import Inequalities, Programme
from pmu_planner.tuning import Tuning

LEAN = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "use_sat_inprocessing": False,
}
"""The cover is presolved already, and most solves last milliseconds."""

BY_CORES = LEAN | {
    "optimize_with_core": True,
    "linearization_level": 0,
    "cover_optimization": False,
    "core_minimization_level": 1,
}
"""Core-guided search: by far the quickest where costs are even."""

BY_CUTS = {
    **LEAN,
    **dict.fromkeys(("add_cg_cuts", "add_clique_cuts", "add_mir_cuts", "add_rlt_cuts"), False),
    "add_lp_constraints_lazily": False,
    "max_cut_rounds_at_level_zero": 10,
    "root_lp_iterations": 100_000,
}
"""Branch and cut, which is not troubled by many different costs.

Zero-half cuts close a grid's odd cycles. The other kinds make the relaxation dense, and slow.
"""

BY_BEST_BOUND = BY_CUTS | {"optimize_with_lb_tree_search": True}
"""It always branches where the bound is lowest. That closes less, but bounds better meanwhile."""


def cost_if_met(cover: Cover, chosen: Mask) -> int:
    """With links, a cover is not always known."""
    return cover.cost(chosen) if cover.links is None or cover.is_met_by(chosen) else INFEASIBLE


class Answer(NamedTuple):
    chosen: Mask
    bound: int

    def closes(self, cover: Cover) -> bool:
        return self.bound >= cost_if_met(cover, self.chosen)

    def after(self, search: Outcome) -> "Answer":
        """With the outcome of a search for something cheaper."""
        return Answer((*search.solutions, self.chosen)[0], max(self.bound, search.bound))


class Effort(NamedTuple):
    """How hard to try. Work is counted, not timed, so that results repeat."""

    clock: Clock
    level: int
    seed: int
    tuning: Tuning

    @property
    def growth(self) -> float:
        return 1.5**self.level

    @property
    def work(self) -> float:
        """The limit for one solve, in CP-SAT's deterministic seconds."""
        return self.tuning.core_work * self.growth

    @property
    def column_work(self) -> float:
        """The same for branch and cut, for each column."""
        return self.tuning.column_work * self.tuning.work_growth**self.level

    @property
    def block(self) -> int:
        """How many columns of even cost CP-SAT can be expected to close within that work."""
        return int(self.tuning.core_block * 1.2**self.level)


def quick_answer(cover: Cover, start: Mask, seed: int) -> Answer:
    """A short local search and the linear relaxation, which together close most small covers."""
    chosen = cover.improved(start)
    bound, _ = cover.relaxed(cover.cost(chosen), 60)
    return Answer(cover.improved(chosen, 4 * min(cover.width, 120), bound, seed), bound)


def solve_if_narrow(cover: Cover, known: Answer, effort: Effort) -> Answer:
    """With even costs, condensing pays only where it leaves next to nothing."""
    condensed = condense(cover.programme, effort.tuning, effort.seed, effort.tuning.narrow_growth)
    if condensed is None or len(condensed.programme.rows.demands) > effort.tuning.narrow_rows:
        return known
    settings = BY_CUTS | {"max_deterministic_time": effort.tuning.narrow_work}
    return known.after(
        condensed.solve(effort.clock, effort.seed, settings, cover.cost(known.chosen))
    )


def solve_exactly(cover: Cover, known: Answer, effort: Effort) -> Answer:
    """Improve on a known cover and bound by core-guided search, which suits even costs."""
    if known.bound >= cover.cost(known.chosen) or effort.clock.expired():
        return known
    # Every sixth level tries the other search, in case this cover is the exception.
    if effort.level % 6 == 5:
        return search_below(cover, known, effort.work, effort)
    order = _column_order(cover, effort.seed)
    place, ((lists, coefficients, demands), costs) = np.argsort(order), cover.programme
    rows = Inequalities(Ragged(lists.starts, place[lists.items]), coefficients, demands)
    programme = Programme(rows, costs[order])
    # CP-SAT's presolve does away with many links, which ours leaves.
    settings = BY_CORES | {
        "max_deterministic_time": effort.work,
        "cp_model_presolve": cover.links is not None,
    }
    found, bound = solve_programme(
        programme, known.chosen[order], effort.clock, effort.seed, settings
    )
    chosen = cover.crossed(known.chosen, found[0][place]) if found else known.chosen
    return Answer(chosen, max(known.bound, bound))


def search_below(
    cover: Cover, known: Answer, work: float, effort: Effort, way: Mapping[str, Any] = BY_CUTS
) -> Answer:
    """Look only for what is cheaper. A hint would keep CP-SAT from following the relaxation."""
    cost = cost_if_met(cover, known.chosen)
    if known.bound >= cost or effort.clock.expired():
        return known
    settings = {**way, "max_deterministic_time": work}
    if cover.width > effort.tuning.widest:
        most = cost - 1 if cost < INFEASIBLE else None
        search = solve_programme(cover.programme, None, effort.clock, effort.seed, settings, most)
        return known.after(search)
    if (condensed := condense(cover.programme, effort.tuning, effort.seed, effort.growth)) is None:
        return Answer(known.chosen, INFEASIBLE)
    # On a small cover a dive and its bound often meet, sooner than CP-SAT has begun.
    if cover.width <= effort.tuning.small:
        known = known.after(dive(condensed, effort.tuning, effort.clock, effort.seed, cost))
        if known.bound >= (cost := cost_if_met(cover, known.chosen)):
            return known
    return known.after(condensed.solve(effort.clock, effort.seed, settings, cost))


def _column_order(cover: Cover, seed: int) -> Ints:
    """Core search ignores its seed, but its time hangs on this order, so each try gets a new one.

    Columns in few rows first is the better order for some covers, and the reverse for others.
    """
    rng = np.random.default_rng(seed)
    lengths = np.bincount(cover.items, minlength=cover.width) + rng.random(cover.width)
    return np.argsort(lengths * rng.choice([-1, 1]))

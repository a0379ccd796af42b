"""The CP-SAT master: the optimum of one cover, or a bound on it."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.clock import Clock
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import solve_programme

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

BY_CUTS = LEAN | {"linearization_level": 2, "add_lp_constraints_lazily": False}
"""Branch and cut, which is not troubled by many different costs."""


class Answer(NamedTuple):
    chosen: Mask
    bound: int


class Effort(NamedTuple):
    """How hard to try. Work is counted, not timed, so that results repeat."""

    clock: Clock
    level: int
    seed: int

    @property
    def work(self) -> float:
        """The limit for one solve, in CP-SAT's deterministic seconds."""
        return 0.3 * 1.5**self.level

    def block(self, cover: Cover) -> int:
        """How many of the cover's columns CP-SAT can be expected to close within that work."""
        return int((400 if cover.has_even_costs() else 250) * 1.2**self.level)


def solve_exactly(cover: Cover, known: Answer, effort: Effort) -> Answer:
    """Improve on a known cover and bound, as far as the effort allows."""
    if known.bound >= cover.cost(known.chosen) or effort.clock.expired():
        return known
    # Every sixth level tries the other search, in case this cover is the exception.
    settings = BY_CORES if cover.has_even_costs() != (effort.level % 6 == 5) else BY_CUTS
    order = _column_order(cover, effort.seed)
    place = np.argsort(order)
    programme = cover._replace(items=place[cover.items], costs=cover.costs[order]).programme
    settings = settings | {"max_deterministic_time": effort.work}
    found, bound = solve_programme(
        programme, known.chosen[order], effort.clock, effort.seed, settings
    )
    chosen = cover.crossed(known.chosen, found[0][place]) if found else known.chosen
    return Answer(chosen, max(known.bound, bound))


def _column_order(cover: Cover, seed: int) -> Ints:
    """Core search ignores its seed, but its time hangs on this order, so each try gets a new one.

    Columns in few rows first is the better order for some covers, and the reverse for others.
    """
    rng = np.random.default_rng(seed)
    lengths = np.bincount(cover.items, minlength=cover.width) + rng.random(cover.width)
    return np.argsort(lengths * rng.choice([-1, 1]))

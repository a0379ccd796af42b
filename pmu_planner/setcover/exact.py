"""The CP-SAT master: the optimum of one cover, or a bound on it."""

from typing import Any, NamedTuple

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged
from pmu_planner.clock import Clock
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import solve_programme
from pmu_planner.setcover.programme import Programme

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

SMALL = 150
"""With links, CP-SAT's presolve pays above this many columns."""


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
        if cover.links is not None:
            return int(1500 * 1.2**self.level)
        return int((400 if cover.has_even_costs() else 250) * 1.2**self.level)


def solve_exactly(cover: Cover, known: Answer, effort: Effort) -> Answer:
    """Improve on a known answer, as far as the effort allows. With links, it may be no cover."""
    is_cover = cover.links is None or cover.is_met_by(known.chosen)
    if (is_cover and known.bound >= cover.cost(known.chosen)) or effort.clock.expired():
        return known
    order, (rows, costs) = _column_order(cover, effort.seed), cover.programme
    place = np.argsort(order)
    rows = rows._replace(columns=Ragged(rows.columns.starts, place[rows.columns.items]))
    settings = _settings(cover, effort.level) | {"max_deterministic_time": effort.work}
    found, bound = solve_programme(
        Programme(rows, costs[order]), known.chosen[order], effort.clock, effort.seed, settings
    )
    chosen = found[0][place] if found else known.chosen
    return Answer(
        cover.crossed(known.chosen, chosen) if is_cover else chosen, max(known.bound, bound)
    )


def _settings(cover: Cover, level: int) -> dict[str, Any]:
    if cover.links is not None:
        search = BY_CUTS if level % 2 else BY_CORES
        return search | {"cp_model_presolve": cover.width > SMALL}
    # Every sixth level tries the other search, in case this cover is the exception.
    return BY_CORES if cover.has_even_costs() != (level % 6 == 5) else BY_CUTS


def _column_order(cover: Cover, seed: int) -> Ints:
    """Core search ignores its seed, but its time hangs on this order, so each try gets a new one.

    Columns in few rows first is the better order for some covers, and the reverse for others.
    """
    rng = np.random.default_rng(seed)
    lengths = np.bincount(cover.items, minlength=cover.width) + rng.random(cover.width)
    return np.argsort(lengths * rng.choice([-1, 1]))

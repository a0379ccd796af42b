"""Separation: from a candidate placement to the rows that it misses."""

import numpy as np

from pmu_planner.arrays import Mask, mask_of
from pmu_planner.solver.cover import Cover
from pmu_planner.solver.coverage import Coverage, Expired
from pmu_planner.solver.forts import Forts
from pmu_planner.solver.instance import Sites
from pmu_planner.solver.run import Clock

PRICE_NOISE = 0.2
"""Varies the repairs, and with them the forts, from round to round."""
FIRST_PLAN_SECONDS = 0.4
"""A first plan is worth this long, even when time is up."""
LONG_ROW = 15
"""A row of more allowed sites than this says little, so it pays to look for shorter ones."""
SAMPLED_FORTS, KEPT_FORTS = 100, 10
WARM_ROUNDS = 15
"""From an earlier plan most solves end within this many rounds, and that search would not pay."""


class Separator:
    def __init__(
        self, coverage: Coverage, sites: Sites, rng: np.random.Generator, *, warm: bool
    ) -> None:
        self._coverage, self._sites, self._rng = coverage, sites, rng
        self._has_plan = self._rows_are_long = False
        self._plain_rounds = WARM_ROUNDS * warm

    def separate(self, candidate: Mask, cover: Cover, clock: Clock) -> tuple[Forts, Mask] | None:
        """Forts that the candidate misses, and a repair of it that works; None if time is up."""
        coverage, sites = self._coverage, self._sites
        earliest_end = 0 if self._has_plan else clock.seconds + FIRST_PLAN_SECONDS

        def expired() -> bool:
            return clock.expired() and clock.seconds >= earliest_end

        prices = sites.costs * (1 + PRICE_NOISE * self._rng.random(len(candidate)))
        coverage.move_to(sites.fixed | candidate)
        short = [self._shortest_rows(expired)] if self._rows_are_long else []
        forts = coverage.mend(sites.allowed, prices, self._rng, expired)
        if forts is None:
            return None
        self._plain_rounds -= 1
        if len(forts.rows) and self._plain_rounds <= 0:
            self._rows_are_long = forts.rows.sums(sites.allowed).mean() > LONG_ROW
        if not coverage.instance.has_failures and (len(forts.rows) or not self._has_plan):
            placed = np.flatnonzero(cover.idle(coverage.placement & sites.allowed))
            coverage.needed(placed[np.argsort(-prices[placed])], put_back=False, expired=expired)
        self._has_plan = True
        return Forts.join([forts, *short]), coverage.placement

    def _shortest_rows(self, expired: Expired) -> Forts:
        """Grow forts from many dark buses, and keep those with the fewest allowed sites."""
        coverage, allowed = self._coverage, self._sites.allowed
        dark = np.flatnonzero(coverage.dark & coverage.instance.required)
        seeds = self._rng.permutation(dark)[:SAMPLED_FORTS]
        forts = coverage.forts_holding(seeds, allowed, expired=expired)
        tags = self._rng.integers(2**32, size=len(allowed)) * allowed
        _, distinct = np.unique(forts.rows.sums(tags), return_index=True)
        shortest = distinct[np.argsort(forts.rows.sums(allowed)[distinct], kind="stable")]
        return forts.select(mask_of(shortest[:KEPT_FORTS], len(forts.rows)))

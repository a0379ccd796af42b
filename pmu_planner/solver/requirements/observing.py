"""The requirement of observing the grid. Its rows are the paper's fort neighbourhoods."""

import numpy as np

from pmu_planner.arrays import NONE, Mask, Ragged, mask_of
from pmu_planner.forts import Forts
from pmu_planner.solver.encoding.fort_rows import measuring
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.solver.requirements.fort_search import FortSearch
from pmu_planner.solver.requirements.requirement import Context, Separation


class Observing:
    """Every required bus is observed while nothing has failed."""

    relies_on = False

    def __init__(self, search: FortSearch) -> None:
        self._search, self._tuning = search, search.instance.tuning
        self._rounds, self._rows_are_long = 0, False

    def first_rows(self) -> Rows:
        """Without equations each bus is a fort. Where proofs are slow, all are given at once."""
        search, instance = self._search, self._search.instance
        if instance.choices.are_plain() or len(instance.incidence.equations):
            return search.rows(search.finder.special_forts(instance.problem.grid.adjacency))
        buses = np.flatnonzero(instance.incidence.required)
        return search.rows(measuring(instance, Ragged.singles(buses), np.full_like(buses, NONE)))

    def separate(self, candidate: Mask, context: Context) -> Separation | None:
        search, observed = self._search, self._search.observed
        observed.move_to(candidate)
        if not observed.missing:
            return Separation(Rows.join([]), candidate, complete=True)
        self._rounds += 1
        samples = self._rows_are_long and self._rounds > self._tuning.quick_rounds
        short = [self._shortest_rows(context)] if samples else []
        dark = context.rng.permutation(np.flatnonzero(observed.missed))
        if (repaired := search.finder.repair(dark, context.additions, context.expired)) is None:
            return None
        self._rows_are_long = (
            repaired.forts.rows.sums(context.allowed).mean() > self._tuning.long_row
        )
        rows = search.rows(Forts.join([repaired.forts, *short]))
        return Separation(rows, observed.selection, repaired.complete)

    def _shortest_rows(self, context: Context) -> Forts:
        """Grow forts from many dark buses, and keep those with the fewest allowed columns."""
        allowed, rng = context.allowed, context.rng
        seeds = rng.permutation(np.flatnonzero(self._search.observed.missed))[
            : self._tuning.sampled_forts
        ]
        forts = self._search.finder.holding(seeds, allowed, expired=context.expired)
        tags = rng.integers(2**32, size=len(allowed)) * allowed
        _, distinct = np.unique(forts.rows.sums(tags), return_index=True)
        shortest = distinct[np.argsort(forts.rows.sums(allowed)[distinct], kind="stable")]
        return forts.select(mask_of(shortest[: self._tuning.kept_forts], len(forts.rows)))

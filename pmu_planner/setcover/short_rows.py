"""Proofs from the short rows first, since long rows tie a cover into one hard component.

Most long rows add nothing to the bound, and without them the parts condense well.
"""

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.exact import Answer, Effort, cost_if_met
from pmu_planner.setcover.master import Master
from pmu_planner.tuning import Tuning


class ShortRows:
    """It serves one cover, to which rows are only ever appended."""

    def __init__(self, master: Master, tuning: Tuning) -> None:
        self._master, self._tuning = master, tuning
        self._lengths, self._admitted = np.zeros(0, np.int64), np.zeros(0, np.bool_)
        self._longest, self._proved, self._solves = float(tuning.short_row_length), 0, 0

    def prove(self, cover: Cover, start: Mask, effort: Effort) -> tuple[Answer, bool]:
        """The best of `start` and the covers found, a bound, and whether the effort sufficed.

        While the optimum of the short rows misses others, the shortest of those join them.
        """
        best, is_even = start, cover.has_even_costs()
        for turn in range(self._tuning.solves_of_a_proof):
            self._solves += 1
            insists = self._solves >= self._tuning.first_insisting and self._solves.bit_count() == 1
            short = self._short(cover)
            own = effort._replace(seed=effort.seed + turn, insists=insists)
            answer = self._master.propose(short, start, own, prove=True, known_bound=self._proved)
            # With even costs a proof ends early, wherever it comes upon a better cover.
            suffices = answer.closes(short) or (
                is_even and cost_if_met(short, answer.chosen) < cost_if_met(short, start)
            )
            is_stalled, self._proved = answer.bound == self._proved, max(self._proved, answer.bound)
            if not short.is_met_by(answer.chosen):
                break
            if not len(missed := np.flatnonzero(cover.rows.sums(answer.chosen) < cover.demands)):
                return Answer(answer.chosen, self._proved), suffices
            self._admit(missed)
            self._longest *= self._tuning.longer_rows if is_stalled and suffices else 1
            if cover.is_met_by(completed := cover.improved(answer.chosen, seed=own.seed)):
                best = cover.crossed(best, completed) if cover.is_met_by(best) else completed
            start = best
            if not suffices or effort.clock.expired() or Answer(best, self._proved).closes(cover):
                break
        return Answer(best, self._proved), suffices

    def _short(self, cover: Cover) -> Cover:
        """A few long rows do no harm, and leaving them out would cost a second solve."""
        new = cover.only(np.arange(len(cover.demands)) >= len(self._lengths)).lengths()
        self._lengths = np.append(self._lengths, new)
        self._admitted = np.append(self._admitted, np.zeros(len(new), np.bool_))
        self._admitted |= self._lengths <= self._longest
        self._admitted |= (self._lengths > self._longest).sum() <= self._tuning.few_long_rows * len(
            self._lengths
        )
        return cover.only(self._admitted)

    def _admit(self, missed: Ints) -> None:
        tuning = self._tuning
        count = max(tuning.least_admitted, int(tuning.rows_admitted * len(self._admitted)))
        self._admitted[missed[np.argsort(self._lengths[missed], kind="stable")[:count]]] = True

"""A bound from the short rows, for covers that long rows tie into one hard component.

Most long rows add nothing to the bound, and without them the parts close at once.
"""

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.exact import Answer, Effort
from pmu_planner.setcover.master import Master

ADMITTED = 0.007
"""The share of all rows that may come in at a time."""


class ShortRows:
    """It serves one cover, to which rows are only ever appended."""

    def __init__(self, longest: int) -> None:
        self._master, self._longest = Master({}), longest
        self._kept = np.zeros(0, np.bool_)
        self._level = 0

    def optimum(self, cover: Cover, start: Mask, effort: Effort) -> Answer:
        """The best cover of the kept rows that this effort finds, and a bound for all the rows."""
        self._kept = np.append(self._kept, cover.rows.sizes[len(self._kept) :] <= self._longest)
        short = cover.only(self._kept)
        answer = self._master.propose(short, start, effort, prove=True)
        # A proof ends early wherever it comes upon a better cover.
        while answer.bound < (cost := short.cost(answer.chosen)) and not effort.clock.expired():
            effort = effort._replace(seed=effort.seed // 2)
            answer = self._master.propose(short, answer.chosen, effort, prove=True)
            if short.cost(answer.chosen) >= cost:
                break
        return answer

    def tighten(self, cover: Cover, start: Mask, effort: Effort, solves: int) -> Answer:
        """Solve so many times, and each time also keep the shortest rows that the answer misses.

        It sets its own level of effort. The columns in its answer may miss rows.
        """
        bound = 0
        for turn in range(solves):
            own = Effort(effort.clock, self._level, effort.seed + turn)
            start, proved = self.optimum(cover, start, own)
            bound, missed = max(bound, proved), cover.rows.sums(start) < cover.demands
            if proved < cover.cost(start):
                self._level += 1
                break
            if not missed.any() or effort.clock.expired():
                break
            rows = np.flatnonzero(missed)
            rows = rows[np.argsort(cover.rows.sizes[rows], kind="stable")]
            self._kept[rows[: 1 + int(ADMITTED * len(missed))]] = True
        return Answer(start, bound)

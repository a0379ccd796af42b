"""A bound from the short rows, for covers that long rows tie into one hard component.

Most long rows add nothing to the bound, and without them the parts close at once.
"""

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.exact import Answer, Effort
from pmu_planner.setcover.master import Master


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

    def tighten(self, cover: Cover, start: Mask, effort: Effort, solves: float) -> Answer:
        """Solve again and again, each time keeping too the shortest rows that the answer misses.

        It sets its own level of effort, and a solve at a higher one counts as several. The columns
        in its answer may miss rows.
        """
        bound, seed = 0, effort.seed
        while solves > 0 and not effort.clock.expired():
            own = effort._replace(level=self._level, seed=(seed := seed + 1))
            start, proved = self.optimum(cover, start, own)
            bound, solves = max(bound, proved), solves - own.growth**2
            missed = np.flatnonzero(cover.rows.sums(start) < cover.demands)
            if proved < cover.cost(start):
                self._level += 1
            elif len(missed):
                missed = missed[np.argsort(cover.rows.sizes[missed], kind="stable")]
                self._kept[missed[: 1 + int(effort.tuning.rows_admitted * len(self._kept))]] = True
            else:
                break
        return Answer(start, bound)

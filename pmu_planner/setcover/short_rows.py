"""A bound from the short rows alone, for covers that a few long rows tie into one component."""

from pmu_planner.arrays import Mask
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.exact import Answer, Effort
from pmu_planner.setcover.master import Master

LONGEST = 48
"""Longer rows add little to a bound, and without them the parts close at once."""


class ShortRows:
    def __init__(self) -> None:
        self._master = Master({})

    def optimum(self, cover: Cover, start: Mask, effort: Effort) -> Answer:
        """The best cover of the short rows that this effort finds, and a bound for all the rows."""
        short = cover.only(cover.rows.sizes <= LONGEST)
        answer = self._master.propose(short, start, effort, prove=True)
        # A proof ends early wherever it comes upon a better cover.
        while answer.bound < (cost := short.cost(answer.chosen)) and not effort.clock.expired():
            effort = effort._replace(seed=effort.seed // 2)
            answer = self._master.propose(short, answer.chosen, effort, prove=True)
            if short.cost(answer.chosen) >= cost:
                break
        return answer

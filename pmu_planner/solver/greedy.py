"""Adding and removing PMUs one at a time, by the buses gained or lost for the price."""

import time
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.clock import Clock

SITES_PER_CALL = 512
"""Between calls, Stop and the time limit get their turn."""
GRACE_SECONDS = 0.2
"""A ranking may run this long after time is up, since an unranked answer is worthless."""


class Gauge(Protocol):
    """Counts the required buses that a placement misses, as `ObservedSet` does."""

    @property
    def missing(self) -> int: ...

    def move_to(self, placement: Mask) -> None: ...

    def gains(self, groups: Ragged) -> Ints: ...


class Greedy:
    """Walks from a placement, which it changes in place, and yields each site that it toggles.

    Inference makes PMUs help each other, so a gain can rise as well as fall. All sites are
    therefore ranked afresh from time to time, and in between only the next in line is rechecked.
    Once time is up, the walk follows one last ranking to its end, and leaves the gauge behind.
    """

    def __init__(self, gauge: Gauge, prices: Floats, clock: Clock) -> None:
        self.gauge, self.prices, self._clock = gauge, prices, clock

    def walk(self, placement: Mask, candidates: Mask, *, adding: bool) -> Iterator[int]:
        """Add the candidates that gain most, or remove those that lose least, until none is left.

        The caller may strike sites from `candidates` on the way.
        """
        sign = 1 if adding else -1
        self.gauge.move_to(placement)
        while len(sites := np.flatnonzero(candidates & (placement != adding))):
            values = sign * self.values(sites)
            order = np.argsort(-values, kind="stable")
            # A ranking is dear on a large grid, so there it serves for more moves.
            moves = 1 + min(len(sites) // 16, len(placement) // 300)
            threshold = values[order[moves - 1]]
            for place, site in enumerate(sites[order].tolist()):
                hurried = self._clock.expired()
                if place >= moves and not hurried:
                    break
                if not candidates[site]:
                    continue
                if hurried or place == 0 or sign * self.values(np.array([site]))[0] >= threshold:
                    placement[site] = adding
                    if not hurried:
                        self.gauge.move_to(placement)
                    yield site

    def values(self, sites: Ints) -> Floats:
        gains, deadline = np.zeros(len(sites)), time.monotonic() + GRACE_SECONDS
        for first in range(0, len(sites), SITES_PER_CALL):
            some = slice(first, first + SITES_PER_CALL)
            gains[some] = self.gauge.gains(Ragged.singles(sites[some]))
            if self._clock.expired() and time.monotonic() > deadline:
                break
        return gains / self.prices[sites]

"""The sites at which one PMU could do the work of another."""

from collections.abc import Iterator
from typing import NamedTuple

from pmu_planner.clock import Clock
from pmu_planner.model import Failure
from pmu_planner.observability import Observation, Scenarios


class Gap(NamedTuple):
    """A state of the grid in which a bus that needs observing is dark."""

    cut: tuple[int, ...]
    """The ends of the branch that is out, if one is."""
    blinded: set[int]
    """The buses that a failure adds to those that are dark anyway."""


class Hole:
    """What a plan lacks once one of its PMUs is gone. `remaining` observes with the others."""

    def __init__(self, remaining: Observation, clock: Clock) -> None:
        problem = remaining.problem
        self._remaining = remaining
        self._clock = clock
        self._optional = set(problem.grid.indices(problem.optional))
        self._neighbours = list(problem.grid.neighbours)
        self._gaps = list(self._find_gaps())

    def _find_gaps(self) -> Iterator[Gap]:
        dark, survive = self._remaining.dark_indices, self._remaining.problem.survive
        unobserved = not dark <= self._optional
        if unobserved:
            yield Gap((), set())
        if not survive:
            return
        scenarios = Scenarios(self._remaining, survive)
        for scenario in scenarios.failures:
            if self._clock.expired():
                return
            cut = scenario.at if scenario.failure is Failure.BRANCH_OUTAGE else ()
            blinded = scenarios.blinded(scenario)
            # An outage among dark buses blinds nothing more, yet can thwart a replacement.
            changed = blinded or not dark.isdisjoint(cut)
            if changed and (unobserved or not blinded <= self._optional):
                yield Gap(cut, blinded)

    @property
    def exposed(self) -> set[int]:
        """The buses that need observing and are dark, now or after a failure to survive."""
        blinded = (gap.blinded for gap in self._gaps)
        return self._remaining.dark_indices.union(*blinded) - self._optional

    def fillers(self, sites: set[int]) -> set[int]:
        """Those of the sites at which one more PMU makes a plan. Empty if time runs out."""
        if Failure.PMU_LOSS in self._remaining.problem.survive and self._remaining.unobserved:
            return set()
        for cut, blinded in self._gaps:
            if not sites or self._clock.expired():
                break
            whole = {end: self._neighbours[end] for end in cut}
            for end in cut:
                self._neighbours[end] = tuple(bus for bus in whole[end] if bus not in cut)
            sites = self._reveal_all(self._remaining.dark_indices | blinded, sites)
            for end in cut:
                self._neighbours[end] = whole[end]
        return set() if self._clock.expired() else sites

    def _reveal_all(self, dark: set[int], sites: set[int]) -> set[int]:
        untried, working = sites & self._around(dark), set()
        while untried and not self._clock.expired():
            site = untried.pop()
            rest = dark.difference((site,), self._neighbours[site])
            for _ in self._remaining.inference.steps(rest, self._neighbours):
                pass
            if rest <= self._optional:
                working.add(site)
            else:
                # What stays dark is a fort, so a site that works must be in it or next to it.
                untried &= self._around(rest)
        return working

    def _around(self, buses: set[int]) -> set[int]:
        return buses.union(*map(self._neighbours.__getitem__, buses))

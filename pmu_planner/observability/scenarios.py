"""Single failures, replayed on an observation."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

from pmu_planner.errors import listing
from pmu_planner.model import Edge, Failure
from pmu_planner.observability.inference import How
from pmu_planner.observability.observation import Observation


class Blackout(NamedTuple):
    """One failure that blinds buses."""

    failure: Failure
    at: tuple[str, ...]
    """The bus of the lost PMU, or the two ends of the branch that is out."""
    blinded: tuple[str, ...]
    """The buses that need observing, were observed, and are no longer."""

    def __str__(self) -> str:
        if self.failure is Failure.PMU_LOSS:
            return f"Losing the PMU at bus {self.at[0]} blinds {listing(self.blinded)}."
        return f"An outage of branch {' to '.join(self.at)} blinds {listing(self.blinded)}."


class Scenario(NamedTuple):
    failure: Failure
    at: tuple[int, ...]
    """The index of the lost PMU's bus, or of both ends of the branch that is out."""
    part: int
    """The lost PMU's place among the devices, or the circuit's among the grid's branches."""


class Scenarios:
    """Observes again after a failure, but only the buses whose observation relied on it."""

    def __init__(self, observation: Observation, kinds: Collection[Failure]) -> None:
        self.grid, self.optional = observation.problem.grid, observation.problem.optional
        self.inference = observation.inference
        self.dark = observation.dark_indices
        self._devices, self._readings = observation.devices, observation.readings
        self._neighbours = list(self.grid.neighbours)
        self._flows = dict(self.inference.flows)
        self._kinds = kinds
        self._pmus, self._measurements = [0] * len(self._neighbours), [0] * len(self._neighbours)
        for bus, far in self._readings:
            self._pmus[bus] += 1
            self._measurements[bus] += 1
            for other in far:
                self._measurements[other] += 1
        self._results: dict[int, tuple[int, ...]] = {}
        """For each equation, the buses that it revealed."""
        self._joint: set[int] = set()
        """The equations that were solved together with others."""
        for how, revealed in observation.steps_by_index:
            for bus, centre in revealed.items() if how in (How.PROPAGATION, How.JOINT) else ():
                self._results[centre] = (*self._results.get(centre, ()), bus)
            self._joint.update(revealed.values() if how is How.JOINT else ())

    @cached_property
    def failures(self) -> list[Scenario]:
        """All of them, the losses first."""
        losses = range(len(self._readings) if Failure.PMU_LOSS in self._kinds else 0)
        circuits = range(len(self.grid.ends) if Failure.BRANCH_OUTAGE in self._kinds else 0)
        return [*self._losses(losses), *self._outages(circuits)]

    def suspects(self, kind: Failure) -> Iterator[Scenario]:
        """The failures of one kind that may take away what some bus's observation rests on.

        After any other, each measured bus is still measured and each inference still stands.
        """
        counts = self._measurements
        if kind is Failure.PMU_LOSS:
            return self._losses(
                number
                for number, (bus, far) in enumerate(self._readings)
                if counts[bus] == 1 or 1 in map(counts.__getitem__, far)
            )
        pmus, metered, across = self._pmus, self.inference.metered, self._inferred_across
        return self._outages(
            branch
            for branch, (one, other) in enumerate(self.grid.ends)
            if 0 < counts[one] <= pmus[other]
            or 0 < counts[other] <= pmus[one]
            or branch in metered
            or (self._results and (across(one, other) or across(other, one)))
        )

    def _inferred_across(self, near: int, far: int) -> tuple[int, ...]:
        """What the equation at `near` revealed, if it may not without its term for `far`.

        An equation that was solved on its own loses nothing with a term that was known.
        """
        results = self._results.get(near, ())
        return results if far in results or near in self._joint else ()

    def _losses(self, devices: Iterable[int]) -> Iterator[Scenario]:
        return (Scenario(Failure.PMU_LOSS, (self._readings[at][0],), at) for at in devices)

    def _outages(self, branches: Iterable[int]) -> Iterator[Scenario]:
        """One of parallel circuits matters only where a channel or a meter is on it alone."""
        grid, wired = self.grid, (device.circuits or () for device in self._devices)
        singled_out = self.inference.metered.union(*wired)
        for branch in branches:
            one, other = grid.ends[branch]
            edge: Edge = (one, other) if one < other else (other, one)
            only = grid.circuits[edge] == 1
            if edge not in grid.splitting_edges if only else branch in singled_out:
                yield Scenario(Failure.BRANCH_OUTAGE, edge, branch)

    def blinded(self, scenario: Scenario) -> set[int]:
        """The buses that were observed and are no longer, exempt ones too."""
        if scenario.failure is Failure.PMU_LOSS:
            bus, far = self._readings[scenario.part]
            return self._blinded([bus, *far], [])
        with self._outage(scenario) as doubtful:
            return self._blinded(list(self._unread(scenario)), doubtful)

    def blackout(self, scenario: Scenario) -> Blackout | None:
        """None unless the failure blinds a bus that needs observing."""
        if not (dark := self.blinded(scenario)):
            return None
        blinded = tuple(bus for bus in self.grid.ids_of(dark) if bus not in self.optional)
        return (
            Blackout(scenario.failure, self.grid.ids_of(scenario.at), blinded) if blinded else None
        )

    def _unread(self, outage: Scenario) -> Iterator[int]:
        """The far end, once for each PMU that read it through this circuit and no other."""
        grid = self.grid
        for near, far in (outage.at, outage.at[::-1]):
            first = bisect_left(self._readings, (near,))  # They are in the grid's order.
            for number in range(first, first + self._pmus[near]):
                wired = self._devices[number].wired(grid)
                if [branch for branch in wired if far in grid.ends[branch]] == [outage.part]:
                    yield far

    @contextmanager
    def _outage(self, outage: Scenario) -> Iterator[list[int]]:
        """Take the circuit out for a while. Gives the buses that were inferred across it."""
        one, other = outage.at
        only, metered = self.grid.circuits[one, other] == 1, outage.part in self.inference.metered
        doubtful: list[int] = []
        for near, far in ((one, other), (other, one)):
            if only:
                self._neighbours[near] = tuple(bus for bus in self._neighbours[near] if bus != far)
                doubtful += self._inferred_across(near, far)
            if metered:
                self._flows[near] = self._flows[near].copy()
                self._flows[near].remove(far)
                doubtful.append(far)
        try:
            yield doubtful
        finally:
            for end in outage.at:
                self._neighbours[end] = self.grid.neighbours[end]
                if metered:
                    self._flows[end] = self.inference.flows[end]

    def _blinded(self, unread: list[int], doubtful: list[int]) -> set[int]:
        """Lose these measurements, and forget all that rested on them or on the doubtful buses."""
        measurements, neighbours, unknown = self._measurements, self._neighbours, set()
        doubtful += unread
        for bus in doubtful:
            if bus in unknown or measurements[bus] > unread.count(bus):
                continue
            unknown.add(bus)
            doubtful += self._flows.get(bus, ())
            for centre in (bus, *neighbours[bus]):
                doubtful += self._results.get(centre, ())
                # A bus that was dark all along matters only if it shares an equation with these.
                if self.dark and centre in self.inference.equations:
                    doubtful += self.dark.intersection((centre, *neighbours[centre]))
        for _ in self.inference.steps(unknown, neighbours, self._flows) if unknown else ():
            pass
        return unknown - self.dark

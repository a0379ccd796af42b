"""Single failures, replayed on an observation."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import chain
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
        self._measurements = Counter(
            chain.from_iterable((bus, *far) for bus, far in self._readings)
        )
        self._devices_at: dict[int, list[int]] = {}
        for number, (bus, _) in enumerate(self._readings):
            self._devices_at.setdefault(bus, []).append(number)
        self._results: dict[int, list[int]] = {}
        """For each equation, the buses that it revealed."""
        for how, revealed in observation.steps_by_index:
            for bus, centre in revealed.items() if how in (How.PROPAGATION, How.JOINT) else ():
                self._results.setdefault(centre, []).append(bus)
        self.failures: list[Scenario] = []
        if Failure.PMU_LOSS in kinds:
            losses = enumerate(self._readings)
            self.failures += [Scenario(Failure.PMU_LOSS, (bus,), at) for at, (bus, _) in losses]
        if Failure.BRANCH_OUTAGE in kinds:
            self.failures += self._outages()

    def _outages(self) -> Iterator[Scenario]:
        """One of parallel circuits matters only where a channel or a meter is on it alone."""
        grid, wired = self.grid, (device.circuits or () for device in self._devices)
        singled_out, cuts = self.inference.metered.union(*wired), set(grid.outage_edges)
        for branch, ends in enumerate(grid.ends):
            edge: Edge = (min(ends), max(ends))
            if edge in cuts or (branch in singled_out and grid.circuits[edge] > 1):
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
        dark = self.grid.ids_of(self.blinded(scenario))
        blinded = tuple(bus for bus in dark if bus not in self.optional)
        return (
            Blackout(scenario.failure, self.grid.ids_of(scenario.at), blinded) if blinded else None
        )

    def _unread(self, outage: Scenario) -> Iterator[int]:
        """The far end, once for each PMU that read it through this circuit and no other."""
        grid = self.grid
        for near, far in (outage.at, outage.at[::-1]):
            for number in self._devices_at.get(near, ()):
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
                doubtful += self._results.get(near, ())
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

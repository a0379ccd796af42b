"""Single failures, replayed on an observation."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from pmu_planner.model import Edge, Failure, FailureKind, Listed, Outage
from pmu_planner.observability.blackout import Blackout
from pmu_planner.observability.inference import How
from pmu_planner.observability.observation import Observation
from pmu_planner.observability.topology import Topology


class Scenario(NamedTuple):
    failure: FailureKind
    at: tuple[int, ...]
    """The buses of the lost PMUs, and the ends of the circuits that are out."""
    part: int
    """Its place among the devices, the grid's branches or the problem's `outages` of its kind."""


class Tally(NamedTuple):
    """How many failures of one kind are put to a placement, and how many are not."""

    tested: int
    skipped: int = 0
    """Outages that would split the grid."""
    parallel: int = 0
    """Outages that change nothing, since a parallel circuit remains."""


_NOTHING = Outage()


class Scenarios:
    """Observes again after a failure, but only the buses whose observation relied on it."""

    def __init__(self, observation: Observation, kinds: Collection[FailureKind]) -> None:
        self._problem = problem = observation.problem
        self.grid, self._outside = problem.grid, problem.scope.outside
        self._protected = problem.protected
        self.inference = observation.inference
        self._dark = observation.dark_indices.copy()
        """Changed during each replay, and then put back."""
        self._devices, self._readings = observation.devices, observation.readings
        self._topology = Topology(self.inference)
        self._neighbours, self._flows = self._topology.neighbours, self._topology.flows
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
        """All of them, the losses first. Beyond the study area, only the suspect outages."""
        found: list[Scenario] = []
        if Failure.PMU_LOSS in self._kinds:
            found += self._losses(range(len(self._readings)))
        if Failure.BRANCH_OUTAGE in self._kinds:
            beyond = self._suspect_branches() if self._outside.ids else ()
            found += self._outages(sorted(self._inside.union(beyond)))
        for kind in (Failure.SUBSTATION_LOSS, Listed.CONTINGENCY):
            found += self._cases(kind) if kind in self._kinds else ()
        return found

    @cached_property
    def _inside(self) -> set[int]:
        """The circuits with an end in the study area."""
        return self._branches_at((~self._outside.mask).nonzero()[0].tolist())

    @cached_property
    def untested(self) -> tuple[list[Edge], list[Edge]]:
        """The ends of each circuit at the study area whose outage is not among the `failures`:
        first those that would split the grid, then those beside which a parallel one remains."""
        if Failure.BRANCH_OUTAGE not in self._kinds:
            return [], []
        tested = {one.part for one in self.failures if one.failure is Failure.BRANCH_OUTAGE}
        ends = map(self.grid.ends.__getitem__, self._inside - tested)
        edges, splitting = sorted((min(at), max(at)) for at in ends), self.grid.splitting_edges
        return [at for at in edges if at in splitting], [at for at in edges if at not in splitting]

    def tallies(self) -> dict[FailureKind, Tally]:
        """The count for each kind. It replays no failure."""
        tested = Counter(scenario.failure for scenario in self.failures)
        untested: dict[FailureKind, tuple[int, ...]]
        untested = {Failure.BRANCH_OUTAGE: tuple(map(len, self.untested))}
        return {kind: Tally(tested[kind], *untested.get(kind, ())) for kind in sorted(self._kinds)}

    def suspects(self, kind: FailureKind) -> Iterator[Scenario]:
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
        if kind is Failure.BRANCH_OUTAGE:
            return self._outages(self._suspect_branches())
        return self._cases(kind)

    def _cases(self, kind: FailureKind) -> Iterator[Scenario]:
        """Every contingency, or the loss of each substation that has a PMU."""
        for number, outage in enumerate(self._problem.outages(kind)):
            if kind is Listed.CONTINGENCY:
                ends = chain.from_iterable(map(self.grid.ends.__getitem__, outage.circuits))
                yield Scenario(kind, tuple(sorted(outage.silent.union(ends))), number)
            elif at := sorted(filter(self._pmus.__getitem__, outage.silent)):
                yield Scenario(kind, tuple(at), number)

    def _suspect_branches(self) -> Iterator[int]:
        counts, pmus, across = self._measurements, self._pmus, self._inferred_across
        metered, most = self.inference.metered, max(pmus)
        seldom_measured = [bus for bus, count in enumerate(counts) if 0 < count <= most]
        for branch in sorted(self._branches_at([*seldom_measured, *self._results]) | metered):
            one, other = self.grid.ends[branch]
            if (
                0 < counts[one] <= pmus[other]
                or 0 < counts[other] <= pmus[one]
                or branch in metered
                or across(one, other)
                or across(other, one)
            ):
                yield branch

    def _branches_at(self, buses: Iterable[int]) -> set[int]:
        return set(chain.from_iterable(self.grid.branches_at[bus] for bus in buses))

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
        grid, wired = self.grid, [device.circuits for device in self._devices if device.circuits]
        singled_out = self.inference.metered.union(*wired)
        for branch in branches:
            one, other = grid.ends[branch]
            edge: Edge = (one, other) if one < other else (other, one)
            only = grid.circuits[edge] == 1
            if edge not in grid.splitting_edges if only else branch in singled_out:
                yield Scenario(Failure.BRANCH_OUTAGE, edge, branch)

    def outage(self, scenario: Scenario) -> Outage:
        """What it takes away, but for the one device of a PMU loss."""
        if scenario.failure is Failure.PMU_LOSS:
            return _NOTHING
        if scenario.failure is Failure.BRANCH_OUTAGE:
            return Outage("", frozenset([scenario.part]))
        return self._problem.outages(scenario.failure)[scenario.part]

    def blinded(self, scenario: Scenario) -> set[int]:
        """The buses that were observed and are no longer, exempt and excused ones too."""
        if scenario.failure is Failure.PMU_LOSS:
            bus, far = self._readings[scenario.part]
            return self._blinded([bus, *far], [], ())
        outage, metered = self.outage(scenario), self.inference.metered
        with self._topology.without(outage.circuits) as parted:
            doubtful = [bus for near, far in parted for bus in self._inferred_across(near, far)]
            doubtful += [end for one in outage.circuits & metered for end in self.grid.ends[one]]
            return self._blinded(list(self._unread(scenario.at, outage)), doubtful, scenario.at)

    def missed(self, scenario: Scenario) -> list[int]:
        """Those of them that must stay observed."""
        if not (blinded := self.blinded(scenario)):
            return []
        return [bus for bus in blinded - self.outage(scenario).excused if self._protected[bus]]

    def blackout(self, scenario: Scenario) -> Blackout | None:
        """None unless the failure blinds a bus that must stay observed."""
        if not (missed := self.missed(scenario)):
            return None
        at = self.grid.ids_of(scenario.at)
        blackout = Blackout(scenario.failure, at, self.grid.ids_of(missed))
        if scenario.failure not in (Failure.PMU_LOSS, Failure.BRANCH_OUTAGE):
            blackout.case = self.outage(scenario).name
            if scenario.failure is Failure.SUBSTATION_LOSS:
                blackout.title = self._problem.substation_title(blackout.case)
        elif len(alike := self._alike(scenario)) > 1:
            blackout.which = alike.index(scenario.part) + 1
        return blackout

    def _alike(self, scenario: Scenario) -> Sequence[int]:
        """The PMUs at the bus of a loss, or the circuits between the ends of an outage."""
        if scenario.failure is Failure.PMU_LOSS:
            return self._devices_at(*scenario.at)
        return self.grid.branches_between(*scenario.at)

    def _devices_at(self, bus: int) -> range:
        first = bisect_left(self._readings, (bus,))  # They are in the grid's order.
        return range(first, first + self._pmus[bus])

    def _unread(self, buses: Iterable[int], outage: Outage) -> Iterator[int]:
        """Each bus, once for each PMU at these `buses` that measured it and no longer does."""
        ends, out = self.grid.ends, outage.circuits
        for near in filter(self._pmus.__getitem__, buses):
            for number in self._devices_at(near):
                if near in outage.silent:
                    yield from (near, *self._readings[number][1])
                    continue
                wired = self._devices[number].wired(self.grid)
                left = [sum(ends[one]) - near for one in wired if one not in out]
                yield from set(self._readings[number][1]).difference(left)

    def _blinded(self, unread: list[int], doubtful: list[int], ends: tuple[int, ...]) -> set[int]:
        """Lose these measurements, forget all that rested on them or on the doubtful buses, and
        infer again. The `ends` of an outage have lost a term, and may now reveal a dark bus."""
        measurements, neighbours, dark = self._measurements, self._neighbours, self._dark
        forgotten = set()
        doubtful += unread
        for bus in doubtful:
            if bus in dark or measurements[bus] > unread.count(bus):
                continue
            dark.add(bus)
            forgotten.add(bus)
            doubtful += self._flows.get(bus, ())
            for centre in (bus, *neighbours[bus]):
                doubtful += self._results.get(centre, ())
        if not forgotten:
            return forgotten
        steps = list(self.inference.steps(dark, neighbours, self._flows, [*forgotten, *ends]))
        blinded = forgotten & dark
        dark.update(*(step.revealed for step in steps))
        dark -= forgotten
        return blinded

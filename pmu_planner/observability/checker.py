"""The check that every plan passes, and the single failures that it replays."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from pmu_planner.errors import listing
from pmu_planner.model import BusName, Edge, Failure, Problem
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


def objections(problem: Problem, pmus: Iterable[BusName]) -> Iterator[str]:
    """Every reason why the placement does not answer the problem. A sound plan has none."""
    observation = Observation(problem, pmus)
    placed = set(observation.pmus)
    if missing := problem.fixed - placed:
        yield f"Pinned or installed PMUs are missing: {listing(problem.grid.in_order(missing))}."
    if barred := problem.barred & placed:
        yield f"PMUs stand where none may go: {listing(problem.grid.in_order(barred))}."
    if unobserved := observation.unobserved:
        yield f"These buses are not observed: {listing(unobserved)}."
    for failure in sorted(problem.survive):
        yield from map(str, blackouts(observation, failure))


def blackouts(observation: Observation, failure: Failure) -> Iterator[Blackout]:
    """Each single failure of this kind that blinds a bus.

    An outage takes one circuit, so only `Grid.outage_edges` are tried.
    """
    scenarios = Scenarios(observation, [failure])
    return filter(None, map(scenarios.blackout, scenarios.failures))


def exposed(observation: Observation) -> set[int]:
    """The buses that need observing and are dark, now or after a failure that must be survived."""
    problem = observation.problem
    dark = set(observation.dark_indices)
    if problem.survive:
        scenarios = Scenarios(observation, problem.survive)
        dark.update(*map(scenarios.blinded, scenarios.failures))
    return dark.difference(problem.grid.indices(problem.optional))


class Scenario(NamedTuple):
    failure: Failure
    at: tuple[int, ...]
    """The index of the lost PMU's bus, or of both ends of the branch that is out."""


class Scenarios:
    """Observes again after a failure, but only the buses whose observation relied on it."""

    def __init__(self, observation: Observation, kinds: Collection[Failure]) -> None:
        self.grid, self.optional = observation.problem.grid, observation.problem.optional
        self.inference = observation.inference
        self.dark = observation.dark_indices
        self.neighbours = list(self.grid.neighbours)
        (_, self.pmus), _, *inferred = observation.steps_by_index
        self.measurements = Counter(chain(self.pmus, *map(self.neighbours.__getitem__, self.pmus)))
        self.revealed_by = {by: bus for _, step in inferred for bus, by in step.items()}
        self.failures: list[Scenario] = []
        if Failure.PMU_LOSS in kinds:
            self.failures += [Scenario(Failure.PMU_LOSS, (pmu,)) for pmu in self.pmus]
        if Failure.BRANCH_OUTAGE in kinds:
            edges = self.grid.outage_edges
            self.failures += [Scenario(Failure.BRANCH_OUTAGE, edge) for edge in edges]

    def blinded(self, scenario: Scenario) -> set[int]:
        """The buses that were observed and are no longer, exempt ones too."""
        at = scenario.at
        if scenario.failure is Failure.PMU_LOSS:
            return self._without_pmu(at[0])
        return self._without_edge((at[0], at[1]))

    def blackout(self, scenario: Scenario) -> Blackout | None:
        """None unless the failure blinds a bus that needs observing."""
        dark = self.grid.ids_of(self.blinded(scenario))
        blinded = tuple(bus for bus in dark if bus not in self.optional)
        return (
            Blackout(scenario.failure, self.grid.ids_of(scenario.at), blinded) if blinded else None
        )

    def _without_pmu(self, pmu: int) -> set[int]:
        return self._blinded(
            [bus for bus in (pmu, *self.neighbours[pmu]) if self.measurements[bus] == 1]
        )

    def _without_edge(self, edge: Edge) -> set[int]:
        doubtful = []
        whole = {end: self.neighbours[end] for end in edge}
        for near, far in (edge, edge[::-1]):
            self.neighbours[near] = tuple(bus for bus in whole[near] if bus != far)
            only_measurement = near in self.pmus and self.measurements[far] == 1
            if only_measurement or self.revealed_by.get(near) == far:
                doubtful.append(far)
        blinded = self._blinded(doubtful)
        for end in edge:
            self.neighbours[end] = whole[end]
        return blinded

    def _blinded(self, doubtful: list[int]) -> set[int]:
        """Forget these buses and all inferred from them; return those that do not come back."""
        unknown = set(doubtful)
        for bus in doubtful:
            for centre in (bus, *self.neighbours[bus]):
                # A bus that was dark all along matters only if it shares an equation with these.
                sharing = (centre, *self.neighbours[centre]) if self.dark else ()
                linked = [other for other in sharing if other in self.dark]
                if centre in self.revealed_by:
                    linked.append(self.revealed_by[centre])
                if linked and centre in self.inference.equations:
                    doubtful.extend(other for other in linked if other not in unknown)
                    unknown.update(linked)
        for _ in self.inference.steps(unknown, self.neighbours):
            pass
        return unknown - self.dark

"""Single failures of a placement, replayed one at a time by the independent checker."""

from collections.abc import Collection
from typing import NamedTuple

from pmu_planner.observability import Observation
from pmu_planner.observability.checker import Replay
from pmu_planner.problem import Failure


class Scenario(NamedTuple):
    failure: Failure
    at: tuple[int, ...]
    """The index of the lost PMU's bus, or of both ends of the branch that is out."""


class Scenarios:
    def __init__(self, observation: Observation, kinds: Collection[Failure]) -> None:
        grid = observation.problem.grid
        self._replay = Replay(observation)
        self.failures: list[Scenario] = []
        if Failure.PMU_LOSS in kinds:
            pmus = grid.indices(observation.pmus)
            self.failures += [Scenario(Failure.PMU_LOSS, (pmu,)) for pmu in pmus]
        if Failure.BRANCH_OUTAGE in kinds:
            self.failures += [Scenario(Failure.BRANCH_OUTAGE, edge) for edge in grid.outage_edges]

    def blinded(self, scenario: Scenario) -> set[int]:
        """The buses that were observed and are no longer, exempt ones too."""
        at = scenario.at
        if scenario.failure is Failure.PMU_LOSS:
            return self._replay.without_pmu(at[0])
        return self._replay.without_edge((at[0], at[1]))


def exposed(observation: Observation) -> set[int]:
    """The buses that need observing and are dark, now or after a failure that must be survived."""
    problem = observation.problem
    dark = set(observation.dark_indices)
    if problem.survive:
        scenarios = Scenarios(observation, problem.survive)
        dark.update(*map(scenarios.blinded, scenarios.failures))
    return dark.difference(problem.grid.indices(problem.optional))

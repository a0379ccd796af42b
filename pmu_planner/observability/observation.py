"""What a placement observes: each bus with its step and the bus that revealed it."""

from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from pmu_planner.model import BusName, Grid, Problem, Rule
from pmu_planner.observability.inference import Inference


class How(StrEnum):
    PMU = "pmu"
    DOMINATION = "domination"
    PROPAGATION = "propagation"
    JOINT = "joint"


class Sighting(NamedTuple):
    """Step 0 holds the PMUs, step 1 their neighbours, and later steps what the rule infers."""

    step: int
    by: str
    """The bus of the PMU that measures this one, or of the equation that reveals it."""
    how: How


class Observation(Mapping[str, Sighting]):
    """The observed buses by id, in the order in which they become observed."""

    def __init__(self, problem: Problem, pmus: Iterable[BusName]) -> None:
        self.problem = problem
        grid = problem.grid
        self.inference = Inference(grid, problem.rule, problem.zero_injection)
        placed = {bus: bus for bus in sorted(grid.indices(pmus))}
        measured = {
            bus: pmu
            for pmu in reversed(placed)
            for bus in grid.neighbours[pmu]
            if bus not in placed
        }
        self.steps_by_index = [(How.PMU, placed), (How.DOMINATION, measured)]
        self.dark_indices = set(range(len(grid.buses))).difference(placed, measured)
        for revealed, together in self.inference.steps(self.dark_indices, grid.neighbours):
            self.steps_by_index.append((How.JOINT if together else How.PROPAGATION, revealed))

    @cached_property
    def _sightings(self) -> dict[str, Sighting]:
        ids = self.problem.grid.ids
        return {
            ids[bus]: Sighting(step, ids[revealed[bus]], how)
            for step, (how, revealed) in enumerate(self.steps_by_index)
            for bus in sorted(revealed)
        }

    def __getitem__(self, name: BusName) -> Sighting:
        grid = self.problem.grid
        if name not in grid:
            raise KeyError(name)
        return self._sightings[grid.bus(name).id]

    def __iter__(self) -> Iterator[str]:
        return iter(self._sightings)

    def __len__(self) -> int:
        return len(self.problem.grid.buses) - len(self.dark_indices)

    def __repr__(self) -> str:
        return f"<Observation: {len(self)} of {len(self.problem.grid.buses)} buses>"

    @property
    def pmus(self) -> tuple[str, ...]:
        return self.problem.grid.ids_of(self.steps_by_index[0][1])

    @property
    def dark(self) -> tuple[str, ...]:
        """Every bus that is not observed: the largest fort that the placement misses."""
        return self.problem.grid.ids_of(self.dark_indices)

    @property
    def unobserved(self) -> tuple[str, ...]:
        """The buses that need observing and are not observed."""
        optional = self.problem.optional
        return tuple(bus for bus in self.dark if bus not in optional)

    @property
    def observable(self) -> bool:
        return not self.unobserved


def observe(
    grid: Grid,
    pmus: Iterable[BusName],
    rule: Rule | str = Rule.POWER_DOMINATION,
    *,
    zero_injection: Iterable[BusName] | None = None,
    exempt: Iterable[BusName] = (),
) -> Observation:
    """Apply a rule to a placement. `zero_injection` overrides the set that the grid came with."""
    return Observation(Problem(grid, rule, zero_injection=zero_injection, exempt=exempt), pmus)

"""What a placement observes: each bus with its step and the bus that revealed it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from pmu_planner.model import BusName, Device, Grid, Placement, Problem, Rule
from pmu_planner.observability.inference import How, Inference, Step


class Sighting(NamedTuple):
    """Step 0 holds the PMUs, step 1 their neighbours, and later steps what the rule infers."""

    step: int
    by: str
    """The bus of the PMU that measures this one, or of the equation or flow that reveals it."""
    how: How


class Observation(Mapping[str, Sighting]):
    """The observed buses by id, in the order in which they become observed."""

    def __init__(self, problem: Problem, pmus: Placement) -> None:
        self.problem, self.devices = problem, problem.devices(pmus)
        grid = problem.grid
        self.inference = Inference(grid, problem.rule, problem.zero_injection, problem.meters)
        sites = grid.indices([device.bus for device in self.devices])
        self.readings = [
            (bus, grid.neighbours[bus] if device.circuits is None else _far_ends(grid, bus, device))
            for bus, device in zip(sites, self.devices, strict=True)
        ]
        """For each device, its bus and the other buses that it measures."""
        placed = dict(zip(sites, sites, strict=True))
        measured = {
            bus: pmu for pmu, far in reversed(self.readings) for bus in far if bus not in placed
        }
        self.steps_by_index = [Step(How.PMU, placed), Step(How.DOMINATION, measured)]
        known = [*placed, *measured]
        self.dark_indices = set(_all_indices(len(grid.buses)))
        self.dark_indices.difference_update(known)
        self.steps_by_index += self.inference.steps(self.dark_indices, grid.neighbours, None, known)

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
        if not self.dark_indices:
            return ()
        needed = self.problem.required.nonzero()[0].tolist()
        return self.problem.grid.ids_of(self.dark_indices.intersection(needed))

    @property
    def observable(self) -> bool:
        return not self.unobserved


@lru_cache(maxsize=2)
def _all_indices(size: int) -> frozenset[int]:
    """Copying a set is several times quicker than filling one."""
    return frozenset(range(size))


def _far_ends(grid: Grid, bus: int, device: Device) -> Sequence[int]:
    return sorted({sum(grid.ends[branch]) - bus for branch in device.wired(grid)})


def observe(
    grid: Grid,
    pmus: Placement,
    rule: Rule | str = Rule.POWER_DOMINATION,
    *,
    zero_injection: Iterable[BusName] | None = None,
    exempt: Iterable[BusName] = (),
    meters: Iterable[Any] = (),
) -> Observation:
    """Apply a rule to a placement. `zero_injection` overrides the set that the grid came with.

    Give a plan's `devices` to observe with its wiring. `meters` are flows and injections.
    """
    problem = Problem(grid, rule, zero_injection=zero_injection, exempt=exempt, meters=meters)
    return Observation(problem, pmus)

"""What a placement observes: each bus with its step and the bus that revealed it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from pmu_planner.display import Result, tables_of
from pmu_planner.model import BusName, Device, Grid, Placement, Problem, Rule
from pmu_planner.observability.inference import How, Inference, Step
from pmu_planner.observability.placed import Placed, PlanBuses, examined
from pmu_planner.table import Table
from pmu_planner.wording import buses, counted


class Sighting(NamedTuple):
    """Step 0 holds the PMUs, step 1 their neighbours, and later steps what the rule infers."""

    step: int
    by: str
    """The bus of the PMU that measures this one, or of the equation or flow that reveals it."""
    how: How


class Observation(Result, Mapping[str, Sighting]):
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

    @property
    def summary(self) -> str:
        needed, missed = int(self.problem.required.sum()), self.unobserved
        count = f"{needed - len(missed):,} of the {counted(needed, 'bus')} to observe"
        rest = f" Unobserved: {buses(missed)}." if missed else ""
        return f"Observed under {self.problem.rule}: {count}.{rest}"

    def table(self) -> Table:
        """One row for each bus: how it is observed, in which step, and by which bus."""
        return tables_of(self)["buses"]()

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


class _NotGiven(str):
    """Tells the default rule from the same rule given by the caller, which overrules a plan's."""


_DEFAULT_RULE = _NotGiven(Rule.POWER_DOMINATION)


def observe(
    grid: Grid | Placed,
    pmus: Placement | Placed | None = None,
    rule: Rule | str = _DEFAULT_RULE,
    *,
    zero_injection: Iterable[BusName] | None = None,
    exempt: Iterable[BusName] = (),
    meters: Iterable[Any] = (),
) -> Observation:
    """Apply a rule to a plan, as `observe(plan)`, or to any PMUs, as `observe(grid, pmus)`.

    A plan brings its wiring, and the rule, study area and meters of its problem. The other
    arguments replace those. `zero_injection` replaces the set that the grid came with, and
    `meters` are flows and injections.
    """
    given = {
        "rule": None if rule is _DEFAULT_RULE else rule,
        "zero_injection": zero_injection,
        "exempt": None if isinstance(exempt, tuple) and not exempt else exempt,
        "meters": None if isinstance(meters, tuple) and not meters else meters,
    }
    changes: dict[str, Any] = {name: one for name, one in given.items() if one is not None}
    if isinstance(grid, Placed):
        problem, devices = examined(grid, pmus)
        return Observation(replace(problem, **changes), devices)
    if isinstance(pmus, Placed) and not isinstance(pmus, PlanBuses):
        _, devices = examined(Problem(grid), pmus)
        return Observation(replace(pmus.problem, **changes), devices)
    return Observation(*examined(Problem(grid, **changes), pmus))

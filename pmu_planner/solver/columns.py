"""What can be bought: PMUs, the circuits that they are wired to, and substations."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged
from pmu_planner.model import Device, Failure, Grid, Problem


@dataclass(frozen=True, eq=False)
class Columns:
    """Column `i` is the first PMU at bus `i`. Further PMUs follow, then wires, then substations.

    A PMU with channels for all that it could usefully read is one column. Any other measures only
    its own bus, and has a *wire* for each circuit: a column that takes one of its channels.
    """

    problem: Problem
    pmus: int
    """How many of the columns are PMUs."""
    buses: Ints
    """The bus at which each stands. `NONE` for a substation."""
    parents: Ints
    """A wire's PMU, a further PMU's forerunner at its bus, and a first PMU's substation."""
    circuits: Ints
    """A wire's place in the grid's branches."""
    substations: tuple[str, ...]
    """The names of the last columns. A substation with one site is part of that site's cost."""

    @classmethod
    def of(cls, problem: Problem) -> "Columns":
        size = len(problem.grid.buses)
        buses, parents, circuits = np.arange(size), np.full(size, NONE), np.full(size, NONE)
        pmus, more = size, []
        if problem.channels is not None or problem.pmus_per_bus > 1:
            further, wires = _further_columns(problem)
            pmus, more = size + len(further), further + wires
        shared = _shared_substations(problem)
        for at, members in enumerate(shared.values()):
            parents[members] = size + len(more) + at
        if more := more + [(NONE, NONE, NONE)] * len(shared):
            buses, parents, circuits = np.hstack([[buses, parents, circuits], np.transpose(more)])
        return cls(problem, pmus, buses, parents, circuits, tuple(shared))

    def __len__(self) -> int:
        return len(self.buses)

    @property
    def is_pmu(self) -> Mask:
        return np.arange(len(self)) < self.pmus

    @cached_property
    def wires(self) -> Ragged:
        """The wires of each PMU."""
        wires = np.flatnonzero(self.circuits != NONE)
        return Ragged.grouped(self.parents[wires], wires, self.pmus)

    @property
    def owners(self) -> Ints:
        """The PMU of which each column is a part. `NONE` for a substation."""
        return np.where(
            self.is_pmu, np.arange(len(self)), np.where(self.circuits != NONE, self.parents, NONE)
        )

    @cached_property
    def reads_all(self) -> Mask:
        """The PMUs that measure every neighbour of their bus."""
        problem, whole = self.problem, self.is_pmu
        if problem.channels is not None:
            whole[: self.pmus] = (self.wires.sizes == 0) & (problem.channels > 0)
            whole[problem.grid.indices(problem.installed)] = True
        whole[problem.grid.indices(problem.installed_circuits)] = False
        return whole

    @cached_property
    def readings(self) -> Ragged:
        """For each column, the circuits whose current it reads, at its bus's end."""
        grid, whole = self.problem.grid, np.flatnonzero(self.reads_all)
        ends = np.fromiter(chain.from_iterable(grid.ends), np.int64)
        at_buses = Ragged.grouped(ends, np.arange(len(ends)) // 2, len(grid.buses))
        every = at_buses.take(self.buses[whole])
        columns, circuits = self._single_readings()
        owners = np.concatenate([whole[every.owners], columns])
        return Ragged.grouped(owners, np.concatenate([every.items, circuits]), len(self))

    def measures(self, closed: Ragged) -> Ragged:
        """For each column, the buses that it measures, from each bus's closed neighbourhood."""
        if self.reads_all.all():
            return closed if len(self) == len(closed) else closed.take(self.buses)
        whole, bare = np.flatnonzero(self.reads_all), np.flatnonzero(self.is_pmu & ~self.reads_all)
        every, (columns, circuits) = closed.take(self.buses[whole]), self._single_readings()
        pairs = np.unique(columns * len(closed) + self.far_ends(columns, circuits))
        owners = np.concatenate([whole[every.owners], bare, pairs // len(closed)])
        buses = np.concatenate([every.items, self.buses[bare], pairs % len(closed)])
        return Ragged.grouped(owners, buses, len(self))

    def far_ends(self, columns: Ints, circuits: Ints) -> Ints:
        return self._end_sums[circuits] - self.buses[columns] if len(columns) else circuits

    @cached_property
    def _end_sums(self) -> Ints:
        return np.fromiter(map(sum, self.problem.grid.ends), np.int64)

    def _single_readings(self) -> tuple[Ints, Ints]:
        """The columns that read only some circuits, once for each, and those circuits."""
        grid, wires = self.problem.grid, self.wires.items
        wired = self.problem.installed_circuits.items()
        pairs = [(grid.index(bus), circuit) for bus, circuits in wired for circuit in circuits]
        columns, circuits = np.array(pairs, np.int64).reshape(-1, 2).T
        return np.concatenate([wires, columns]), np.concatenate([self.circuits[wires], circuits])

    def columns_of(self, devices: Sequence[Device]) -> list[int]:
        """The column of each device. `NONE` if the grid lacks its bus, or the bus has no room."""
        grid, further = self.problem.grid, defaultdict(list)
        for column in range(len(grid.buses), self.pmus):
            further[int(self.buses[column])].append(column)
        seen, columns = Counter[int](), []
        for device in devices:
            bus = grid.index(device.bus) if device.bus in grid else NONE
            columns.append([bus, *further[bus], NONE][min(seen[bus], len(further[bus]) + 1)])
            seen[bus] += 1
        return columns


def _parallels_matter(problem: Problem) -> bool:
    """Whether reading two circuits to one neighbour can ever do more than reading one."""
    outages = Failure.BRANCH_OUTAGE in problem.survive
    return outages or problem.require_ties or problem.max_error is not None


def _useful_pmus(problem: Problem, circuits: int) -> int:
    """How many new PMUs can be of use at a bus with so many circuits to read."""
    if problem.prefer_redundancy or problem.max_error is not None:
        return problem.pmus_per_bus
    enough = max(math.ceil(circuits / problem.channels), 1) if problem.channels else 1
    return enough * (2 if Failure.PMU_LOSS in problem.survive else 1)


def _further_columns(problem: Problem) -> tuple[list[tuple[int, int, int]], ...]:
    """The bus, parent and circuit of the further PMUs, and of the wires."""
    grid, channels = problem.grid, problem.channels
    installed, each = set(grid.indices(problem.installed)), _parallels_matter(problem)
    further: list[tuple[int, int, int]] = []
    wires: list[tuple[int, int, int]] = []
    for bus in np.flatnonzero(~problem.scope.closed.mask).tolist():
        circuits = grid.branches_at[bus] if each else one_to_each_neighbour(grid, bus)
        count = min(problem.pmus_per_bus, _useful_pmus(problem, len(circuits)) + (bus in installed))
        pmus = [bus]
        for _ in range(count - 1):
            further.append((bus, pmus[-1], NONE))
            pmus.append(len(grid.buses) + len(further) - 1)
        if channels and len(circuits) > channels:
            wires += [(bus, pmu, one) for pmu in pmus[bus in installed :] for one in circuits]
    return further, wires


def one_to_each_neighbour(grid: Grid, bus: int) -> Sequence[int]:
    """The circuits at a bus, with only the first of any that run in parallel."""
    circuits = grid.branches_at[bus]
    if len(circuits) == len(grid.neighbours[bus]):
        return circuits
    return sorted({sum(grid.ends[circuit]): circuit for circuit in reversed(circuits)}.values())


def _shared_substations(problem: Problem) -> dict[str, list[int]]:
    """The open buses of each substation that costs something and has several."""
    members = defaultdict(list)
    for bus in np.flatnonzero(~problem.scope.closed.mask) if problem.prices_substations else ():
        members[problem.bus_substations[bus]].append(int(bus))
    return {
        name: buses
        for name, buses in members.items()
        if len(buses) > 1 and problem.price_of_substation(name)
    }

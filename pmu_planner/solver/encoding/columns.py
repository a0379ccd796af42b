"""What can be bought: PMUs, the circuits that they are wired to, and substations."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged, distinct
from pmu_planner.model import Device, Failure, Problem
from pmu_planner.solver.encoding.circuits import Circuits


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
    network: Circuits

    @classmethod
    def of(cls, problem: Problem) -> "Columns":
        size = len(problem.grid.buses)
        buses, parents, circuits = np.arange(size), np.full(size, NONE), np.full(size, NONE)
        pmus, shared, network = size, _shared_substations(problem), Circuits(problem.grid)
        if problem.channels is not None or problem.pmus_per_bus > 1:
            pmus, buses, parents, circuits = _with_further_columns(problem, network)
        if shared:
            for at, members in enumerate(shared.values()):
                parents[members] = len(parents) + at
            none = np.full(len(shared), NONE)
            buses, parents, circuits = (np.append(one, none) for one in (buses, parents, circuits))
        return cls(problem, pmus, buses, parents, circuits, tuple(shared), network)

    def __len__(self) -> int:
        return len(self.buses)

    @property
    def is_pmu(self) -> Mask:
        return np.arange(len(self)) < self.pmus

    @property
    def tells_parallels_apart(self) -> bool:
        return _parallels_matter(self.problem)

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
        whole = np.flatnonzero(self.reads_all)
        every = self.network.at_buses.take(self.buses[whole])
        columns, circuits = self._single_readings()
        owners = np.concatenate([whole[every.owners], columns])
        return Ragged.grouped(owners, np.concatenate([every.items, circuits]), len(self))

    def measures(self, closed: Ragged) -> Ragged:
        """For each column, the buses that it measures, from each bus's closed neighbourhood."""
        if self.reads_all.all():
            return closed if len(self) == len(closed) else closed.take(self.buses)
        whole, bare = np.flatnonzero(self.reads_all), np.flatnonzero(self.is_pmu & ~self.reads_all)
        every, (columns, circuits) = closed.take(self.buses[whole]), self._single_readings()
        pairs = distinct(columns * len(closed) + self.far_ends(columns, circuits))
        owners = np.concatenate([whole[every.owners], bare, pairs // len(closed)])
        buses = np.concatenate([every.items, self.buses[bare], pairs % len(closed)])
        return Ragged.grouped(owners, buses, len(self))

    def far_ends(self, columns: Ints, circuits: Ints) -> Ints:
        return self.network.far_ends(circuits, self.buses[columns]) if len(columns) else circuits

    def _single_readings(self) -> tuple[Ints, Ints]:
        """The columns that read only some circuits, once for each, and those circuits."""
        grid, wires = self.problem.grid, self.wires.items
        wired = self.problem.installed_circuits.items()
        pairs = [(grid.index(bus), circuit) for bus, circuits in wired for circuit in circuits]
        columns, circuits = np.array(pairs, np.int64).reshape(-1, 2).T
        return np.concatenate([wires, columns]), np.concatenate([self.circuits[wires], circuits])

    def columns_of(self, devices: Sequence[Device]) -> list[int]:
        """The column of each device. `NONE` if the grid lacks its bus, or the bus has no room."""
        grid, size, further = self.problem.grid, len(self.problem.grid.buses), defaultdict(list)
        for column in reversed(range(size, self.pmus)):
            further[int(self.buses[column])].append(column)
        columns, taken = [grid.index(bus) if bus in grid else NONE for bus, _, _ in devices], set()
        for at, bus in enumerate(columns):
            if bus in taken:
                columns[at] = further[bus].pop() if further[bus] else NONE
            taken.add(bus)
        return columns


def _parallels_matter(problem: Problem) -> bool:
    """Whether reading two circuits to one neighbour can ever do more than reading one."""
    outages = Failure.BRANCH_OUTAGE in problem.survive or bool(problem.contingencies)
    return outages or problem.require_ties or problem.max_error is not None


def _further_pmus_only_add_channels(problem: Problem) -> bool:
    measure_again = problem.prefer_redundancy or problem.max_error is not None
    return not (measure_again or Failure.PMU_LOSS in problem.survive)


def _useful_pmus(problem: Problem, circuits: Ints) -> Ints:
    """How many new PMUs can be of use at each bus, with so many circuits to read."""
    if problem.prefer_redundancy or problem.max_error is not None:
        return np.full_like(circuits, problem.pmus_per_bus)
    enough = np.maximum(-(-circuits // problem.channels) if problem.channels else 0 * circuits, 1)
    return enough * (2 if Failure.PMU_LOSS in problem.survive else 1)


def _with_further_columns(problem: Problem, network: Circuits) -> tuple[int, Ints, Ints, Ints]:
    """The number of PMUs, and the bus, parent and circuit of each PMU and wire."""
    grid, channels, size = problem.grid, problem.channels, len(problem.grid.buses)
    circuits = network.at_buses if _parallels_matter(problem) else network.one_to_each_neighbour
    installed, is_open = grid.mask(problem.installed), ~problem.scope.closed.mask
    counts = np.minimum(_useful_pmus(problem, circuits.sizes) + installed, problem.pmus_per_bus)
    further = np.arange(size).repeat((counts - 1) * is_open)
    homes = np.concatenate([np.arange(size), further])
    # The second PMU at a bus follows the first, and each later one the column before it.
    ranks = np.arange(len(further)) - np.searchsorted(further, further)
    forerunners = np.where(ranks == 0, further, np.arange(size - 1, len(homes) - 1))
    is_wired = (is_open & (circuits.sizes > channels if channels else False))[homes]
    is_wired[:size] &= ~installed
    wired = np.flatnonzero(is_wired)
    wires = circuits.take(homes[wired])
    if _further_pmus_only_add_channels(problem) and len(further):
        # They are filled in the order of the circuits, which spares the search their permutations.
        before = ranks + ~installed[further]
        taken = np.concatenate([np.zeros(size, np.int64), before])[wired] * (channels or 0)
        wires = wires.keep(np.arange(len(wires.items)) >= (wires.starts[:-1] + taken)[wires.owners])
    owners = wired[wires.owners]
    return (
        len(homes),
        np.concatenate([homes, homes[owners]]),
        np.concatenate([np.full(size, NONE), forerunners, owners]),
        np.concatenate([np.full(len(homes), NONE), wires.items]),
    )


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

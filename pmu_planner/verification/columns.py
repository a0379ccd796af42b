"""Everything that a plan can buy, as 0-1 columns, with the rows that tie them together."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from pmu_planner.model import Device, Problem, millionths
from pmu_planner.verification.hints import Item


class Column(NamedTuple):
    name: str
    cost: int = 0
    """In millionths."""
    item: Item | None = None
    """For a PMU or a wire."""
    circuits: tuple[int, ...] = ()
    """Those whose current it reads."""


class Row(NamedTuple):
    """The coefficients of the chosen columns add up to at least the demand."""

    terms: dict[int, int]
    demand: int
    reason: str


class Columns(list[Column]):
    """Every plan is a choice of these that meets the `rows`, and costs what they cost."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.grid = problem, problem.grid
        self.rows: list[Row] = []
        self.number: dict[Item, int] = {}
        self.readers: dict[int, list[tuple[int, int | None]]] = defaultdict(list)
        """For each bus, the columns that measure it, each with the circuit that it does so by."""
        self._substations: dict[str, int] = {}
        self._installed = {self.grid.index(d.bus): d for d in problem.devices(problem.installed)}
        closed = problem.scope.closed.ids
        for bus, name in enumerate(self.grid.ids):
            if old := self._installed.get(bus):
                pmu = self._item(f"installed_{name}", 0, (bus, 0, None), old.wired(self.grid))
                self.rows.append(Row({pmu: 1}, 1, f"A PMU is installed at bus {name}"))
            if name not in closed and name not in problem.forbidden:
                for place in range(old is not None, problem.pmus_per_bus):
                    self._new_pmu(bus, place)
            if name in problem.pinned:
                self.rows.append(Row({self.number[bus, 0, None]: 1}, 1, f"Bus {name} is pinned"))

    def add(self, column: Column) -> int:
        self.append(column)
        return len(self) - 1

    def _new_pmu(self, bus: int, place: int) -> None:
        problem, grid, name = self.problem, self.grid, self.grid.ids[bus]
        label, circuits = f"{place + 1 if place else ''}_{name}", grid.branches_at[bus]
        reads_all = problem.channels is None or len(circuits) <= problem.channels
        price = millionths(problem.price_at(name))
        pmu = self._item(f"pmu{label}", price, (bus, place, None), circuits if reads_all else ())
        if place:
            self._needs(pmu, self.number[bus, place - 1, None], "The PMUs of a bus come in order")
        elif price := millionths(problem.price_of_substation(home := problem.substation_of(name))):
            if home not in self._substations:
                self._substations[home] = self.add(Column(f"substation_{home}", price))
            self._needs(pmu, self._substations[home], "A PMU needs its substation")
        if reads_all or not problem.channels:
            return
        wires = {}
        for circuit in circuits:
            far = grid.ids[sum(grid.ends[circuit]) - bus]
            wire = self._item(f"wire{label}_to_{far}", 0, (bus, place, circuit), (circuit,))
            self._needs(wire, pmu, "A wire needs its PMU")
            wires[wire] = -1
        self.rows.append(Row({pmu: problem.channels, **wires}, 0, "A PMU has so many channels"))

    def _item(self, name: str, cost: int, item: Item, circuits: tuple[int, ...]) -> int:
        self.number[item] = number = self.add(Column(name, cost, item, circuits))
        bus, _, wire = item
        if wire is None:
            self.readers[bus].append((number, None))
        for circuit in circuits:
            self.readers[sum(self.grid.ends[circuit]) - bus].append((number, circuit))
        return number

    def _needs(self, column: int, other: int, reason: str) -> None:
        self.rows.append(Row({other: 1, column: -1}, 0, reason))

    def pmu_of(self, column: int) -> tuple[int, int]:
        """The bus and the place of the PMU that this column is, or is a wire of."""
        item = self[column].item
        assert item is not None
        return item[:2]

    def devices(self, chosen: Collection[int]) -> list[Device]:
        """The chosen PMUs with their chosen wires. One that lacks the PMU before it is left out."""
        pmus: dict[tuple[int, int], list[int]] = {}
        for _, _, item, circuits in map(self.__getitem__, sorted(chosen)):
            if item is None:
                continue
            bus, place, wire = item
            if wire is None and (not place or (bus, place - 1) in pmus):
                pmus[bus, place] = list(circuits)
            elif wire is not None and (bus, place) in pmus:
                pmus[bus, place].append(wire)
        limited = self.problem.channels is not None
        return [
            self._installed[bus]
            if not place and bus in self._installed
            else Device(self.grid.ids[bus], tuple(circuits) if limited else None)
            for (bus, place), circuits in pmus.items()
        ]

"""The grid: buses and the branches in service between them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged, mask_of
from pmu_planner.display import Displayed
from pmu_planner.errors import InputError, listing
from pmu_planner.model.bridges import bridges
from pmu_planner.model.bus_names import BusNames, shared_name
from pmu_planner.model.electrical_data import ElectricalData
from pmu_planner.model.facts import Facts
from pmu_planner.model.substations import substation_names

BusName = str | int
Edge = tuple[int, int]
"""Two bus indices, the lower first."""


class Bus(NamedTuple):
    """One electrical node. `id` is its number in the user's file; a unique `name` also finds it."""

    id: str
    name: str = ""
    kv: float | None = None
    zero_injection: bool = False
    position: tuple[float, float] | None = None
    aliases: tuple[str, ...] = ()
    """The ids of the buses that closed switches join to this one."""
    star_point: bool = False
    """The centre of a three-winding transformer: it holds no PMU and need not be observed."""


class Branch(NamedTuple):
    """One circuit in service. `kind` is "line", "transformer", "winding" or "impedance"."""

    from_bus: str
    to_bus: str
    name: str = ""
    kind: str = "line"


@dataclass(frozen=True, repr=False)
class Grid(Displayed):
    """An immutable grid. A bus's *index* is its place in `buses`; users only ever see its id."""

    title: str
    buses: tuple[Bus, ...]
    branches: tuple[Branch, ...]
    notes: tuple[str, ...] = ()
    """Sentences on what the reader read, merged and left out."""
    electrical: ElectricalData | None = field(default=None, compare=False)
    facts: Facts = field(default_factory=Facts, compare=False)

    ids: tuple[str, ...] = field(init=False, compare=False)
    circuits: Mapping[Edge, int] = field(init=False, compare=False)
    """Each edge of the graph, with the number of parallel circuits on it."""
    neighbours: tuple[tuple[int, ...], ...] = field(init=False, compare=False)
    adjacency: Ragged = field(init=False, compare=False)
    """`neighbours`, packed for compiled code."""
    packed_ends: Ints = field(init=False, compare=False)
    """`ends`, as an array of two columns."""
    star_points: frozenset[str] = field(init=False, compare=False)
    zero_injection: frozenset[str] = field(init=False, compare=False)
    _index: Mapping[str, int] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        buses, branches = tuple(self.buses), tuple(self.branches)
        if not buses:
            raise InputError(f"{self.title} has no bus in service.")
        index = _index_names(buses)
        circuits, ends = _count_circuits(branches, index)
        neighbours: list[list[int]] = [[] for _ in buses]
        for low, high in sorted(circuits):
            neighbours[low].append(high)
            neighbours[high].append(low)
        derived = {
            "buses": buses,
            "branches": branches,
            "ids": tuple(bus.id for bus in buses),
            "circuits": circuits,
            "neighbours": tuple(map(tuple, neighbours)),
            "adjacency": Ragged.of(neighbours),
            "packed_ends": np.array(ends, np.int64).reshape(-1, 2),
            "star_points": frozenset(bus.id for bus in buses if bus.star_point),
            "zero_injection": frozenset(b.id for b in buses if b.zero_injection or b.star_point),
            "_index": index,
        }
        for name, value in derived.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        return f"<Grid {self.title!r}: {len(self.buses)} buses, {len(self.circuits)} edges>"

    def __hash__(self) -> int:
        return hash((self.title, len(self.buses), len(self.branches)))

    def __contains__(self, name: object) -> bool:
        return len(self.matches(str(name))) == 1

    def read_from(self, file: str) -> Grid:
        """This grid with `facts.file` set. Unlike `replace`, it does not index the grid again."""
        named = copy(self)
        vars(named)["facts"] = replace(self.facts, file=file)
        return named

    def has_id(self, text: str) -> bool:
        """Whether this is a bus's id or alias, and not just its name."""
        return text in self._index

    def matches(self, text: str) -> list[str]:
        """The id of the bus with this id or alias, or else the ids of all with this name."""
        at = self._index.get(text)
        return self._names.find(text) if at is None else [self.ids[at]]

    @cached_property
    def _names(self) -> BusNames:
        # A star point bears the name of its transformer, which is often that of a bus.
        return BusNames((bus[:2] for bus in self.buses if not bus.star_point), self._index)

    def bus(self, name: BusName) -> Bus:
        """The bus with this id, alias or unique name."""
        return self.buses[self.index(name)]

    def index(self, name: BusName) -> int:
        at = self._index.get(str(name))
        return self.indices([name])[0] if at is None else at

    def indices(self, names: Iterable[BusName] | BusName) -> list[int]:
        """The indices of the named buses. Raises `InputError`, naming all the unknown ones."""
        texts = list(map(str, names if _is_collection(names) else [names]))  # type: ignore[arg-type]
        try:
            return list(map(self._index.__getitem__, texts))
        except KeyError:
            found = {text: self.matches(text) for text in texts}
        faults = [shared_name(text, ids) for text, ids in found.items() if len(ids) > 1]
        if unknown := [f"'{text}'" for text, ids in found.items() if not ids]:
            faults.insert(0, f"{self.title} has no bus {listing(unknown)}.")
        if faults:
            raise InputError(*faults)
        return [self._index[found[text][0]] for text in texts]

    def mask(self, names: Iterable[BusName]) -> Mask:
        return mask_of(self.indices(names), len(self.buses))

    def ids_of(self, indices: Iterable[int] | Ints) -> tuple[str, ...]:
        """The ids at these indices, in the grid's order."""
        plain = indices.tolist() if isinstance(indices, np.ndarray) else indices
        return tuple(map(self.ids.__getitem__, sorted(plain)))

    def in_order(self, names: Iterable[BusName]) -> tuple[str, ...]:
        """The ids of the named buses, once each, in the grid's order."""
        return self.ids_of(set(self.indices(names)))

    def edge_of(self, branch: Branch) -> Edge:
        low, high = sorted(self.indices(branch[:2]))
        return low, high

    @cached_property
    def internal_buses(self) -> frozenset[str]:
        """The buses inside a transformer or a line: they hold no PMU and need no observing."""
        return self.star_points | self.facts.line_points

    @cached_property
    def ends(self) -> tuple[tuple[int, int], ...]:
        """The indices of each branch's from and to bus."""
        return tuple(zip(*self.packed_ends.T.tolist(), strict=True))

    @cached_property
    def closed_neighbourhoods(self) -> Ragged:
        """Each bus, followed by its neighbours."""
        starts, everyone = self.adjacency.starts, np.arange(len(self.buses) + 1)
        return Ragged(
            starts + everyone, np.insert(self.adjacency.items, starts[:-1], everyone[:-1])
        )

    @cached_property
    def branches_at(self) -> tuple[tuple[int, ...], ...]:
        """For each bus, the places in `branches` of its circuits."""
        lists: list[list[int]] = [[] for _ in self.buses]
        for branch, (one, other) in enumerate(self.ends):
            lists[one].append(branch)
            lists[other].append(branch)
        return tuple(map(tuple, lists))

    def branches_between(self, one: int, other: int) -> list[int]:
        """The places in `branches` of the circuits that join these two bus indices."""
        return [at for at in self.branches_at[one] if sum(self.ends[at]) - one == other]

    @cached_property
    def areas(self) -> tuple[str, ...]:
        """Each bus's area, or "". A star point has that of most of its windings."""
        areas = [self.facts.areas.get(bus, "") for bus in self.ids]
        for bus in sorted(self.indices(self.internal_buses)):
            near = sorted(filter(None, map(areas.__getitem__, self.neighbours[bus])))
            areas[bus] = areas[bus] or max(near, key=near.count, default="")
        return tuple(areas)

    @cached_property
    def substations(self) -> tuple[str, ...]:
        """Each bus's substation, from the source or else by rule.

        Buses joined by a transformer, or by a branch whose two known voltages differ, stand in one.
        """
        levels = [bus.kv for bus in self.buses]
        ties = (
            (one, other)
            for branch, (one, other) in zip(self.branches, self.ends, strict=True)
            if branch.kind in ("transformer", "winding")
            or (levels[one] and levels[other] and levels[one] != levels[other])
        )
        return substation_names(self.ids, ties, self.facts.substations)

    @cached_property
    def islands(self) -> tuple[tuple[int, ...], ...]:
        """The bus indices of each connected part."""
        reached = [False] * len(self.buses)
        islands = []
        for first in range(len(self.buses)):
            if reached[first]:
                continue
            reached[first] = True
            island = [first]
            for bus in island:
                for neighbour in self.neighbours[bus]:
                    if not reached[neighbour]:
                        reached[neighbour] = True
                        island.append(neighbour)
            islands.append(tuple(island))
        return tuple(islands)

    @cached_property
    def outage_edges(self) -> tuple[Edge, ...]:
        """The edges that one outage can remove without splitting the grid."""
        return tuple(
            edge
            for edge, count in self.circuits.items()
            if count == 1 and edge not in self.splitting_edges
        )

    @cached_property
    def splitting_edges(self) -> frozenset[Edge]:
        """The edges of a single circuit whose outage splits an island."""
        return frozenset(edge for edge in bridges(self.neighbours) if self.circuits[edge] == 1)


def _is_collection(names: object) -> bool:
    return isinstance(names, Iterable) and not isinstance(names, str)


def _index_names(buses: tuple[Bus, ...]) -> dict[str, int]:
    names = [(name, at) for at, bus in enumerate(buses) for name in (bus.id, *bus.aliases)]
    index = dict(names)
    if len(index) < len(names):
        counts = Counter(name for name, _ in names)
        repeated = (f"'{name}'" for name, count in counts.items() if count > 1)
        raise InputError(f"More than one bus is called {listing(repeated)}.")
    return index


def _count_circuits(
    branches: tuple[Branch, ...], index: Mapping[str, int]
) -> tuple[dict[Edge, int], list[int]]:
    """The circuits on each edge, and the two ends of one branch after another."""
    circuits, ends = dict[Edge, int](), list[int]()
    for from_bus, to_bus, _, _ in branches:
        one, other = index.get(from_bus), index.get(to_bus)
        if one is None or other is None:
            missing = from_bus if one is None else to_bus
            raise InputError(f"Branch {from_bus} to {to_bus} ends at the unknown bus '{missing}'.")
        if one == other:
            raise InputError(f"Branch {from_bus} to {to_bus} joins a bus to itself.")
        edge = (one, other) if one < other else (other, one)
        circuits[edge] = circuits.get(edge, 0) + 1
        ends += one, other
    return circuits, ends

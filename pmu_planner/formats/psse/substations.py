"""Node-breaker data: open breakers inside a substation cut equipment off, or split a bus."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from pmu_planner.formats.psse.records import Record, Substation

Terminal = tuple[str, ...]
"""The bus, PSS/E's letter for the kind of equipment, any other ends in order, and its id."""

_OTHER_ENDS = {"B": "J", "2": "J", "3": "JK"}


class _Part:
    """Nodes that closed breakers join, with the equipment at them."""

    def __init__(self, nodes: list[int]) -> None:
        self.nodes = nodes
        self.terminals: list[Record] = []
        self.open_breakers = 0

    @property
    def size(self) -> tuple[int, int]:
        return len(self.nodes), self.open_breakers

    @property
    def has_branch(self) -> bool:
        return any(is_branch(terminal) for terminal in self.terminals)


class Switchyards:
    def __init__(self, substations: Sequence[Substation]) -> None:
        self.positions: dict[str, tuple[float, float]] = {}
        self.names: dict[str, str] = {}
        self.split_off: dict[str, str] = {}
        """The id of each further part of a split bus, with the id of that bus."""
        self.joined: list[tuple[str, str]] = []
        self._moved: dict[Terminal, str | None] = {}
        self._unclaimed: dict[Terminal, Record] = {}
        uses = Counter(substation.head.text("NAME") for substation in substations)
        for substation in sorted(substations, key=lambda one: int(one.head.bus("IS"))):
            name, number = substation.head.text("NAME"), substation.head.bus("IS")
            if not name or uses[name] > 1:
                name = f"{name} ({number})" if name else f"Substation {number}"
            self._describe(substation, name)
            self._connect(substation)

    def locate(self, bus: str, kind: str, name: str, *other_ends: str) -> str | None:
        """The part of the bus that this equipment is connected to; `None` if it is cut off."""
        if not self._moved:
            return bus
        terminal = (bus, kind, *sorted(other_ends), name.upper())
        self._unclaimed.pop(terminal, None)
        return self._moved.get(terminal, bus)

    def unclaimed(self) -> list[tuple[Record, list[str]]]:
        """Terminals parted from their bus that no equipment asked for, with the buses at stake."""
        return [
            (record, [terminal[0], self._moved[terminal] or terminal[0]])
            for terminal, record in self._unclaimed.items()
        ]

    def _describe(self, substation: Substation, name: str) -> None:
        buses = {node.known_bus("I") for node in substation.nodes}
        self.names.update(dict.fromkeys(buses, name))
        place = substation.head.number("LONG"), substation.head.number("LATI")
        if any(place) and not math.isnan(sum(place)):
            self.positions.update(dict.fromkeys(buses, place))

    def _connect(self, substation: Substation) -> None:
        part_of = _parts(substation)
        parts_of_bus: defaultdict[str, set[_Part]] = defaultdict(set)
        for node in substation.nodes:
            if part := part_of[_node(node, "NI")]:
                parts_of_bus[node.bus("I")].add(part)
        for terminal in substation.terminals:
            if not _node(terminal, "NI"):
                continue
            if part := _part_at(terminal, "NI", part_of):
                part.terminals.append(terminal)
                parts_of_bus[terminal.known_bus("I")].add(part)
            else:
                self._move(terminal, None)
        owners: defaultdict[_Part, list[str]] = defaultdict(list)
        for bus in sorted(parts_of_bus, key=int):
            owners[_main_part(parts_of_bus[bus])].append(bus)
        for part in dict.fromkeys(filter(None, part_of.values())):
            self._place(part, owners[part])

    def _place(self, part: _Part, owners: list[str]) -> None:
        home = owners[0] if owners else None
        self.joined += [(owners[0], other) for other in owners[1:]]
        if not owners and len(part.terminals) > 1 and part.has_branch:
            bus = min((terminal.bus("I") for terminal in part.terminals), key=int)
            home = f"{bus}-{min(part.nodes)}"
            self.split_off[home] = bus
        for terminal in part.terminals:
            if terminal.bus("I") not in owners:
                self._move(terminal, home)

    def _move(self, record: Record, home: str | None) -> None:
        kind = record.text("TYPE").upper()
        others = sorted(record.bus(field) for field in _OTHER_ENDS.get(kind, ""))
        terminal = (record.bus("I"), kind, *others, record.text("ID", "1").upper())
        self._moved[terminal], self._unclaimed[terminal] = home, record


def is_branch(terminal: Record) -> bool:
    return terminal.text("TYPE").upper() in _OTHER_ENDS


def _main_part(parts: set[_Part]) -> _Part:
    """The part that keeps the bus's number: one that a branch feeds, with the most equipment.

    A branch on its own is cut off unless it is at the busbar, which is taken to have the most
    nodes, and then the most breakers.
    """
    busbar = max(part.size for part in parts)

    def rank(part: _Part) -> tuple[object, ...]:
        cut_off = part.has_branch and len(part.terminals) == 1 and part.size < busbar
        return not cut_off, part.has_branch, len(part.terminals), part.size, -min(part.nodes)

    return max(parts, key=rank)


def _node(record: Record, field: str) -> int:
    return int(record.bus(field))


def _part_at(record: Record, field: str, part_of: dict[int, _Part | None]) -> _Part | None:
    node = _node(record, field)
    if node not in part_of:
        raise record.fault(f"node {node} is not among the nodes of this substation")
    return part_of[node]


def _parts(substation: Substation) -> dict[int, _Part | None]:
    """The part that each node lies in; `None` for a node out of service."""
    part_of: dict[int, _Part | None] = {}
    for record in substation.nodes:
        node = _node(record, "NI")
        if node in part_of:
            raise record.fault(f"node {node} is listed twice in this substation")
        part_of[node] = _Part([node]) if record.in_service else None
    for breaker in substation.breakers:
        one, other = (_part_at(breaker, field, part_of) for field in ("NI", "NJ"))
        # Status 2 is a breaker that is stuck closed.
        if breaker.code("STAT", range(3), 1) and one and other and one is not other:
            small, large = sorted((one, other), key=lambda part: len(part.nodes))
            large.nodes += small.nodes
            part_of.update(dict.fromkeys(small.nodes, large))
    for breaker in substation.breakers:
        one, other = (_part_at(breaker, field, part_of) for field in ("NI", "NJ"))
        for part in filter(None, (one, other)) if one is not other else ():
            part.open_breakers += 1
    return part_of

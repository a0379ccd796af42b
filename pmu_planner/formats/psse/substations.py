"""Node-breaker data: open breakers inside a substation cut equipment off, or split a bus."""

from collections import defaultdict
from collections.abc import Iterable

from pmu_planner.formats.psse.records import Record
from pmu_planner.formats.psse.sections import Substation

Terminal = tuple[str, ...]
"""The bus, PSS/E's letter for the kind of equipment, any other ends in order, and its id."""

_OTHER_ENDS = {"B": 1, "2": 1, "3": 2}


class Switchyards:
    def __init__(self, substations: Iterable[Substation]) -> None:
        self.positions: dict[str, tuple[float, float]] = {}
        self.names: dict[str, str] = {}
        self.split_off: dict[str, str] = {}
        """The id of each further part of a split bus, with the id of that bus."""
        self.joined: list[tuple[str, str]] = []
        self._moved: dict[Terminal, str | None] = {}
        for substation in substations:
            self._read(substation)

    def locate(self, bus: str, kind: str, name: str, *other_ends: str) -> str | None:
        """The part of the bus that this equipment is connected to; `None` if it is cut off."""
        return self._moved.get((bus, kind, *sorted(other_ends), name), bus)

    def _read(self, substation: Substation) -> None:
        place = substation.head.number("LONG"), substation.head.number("LATI")
        if any(place):
            self.positions.update({node.bus("I"): place for node in substation.nodes})
        name = substation.head.text("NAME") or substation.head.text("IS")
        self.names.update({node.bus("I"): name for node in substation.nodes})
        group_of = _connected_nodes(substation)
        parts: defaultdict[str, defaultdict[str, list[Terminal]]]
        parts = defaultdict(lambda: defaultdict(list))
        for record in substation.terminals:
            node = record.bus("NI")
            if node in group_of:
                parts[record.bus("I")][group_of[node]].append(_terminal(record))
            elif node != "0":
                self._moved[_terminal(record)] = None
        bus_of_group: dict[str, str] = {}
        for bus, groups in parts.items():
            for group, part in self._name_parts(bus, groups).items():
                if bus_of_group.setdefault(group, part) != part:
                    self.joined.append((bus_of_group[group], part))

    def _name_parts(self, bus: str, groups: dict[str, list[Terminal]]) -> dict[str, str]:
        """The part with the most equipment keeps the bus's number."""
        main, *others = sorted(groups, key=lambda group: -len(groups[group]))
        names = {main: bus}
        for group in others:
            if len(groups[group]) > 1:
                names[group] = f"{bus}-{group}"
                self.split_off[names[group]] = bus
            self._moved.update(dict.fromkeys(groups[group], names.get(group)))
        return names


def _terminal(record: Record) -> Terminal:
    kind = record.text("TYPE").upper()
    count = _OTHER_ENDS.get(kind, 0)
    *other_ends, name = (*record.values[3:], *[""] * (count + 1))[: count + 1]
    return record.bus("I"), kind, *sorted(other_ends), name or "1"


def _connected_nodes(substation: Substation) -> dict[str, str]:
    """For each node in service, the first node that closed breakers join it to."""
    neighbours: dict[str, list[str]] = {
        node.bus("NI"): [] for node in substation.nodes if node.in_service
    }
    for breaker in substation.breakers:
        one, other = breaker.bus("NI"), breaker.bus("NJ")
        # Status 2 is a breaker that is stuck closed.
        if breaker.code("STAT", range(3), 1) and one in neighbours and other in neighbours:
            neighbours[one].append(other)
            neighbours[other].append(one)
    group_of: dict[str, str] = {}
    for first in neighbours:
        reached = [first]
        for node in reached:
            if node not in group_of:
                group_of[node] = first
                reached.extend(neighbours[node])
    return group_of

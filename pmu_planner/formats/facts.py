"""Collects what a file says about substations, areas, plants and DC terminals."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from pmu_planner.model import Facts


class FactsBuilder:
    """By the id that the file gives each bus. A reader fills in what its format has."""

    def __init__(self) -> None:
        self.substations: dict[str, str] = {}
        self.areas: dict[str, str] = {}
        """Each bus's area as the file refers to it, by number or by name."""
        self.area_names: dict[str, str] = {}
        """For an area that buses refer to by number, its name."""
        self.line_points: set[str] = set()
        self.knows_plants = self.knows_dc = False
        """Whether the format would list generators, and DC links, if the grid had any."""
        self.doubts_dc = False
        """Whether a value that may have marked a DC terminal could not be read."""
        self._units: defaultdict[str, list[float]] = defaultdict(list)
        self._dc_terminals: set[str] = set()

    def add_capacity(self, bus_id: str, megawatts: float) -> None:
        """One generating unit in service."""
        self.knows_plants = True
        if 0 < megawatts < math.inf:
            self._units[bus_id].append(megawatts)

    def add_dc_terminal(self, bus_id: str) -> None:
        """The AC bus of a converter in service, or an end of a DC line in service."""
        self.knows_dc = True
        self._dc_terminals.add(bus_id)

    def assemble(self, groups: Sequence[Sequence[str]], ids: Sequence[str]) -> Facts:
        """Gather by the ids of the grid's buses, each of which merges a group of the file's."""
        home = {member: bus for bus, group in zip(ids, groups, strict=True) for member in group}
        units: defaultdict[str, list[float]] = defaultdict(list)
        for member in filter(home.__contains__, self._units):
            units[home[member]] += self._units[member]
        capacities = {bus: math.fsum(sizes) for bus, sizes in units.items()}
        terminals = frozenset(home[bus] for bus in self._dc_terminals if bus in home)
        areas = _merged(self.areas, home)
        names = distinct_names(set(areas.values()), self.area_names)
        return Facts(
            substations=_merged(self.substations, home),
            areas={bus: names.get(area, area) for bus, area in areas.items()},
            area_numbers={name: number for number, name in names.items()},
            capacities=capacities if self.knows_plants else None,
            dc_terminals=terminals if self.knows_dc and not self.doubts_dc else None,
            line_points=frozenset(
                bus
                for bus, group in zip(ids, groups, strict=True)
                if self.line_points.issuperset(group)
            ),
        )


def distinct_names(keys: set[str], given: Mapping[str, str]) -> dict[str, str]:
    """Names by number. One that two share, or that is another's number, gets its own number too."""
    names = {key: given[key] for key in sorted(keys) if given.get(key) and given[key] != key}
    used = Counter([*keys, *names.values()])
    return {key: name if used[name] == 1 else f"{name} ({key})" for key, name in names.items()}


def _merged(values: Mapping[str, str], home: Mapping[str, str]) -> dict[str, str]:
    """Where merged buses disagree, the lowest value stands, whatever the order of the rows."""
    merged: dict[str, str] = {}
    for member, value in values.items():
        if value and (bus := home.get(member)) is not None:
            merged[bus] = min(value, merged.get(bus, value))
    return merged

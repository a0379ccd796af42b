"""From the elements of a file to a grid: what is merged, what is left out, and a note of both."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from pmu_planner.errors import InputError, listing
from pmu_planner.formats import limits
from pmu_planner.formats.circuit import Terminals, TwoPort
from pmu_planner.formats.facts import FactsBuilder
from pmu_planner.model import Branch, Bus, ElectricalData, Grid, SourceBranch
from pmu_planner.wording import counted

_UNKNOWN = TwoPort(*[complex("nan")] * 4)
_NOUNS = {"line": "line", "transformer": "transformer", "impedance": "impedance branch"}


class Winding(NamedTuple):
    """One leg of a three-winding transformer, from its bus to the star point."""

    bus: str
    in_service: bool
    admittance: TwoPort | None


class GridBuilder:
    """Collects a file's elements in any order; `build` applies the rules common to all formats."""

    def __init__(self, name: str, read_as: str, title: str | None = None) -> None:
        self.name, self.read_as = name, read_as
        self.title = title or PurePath(name).stem or name
        self.terminals: Terminals | None = None
        self.facts = FactsBuilder()
        self._buses: dict[str, Bus] = {}
        self._out_of_service: dict[str, None] = {}
        self._injecting: set[str] = set()
        self._branches: list[tuple[Branch, TwoPort | None]] = []
        self._switches: list[tuple[str, str]] = []
        self._sources: list[SourceBranch] = []
        """Their places are those in `_branches`, until the grid is built."""
        self._idle: list[SourceBranch] = []
        self._stars = 0
        self._left_out: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
        self._notes: list[str] = []

    def __contains__(self, bus_id: str) -> bool:
        return bus_id in self._buses

    def with_electrical_data(self) -> Terminals:
        """Declare that the file has impedances. The reader fills in what this returns."""
        self.terminals = Terminals()
        return self.terminals

    def add_bus(self, bus: Bus, in_service: bool = True) -> None:
        if bus.id in self._buses:
            raise InputError(f"{self.name} lists bus {bus.id} more than once.")
        self._buses[bus.id] = bus
        limits.check_count(len(self._buses), limits.MAX_BUSES, "buses", self.name)
        if not in_service:
            self._out_of_service[bus.id] = None
            self.leave_out("bus", "out of service", bus.id)

    def in_service(self, bus_id: str) -> bool:
        return bus_id in self._buses and bus_id not in self._out_of_service

    def add_injection(self, bus_id: str, element: str) -> None:
        """Something stands at this bus that can draw or feed current: it is not zero-injection."""
        if bus_id not in self._buses:
            raise InputError(f"{self.name} has a {element} at bus {bus_id}, but no such bus.")
        self._injecting.add(bus_id)

    def add_branch(
        self, branch: Branch, in_service: bool = True, admittance: TwoPort | None = None
    ) -> int | None:
        """Returns its place for `identify`, if it is in service."""
        if not in_service:
            self.leave_out_branch(branch, "out of service")
            return None
        self._branches.append((branch, admittance))
        limits.check_count(len(self._branches), limits.MAX_BRANCHES, "branches", self.name)
        return len(self._branches) - 1

    def identify(self, source: SourceBranch) -> None:
        """Keep a circuit id. A format that has them gives one for every branch and switch."""
        self._sources.append(source)

    def add_star(
        self, label: str, name: str, windings: Sequence[Winding], source: SourceBranch | None = None
    ) -> str | None:
        """Add a three-winding transformer, after its buses. Returns the id of its star point."""
        source = source or SourceBranch(tuple(winding.bus for winding in windings))
        identify = self.identify if len(windings) == 3 else lambda _: None
        self._check_ends([winding.bus for winding in windings], f"transformer {label}")
        live = [one for one in windings if one.in_service and self.in_service(one.bus)]
        if len(live) < 2:
            # No current passes through, and a dead-end star point would only block inference.
            self.leave_out("three-winding transformer", "out of service", label)
            identify(source)
            return None
        centre = f"star {label}"
        while centre in self._buses:
            centre += "*"
        places = [self._buses[winding.bus].position for winding in live]
        self.add_bus(Bus(centre, name, None, True, _middle(places), star_point=True))
        self._stars += 1
        places_of_legs = tuple(
            self.add_branch(Branch(bus, centre, name, "winding"), in_service, admittance)
            for bus, in_service, admittance in windings
        )
        identify(source._replace(places=places_of_legs))
        return centre

    def join(self, one: str, other: str) -> None:
        """A closed switch makes these two buses one."""
        self._switches.append((one, other))

    def leave_out(self, noun: str, reason: str, label: str) -> None:
        self._left_out[noun, reason].append(label)

    def leave_out_branch(self, branch: Branch, reason: str) -> None:
        noun = _NOUNS.get(branch.kind, branch.kind)
        self.leave_out(noun, reason, f"{branch.from_bus} to {branch.to_bus}")
        if branch.kind in _NOUNS:
            self._idle.append(SourceBranch(branch[:2]))

    def note(self, *sentences: str) -> None:
        self._notes.extend(sentences)

    def note_dc_lines(self, count: int) -> None:
        if count:
            lines = counted(count, "DC line")
            self.note(
                f"Left out {lines}: a DC line is not an AC branch, and its ends are injections."
            )

    def note_unread(self, tables: Sequence[str], touched: Iterable[str]) -> None:
        """Tables of unknown meaning. No bus that they may touch is zero-injection."""
        if tables:
            self.note(f"Not read, because the meaning is not known: {listing(tables)}.")
        if buses := sorted(filter(self.in_service, touched), key=lambda bus: (len(bus), bus)):
            self._injecting.update(buses)
            self.note(
                f"What was not read may feed or draw current at {counted(len(buses), 'bus')}, "
                f"where no zero injection is assumed: {listing(buses, 5)}."
            )

    def build(self) -> Grid:
        groups = self._merged_groups()
        buses = tuple(map(self._merged_bus, groups))
        index = {member: at for at, group in enumerate(groups) for member in group}
        branches, admittances = self._edges(buses, index)
        electrical = self._electrical(index, buses, branches, admittances)
        notes = (*self._account(groups, branches), *self._notes)
        facts = self.facts.assemble(groups, [bus.id for bus in buses])
        sources = tuple(self._source_branches(index))
        facts = replace(facts, idle_buses=frozenset(self._out_of_service), source_branches=sources)
        return Grid(self.title, buses, tuple(branches), notes, electrical, facts)

    def _source_branches(self, index: dict[str, int]) -> Iterator[SourceBranch]:
        """With their places among the branches that `_edges` has kept."""
        kept: dict[int | None, int] = {}
        merged = set()
        for at, (branch, _) in enumerate(self._branches if self._sources else ()):
            one, other = index.get(branch.from_bus), index.get(branch.to_bus)
            if one is not None and one == other:
                merged.add(at)
            elif one is not None and other is not None:
                kept[at] = len(kept)
        for ends, circuit, given, within_bus in self._sources:
            places = tuple(map(kept.get, given))
            if len(given) == 1 and given[0] in merged:
                within_bus = "branch"
            is_idle = places.count(None) == len(places)
            yield SourceBranch(ends, circuit, () if is_idle else places, within_bus)
        if not any(source.id for source in self._sources):
            yield from self._idle

    def _check_ends(self, ends: Iterable[str], element: str) -> None:
        for end in ends:
            if end not in self._buses:
                raise InputError(f"{self.name}: {element} ends at bus {end}, which is not listed.")

    def _merged_groups(self) -> list[list[str]]:
        """The buses in service, in the file's order; those that switches join come together."""
        group_of = {bus: [bus] for bus in self._buses if bus not in self._out_of_service}
        for one, other in self._switches:
            self._check_ends((one, other), f"the switch from {one} to {other}")
            if one in group_of and other in group_of and group_of[one] is not group_of[other]:
                small, large = sorted((group_of[one], group_of[other]), key=len)
                large.extend(small)
                group_of.update(dict.fromkeys(small, large))
        if not self._switches:
            return list(group_of.values())
        ordered: dict[str, list[str]] = {}
        for bus, group in group_of.items():
            ordered.setdefault(group[0], []).append(bus)
        return list(ordered.values())

    def _merged_bus(self, group: list[str]) -> Bus:
        first = self._buses[group[0]]
        if len(group) == 1:
            # Positional, because `_replace` would take a tenth of the time on the largest grids.
            return Bus(*first[:3], False, *first[4:]) if first.id in self._injecting else first
        members = [self._buses[member] for member in group]
        return first._replace(
            # Substations follow from voltages, so this must not depend on which member leads.
            kv=max(filter(None, (member.kv for member in members)), default=None),
            zero_injection=self._injecting.isdisjoint(group)
            and all(member.zero_injection for member in members),
            position=next((member.position for member in members if member.position), None),
            aliases=tuple(name for bus in members for name in (bus.id, *bus.aliases))[1:],
        )

    def _edges(
        self, buses: Sequence[Bus], index: dict[str, int]
    ) -> tuple[list[Branch], list[TwoPort]]:
        branches, admittances = [], []
        for branch, admittance in self._branches:
            one, other = index.get(branch.from_bus), index.get(branch.to_bus)
            if one is None or other is None:
                self._check_ends(branch[:2], f"branch {branch.from_bus} to {branch.to_bus}")
                self.leave_out_branch(branch, "at a bus out of service")
            elif one == other:
                self.leave_out_branch(branch, "with both ends at one bus")
                if self.terminals and admittance:
                    self.terminals.shunt[branch.from_bus] += sum(admittance)
            else:
                ends = buses[one].id, buses[other].id
                branches.append(branch if branch[:2] == ends else Branch(*ends, *branch[2:]))
                admittances.append(admittance or _UNKNOWN)
        return branches, admittances

    def _electrical(
        self,
        index: dict[str, int],
        buses: Sequence[Bus],
        branches: Sequence[Branch],
        admittances: Sequence[TwoPort],
    ) -> ElectricalData | None:
        if self.terminals is None:
            return None
        with np.errstate(all="ignore"):
            data = self.terminals.assemble(index, len(buses), admittances)
            at_buses = ~np.isfinite(data.power + data.shunt + data.voltage)
            at_branches = ~np.isfinite(data.y_ff + data.y_ft + data.y_tf + data.y_tt)
        faulty = [f"bus {bus.id}" for bus in compress(buses, at_buses)]
        faulty += [f"branch {one} to {other}" for one, other, *_ in compress(branches, at_branches)]
        if faulty:
            self.note(
                f"No electrical check is possible: values are missing at {listing(faulty, 3)}."
            )
        return None if faulty else data

    def _account(self, groups: list[list[str]], branches: list[Branch]) -> Iterable[str]:
        kinds = Counter(branch.kind for branch in branches if branch.kind != "winding")
        parts = [counted(len(groups) - self._stars, "bus")]
        parts += [counted(count, _NOUNS.get(kind, kind)) for kind, count in sorted(kinds.items())]
        parts += [counted(self._stars, "three-winding transformer")] if self._stars else []
        yield f"Read as {self.read_as}: {listing(parts)} in service."
        if self._stars:
            yield (
                "Each three-winding transformer adds a bus, its star point, which holds no PMU "
                "and need not be observed."
            )
        if merged := [group for group in groups if len(group) > 1]:
            examples = listing(
                (" = ".join(group[:3]) + " = …" * (len(group) > 3) for group in merged), 3
            )
            yield (
                f"Merged {counted(sum(map(len, merged)), 'bus')} joined by closed switches into "
                f"{len(merged):,}: {examples}."
            )
            yield from self._disagreements(merged)
        for (noun, reason), labels in self._left_out.items():
            yield f"Left out {counted(len(labels), noun)} {reason}: {listing(labels, 5)}."

    def _disagreements(self, merged: list[list[str]]) -> Iterator[str]:
        choices: dict[str, Callable[[str], object]] = {
            "kV, and take the highest": lambda bus: self._buses[bus].kv,
            "substation, and take the first by name": self.facts.substations.get,
            "area, and take the first": self.facts.areas.get,
        }
        for words, value_of in choices.items():
            if odd := [one[0] for one in merged if len(set(filter(None, map(value_of, one)))) > 1]:
                yield f"The buses merged into {listing(odd, 5)} differ in {words}."


def _middle(places: Sequence[tuple[float, float] | None]) -> tuple[float, float] | None:
    known = [place for place in places if place]
    if not known:
        return None
    return sum(x / len(known) for x, _ in known), sum(y / len(known) for _, y in known)

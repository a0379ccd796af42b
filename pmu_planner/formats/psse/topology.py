"""The grid of a PSS/E case: its buses, switching devices, lines and transformers."""

import math
from collections import defaultdict
from collections.abc import Iterable

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.builder import GridBuilder, Winding
from pmu_planner.formats.circuit import TwoPort, phasor
from pmu_planner.formats.psse.injections import SLACK, Injections
from pmu_planner.formats.psse.line_points import dummies_of, line_points
from pmu_planner.formats.psse.records import CHANGE_CASE, Case, Element, Record
from pmu_planner.formats.psse.substations import Switchyards, is_branch
from pmu_planner.formats.psse.transformers import admittances
from pmu_planner.model import Branch, Bus, Grid, SourceBranch

_ISOLATED = 4
_WINDINGS_OUT = {0: (0, 1, 2), 1: (), 2: (1,), 3: (2,), 4: (0,)}
"""By the status of a three-winding transformer. Status 4 takes out the first winding."""
_SWITCH_MARKS = ("@", "*")
"""A branch whose circuit id begins with one of these is a breaker or a switch."""


def grid_of(case: Case, notes: Iterable[str]) -> Grid:
    builder = GridBuilder(case.name, case.read_as)
    builder.note(*notes, *case.notes)
    if case.marked_as_changes:
        _check_whole(case)
        builder.note("The file is marked as changes (IC = 1), but was read as a whole grid.")
    reader = _Reader(case, builder)
    reader.read_buses()
    reader.injections.read()
    reader.read_lines()
    for element in case.elements["transformer"]:
        reader.read_transformer(element)
    reader.check_terminals()
    reader.read_line_points()
    reader.identify_whole_lines()
    if case.elements["impedance correction"]:
        builder.note("The electrical check does not apply the impedance correction tables.")
    for remark, places in case.remarks.items():
        builder.note(f"{remark}: {listing(dict.fromkeys(places), 3)}.")
    return builder.build()


def _check_whole(case: Case) -> None:
    """PSS/E 35 marks whole grids as changes too. They have branches and a swing bus."""
    swing = any(abs(bus.number("IDE", 1)) == SLACK for bus in case.buses.values())
    if not swing or not (case.elements["branch"] or case.elements["transformer"]):
        lacking = "branch" if swing else "swing bus"
        raise InputError(f"{case.name}: {CHANGE_CASE}: it has no {lacking}.")


def _circuit(record: Record, field: str = "CKT") -> str:
    return record.text(field).strip().upper() or "1"


class _Reader:
    def __init__(self, case: Case, builder: GridBuilder) -> None:
        self.case, self.builder = case, builder
        self.terminals = builder.with_electrical_data()
        self.yards = Switchyards(case.substations)
        self.injections = Injections(case, builder, self.terminals, self.yards)
        self._circuits: set[tuple[str, ...]] = set()
        self._sections: list[SourceBranch] = []

    def read_buses(self) -> None:
        for bus, record in self.case.buses.items():
            self._add_bus(bus, bus, record)
        for area in sorted(self.case.records("area"), key=lambda area: area.text("NAME")):
            self.builder.facts.area_names[area.bus("I")] = area.text("NAME")
        split_off = self.yards.split_off
        for part, bus in sorted(split_off.items()):
            self._add_bus(part, bus, self.case.buses[bus])
        if split_off:
            self.builder.note(
                f"Open breakers split buses. The new parts are named by bus and node: "
                f"{listing(split_off, 5)}."
            )
        for one, other in self.yards.joined:
            self.builder.join(one, other)

    def _add_bus(self, bus_id: str, number: str, record: Record) -> None:
        kv, place = record.number("BASKV"), self.yards.positions.get(number)
        kind = abs(record.number("IDE", 1))
        if kind not in range(1, 5):
            record.remark("A bus of a type other than 1 to 4 was taken as a load bus in service")
        bus = Bus(bus_id, record.text("NAME"), kv if kv > 0 else None, True, place)
        self.builder.add_bus(bus, kind != _ISOLATED)
        self.builder.facts.areas[bus_id] = f"{record.number('AREA', 1):.10g}"
        self.builder.facts.substations[bus_id] = self.yards.names.get(number, "")
        self.terminals.guess[bus_id] = phasor(record.number("VM", 1), record.number("VA"))

    def _ends(
        self, record: Record, kind: str, fields: str = "IJ"
    ) -> tuple[tuple[str, ...], list[str], list[bool]]:
        """At each end: the file's bus, the part of it that is meant, and whether it connects."""
        given, circuit = tuple(map(record.known_bus, fields)), record.text("CKT", "1")
        if (key := (kind, circuit, *sorted(given))) in self._circuits:
            record.remark("A branch with the buses and id of another counts as a parallel circuit")
        self._circuits.add(key)
        found = [
            self.yards.locate(bus, kind, circuit, *given[:at], *given[at + 1 :])
            for at, bus in enumerate(given)
        ]
        parts = [part or bus for part, bus in zip(found, given, strict=True)]
        return given, parts, list(map(bool, found))

    def _add_branch(self, record: Record, letter: str, kind: str, admittance: TwoPort) -> None:
        given, (one, other), connected = self._ends(record, letter)
        branch = Branch(one, other, record.text("NAME") or record.text("CKT"), kind)
        live, model = (one, admittance) if connected[0] else (other, admittance.turned())
        # Programs mark a branch as out of service though its breaker at one end is closed.
        energised = (
            record.in_service or record.bus("I" if connected[0] else "J") in self.yards.names
        )
        if energised and sum(connected) == 1:
            self.terminals.shunt[live] += model.open_ended()
        if record.in_service and not all(connected):
            self.builder.leave_out_branch(branch, "behind an open switch")
            place = None
        else:
            place = self.builder.add_branch(branch, record.in_service, admittance)
        self._sections.append(SourceBranch(given, _circuit(record), (place,)))
        self.builder.identify(self._sections[-1])

    def read_lines(self) -> None:
        for line in self.case.records("branch"):
            if line.text("CKT").startswith(_SWITCH_MARKS):
                self._add_switch(line)
                continue
            # A name here would mean a later version's layout, with the status somewhere else.
            line.number("RATEA")
            charging = 0.5j * line.number("B")
            at_ends = charging + line.complex("GI", "BI"), charging + line.complex("GJ", "BJ")
            series = complex(line.number("R"), line.number("X", math.nan))
            if line.number("BP") == 1:
                line.remark("A bypassed branch is an edge with no series impedance")
                series = 0
            self._add_branch(line, "B", "line", TwoPort.pi(series, *at_ends))
        for switch in self.case.records("switching device"):
            self._add_switch(switch)

    def _add_switch(self, switch: Record) -> None:
        given, (one, other), connected = self._ends(switch, "B")
        is_closed = switch.code("STAT", range(3), 1) and all(connected)
        merges = is_closed and all(map(self.builder.in_service, (one, other)))
        self.builder.identify(SourceBranch(given, _circuit(switch), (), "switch" if merges else ""))
        if is_closed:
            self.builder.join(one, other)
        else:
            self.builder.leave_out("bus-bus switch", "standing open", f"{one} to {other}")

    def read_transformer(self, element: Element) -> None:
        head, impedances, *windings = element
        fields = "IJK"[: len(windings)]
        kvs = [self.case.buses[head.known_bus(end)].number("BASKV") for end in fields]
        branches = admittances(element, [kv or math.nan for kv in kvs], self.case.base_mva)
        if len(windings) == 2:
            self._add_branch(head, "2", "transformer", branches[0])
            return
        given, buses, connected = self._ends(head, "3", fields)
        out = _WINDINGS_OUT[head.code("STAT", range(5), 1)]
        legs = [
            Winding(buses[at], connected[at] and at not in out, branches[at]) for at in range(3)
        ]
        label = "-".join([*map(head.bus, fields), head.text("CKT", "1")])
        source = SourceBranch(given, _circuit(head))
        if centre := self.builder.add_star(label, head.text("NAME"), legs, source):
            guess = phasor(impedances.number("VMSTAR", 1), impedances.number("ANSTAR"))
            self.terminals.guess[centre] = guess

    def check_terminals(self) -> None:
        for terminal, buses in self.yards.unclaimed():
            if is_branch(terminal):
                raise terminal.fault(
                    "open breakers separate this terminal from its bus, but no branch or "
                    "transformer "
                    "has its buses and circuit id"
                )
            self.injections.mark(buses)
            terminal.remark("A terminal names no known equipment, so its bus is an injection")

    def read_line_points(self) -> None:
        points = line_points(self.case, self.injections.buses)
        self.builder.facts.line_points |= points
        if inside := sorted(filter(self.builder.in_service, points), key=int):
            self.builder.note(
                "The dummy buses of multi-section lines hold no PMU and need not be observed: "
                f"{listing(inside, 5)}."
            )

    def identify_whole_lines(self) -> None:
        """A multi-section line has an id of its own, which stands for all its sections."""
        lines, at_bus = self.case.records("multi-section line"), defaultdict(list)
        for section in self._sections if lines else ():
            for end in section.ends:
                at_bus[end].append(section)
        for line in lines:
            ends, dummies = (line.bus("I"), line.bus("J")), dummies_of(line)
            near = dict.fromkeys(one for bus in sorted(dummies) for one in at_bus[bus])
            places = tuple(one.places[0] for one in near if {*one.ends} <= {*dummies, *ends})
            circuit = "&" + _circuit(line, "ID").removeprefix("&")
            self.builder.identify(SourceBranch(ends, circuit, places))

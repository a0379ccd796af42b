"""The grid of a RAW file: its buses, switching devices, lines and transformers."""

import math

from pmu_planner.errors import listing
from pmu_planner.formats.builder import GridBuilder, Winding
from pmu_planner.formats.circuit import TwoPort, phasor
from pmu_planner.formats.psse.injections import Injections, known_bus
from pmu_planner.formats.psse.records import Record
from pmu_planner.formats.psse.sections import Element, RawFile
from pmu_planner.formats.psse.substations import Switchyards
from pmu_planner.formats.psse.transformers import admittances
from pmu_planner.formats.text import decode
from pmu_planner.model import Branch, Bus, Grid

_ISOLATED = 4
_WINDINGS_OUT = {0: (0, 1, 2), 1: (), 2: (1,), 3: (2,), 4: (0,)}
"""By the status of a three-winding transformer. Status 4 takes out the first winding."""


def read_raw(data: bytes, name: str) -> Grid:
    text, notes = decode(data, name)
    raw = RawFile(text, name)
    builder = GridBuilder(name, f"PSS/E RAW version {raw.version}")
    builder.note(*notes)
    reader = _Reader(raw, builder)
    reader.read_buses()
    Injections(raw, builder, reader.terminals, reader.yards).read()
    reader.read_lines()
    reader.read_switching_devices()
    for element in raw.elements["transformer"]:
        reader.read_transformer(element)
    return builder.build()


class _Reader:
    def __init__(self, raw: RawFile, builder: GridBuilder) -> None:
        self.raw, self.builder = raw, builder
        self.terminals = builder.with_electrical_data()
        self.yards = Switchyards(raw.substations)
        self.buses = {record.bus("I"): record for record in raw.records("bus")}

    def read_buses(self) -> None:
        for record in self.raw.records("bus"):
            self._add_bus(record.bus("I"), record)
        for area in self.raw.records("area"):
            self.builder.facts.area_names[area.bus("I")] = area.text("NAME")
        split_off = self.yards.split_off
        for part, bus in split_off.items():
            if bus in self.buses:
                self._add_bus(part, self.buses[bus])
        if split_off:
            self.builder.note(
                f"Open breakers split buses. The further parts go by bus and node: "
                f"{listing(split_off, 5)}."
            )
        for one, other in self.yards.joined:
            self.builder.join(one, other)

    def _add_bus(self, bus_id: str, record: Record) -> None:
        kv, place = record.number("BASKV"), self.yards.positions.get(record.bus("I"))
        bus = Bus(bus_id, record.text("NAME"), kv if kv > 0 else None, True, place)
        self.builder.add_bus(bus, record.code("IDE", range(1, 5), 1) != _ISOLATED)
        self.builder.facts.areas[bus_id] = record.bus("AREA", 1)
        self.builder.facts.substations[bus_id] = self.yards.names.get(record.bus("I"), "")
        self.terminals.guess[bus_id] = phasor(record.number("VM", 1), record.number("VA"))

    def _ends(self, record: Record, kind: str, fields: str = "IJ") -> tuple[list[str], list[bool]]:
        """The bus at each end, and whether that end is connected to it."""
        given = [known_bus(self.builder, record, field) for field in fields]
        found = [
            self.yards.locate(bus, kind, record.text("CKT", "1"), *given[:at], *given[at + 1 :])
            for at, bus in enumerate(given)
        ]
        return [part or bus for part, bus in zip(found, given, strict=True)], list(map(bool, found))

    def _add_branch(self, record: Record, letter: str, kind: str, admittance: TwoPort) -> None:
        (one, other), connected = self._ends(record, letter)
        branch = Branch(one, other, record.text("NAME") or record.text("CKT"), kind)
        if record.in_service and not all(connected):
            self.builder.leave_out_branch(branch, "behind an open switch")
        else:
            self.builder.add_branch(branch, record.in_service, admittance)

    def read_lines(self) -> None:
        for line in self.raw.records("branch"):
            # A name here would mean a later version's layout, with the status somewhere else.
            line.number("RATEA")
            charging = 0.5j * line.number("B")
            at_ends = charging + line.complex("GI", "BI"), charging + line.complex("GJ", "BJ")
            series = complex(line.number("R"), line.number("X", None))
            self._add_branch(line, "B", "line", TwoPort.pi(series, *at_ends))

    def read_switching_devices(self) -> None:
        for switch in self.raw.records("switching device"):
            (one, other), connected = self._ends(switch, "B")
            if switch.code("STAT", range(3), 1) and all(connected):
                self.builder.join(one, other)
            else:
                self.builder.leave_out("bus-bus switch", "standing open", f"{one} to {other}")

    def read_transformer(self, element: Element) -> None:
        head, impedances, *windings = element
        fields = "IJK"[: len(windings)]
        kvs = [self.buses[known_bus(self.builder, head, end)].number("BASKV") for end in fields]
        branches = admittances(element, [kv or math.nan for kv in kvs], self.raw.base_mva)
        if len(windings) == 2:
            self._add_branch(head, "2", "transformer", branches[0])
            return
        buses, connected = self._ends(head, "3", fields)
        out = _WINDINGS_OUT[head.code("STAT", range(5), 1)]
        legs = [
            Winding(buses[at], connected[at] and at not in out, branches[at]) for at in range(3)
        ]
        label = "-".join([*map(head.bus, fields), head.text("CKT", "1")])
        if centre := self.builder.add_star(label, head.text("NAME"), legs):
            guess = phasor(impedances.number("VMSTAR", 1), impedances.number("ANSTAR"))
            self.terminals.guess[centre] = guess

"""What stands at the buses of a PSS/E case."""

from collections.abc import Iterable

from pmu_planner.errors import listing
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.circuit import Terminals
from pmu_planner.formats.psse import converters
from pmu_planner.formats.psse.records import Case, Record
from pmu_planner.formats.psse.substations import Switchyards
from pmu_planner.wording import counted

_HOLDS_VOLTAGE, SLACK = 2, 3
_NO_LIMIT = 9999
"""PSS/E's default for a unit's greatest output."""
_DC_LINKS = {
    "two-terminal DC": ("D", converters.two_terminal),
    "VSC DC": ("V", converters.voltage_source),
    "multi-terminal DC": ("N", converters.multi_terminal),
}
"""Each with the letter that marks its terminals in a substation."""


class Injections:
    def __init__(
        self, case: Case, builder: GridBuilder, terminals: Terminals, yards: Switchyards
    ) -> None:
        self.case, self.builder, self.terminals, self.yards = case, builder, terminals, yards
        self.buses: set[str] = set()

    def read(self) -> None:
        self.builder.facts.knows_plants = self.builder.facts.knows_dc = True
        self._loads()
        self._generators()
        self._shunts()
        self._dc_lines()
        self._devices()
        self._unknown_data()

    def mark(self, buses: Iterable[str]) -> None:
        for bus in buses:
            self.buses.add(bus)
            self.builder.add_injection(bus, "device")

    def _locate(self, record: Record, kind: str, name: str = "", field: str = "I") -> str | None:
        bus = self.yards.locate(record.known_bus(field), kind, name or record.text("ID", "1"))
        if bus is None:
            record.remark("Open breakers cut off a load, machine, shunt or converter")
        return bus

    def _inject(
        self, record: Record, kind: str, mva: complex, on: bool, name: str = "", field: str = "I"
    ) -> str | None:
        """Add an injection. Returns its bus if it is running and connected."""
        bus = self._locate(record, kind, name, field)
        self.mark([bus or record.bus(field)])
        if bus and on:
            self.terminals.power[bus] += mva / self.case.base_mva
        return bus if on else None

    def _hold(self, bus: str, record: Record, volts: float) -> None:
        """What regulates a distant bus is held at the voltage that the file solved."""
        local = abs(record.number("IREG")) in (0, int(record.bus("I")))
        solved = self.case.buses[record.bus("I")].number("VM", 1)
        self.terminals.set_point[bus] = volts if local else solved

    def _loads(self) -> None:
        for load in self.case.records("load"):
            # A positive YQ is capacitive. Each part is taken at rated voltage.
            parts = [load.complex("PL", "QL"), load.complex("IP", "IQ")]
            parts.append(load.complex("YP", "YQ").conjugate())
            generation = load.complex("DGENP", "DGENQ")
            if any(parts) or generation:
                running = generation if load.number("DGENF") else 0
                self._inject(load, "L", running - sum(parts), load.running)
            else:
                self._locate(load, "L")

    def _generators(self) -> None:
        for unit in self.case.records("generator"):
            if bus := self._inject(unit, "M", unit.complex("PG", "QG"), unit.running):
                self.builder.facts.add_capacity(bus, self._capacity(unit))
                own = self.case.buses[unit.bus("I")]
                kind = abs(own.number("IDE", 1))
                if kind in (_HOLDS_VOLTAGE, SLACK):
                    self._hold(bus, unit, unit.number("VS", 1))
                if kind == SLACK:
                    self.terminals.slack_degrees[bus] = own.number("VA")
        for motor in self.case.records("induction machine"):
            self._inject(motor, "I", -motor.number("PSET"), motor.running)

    def _capacity(self, unit: Record) -> float:
        limit, rating = unit.number("PT", _NO_LIMIT), unit.number("MBASE", self.case.base_mva)
        if limit < _NO_LIMIT or limit <= rating:
            return limit
        unit.remark("A unit has no real limit PT, so its capacity is the larger of MBASE and PG")
        return max(rating, unit.number("PG"))

    def _shunts(self) -> None:
        for bus_id, record in self.case.buses.items():
            # Up to version 30, the fixed shunts stand in the bus data.
            if mva := record.complex("GL", "BL"):
                self.terminals.shunt[bus_id] += mva / self.case.base_mva
        for section, kind in (("fixed shunt", "F"), ("switched shunt", "S")):
            for shunt in self.case.records(section):
                mva = shunt.complex("GL", "BL") + 1j * shunt.number("BINIT")
                if (bus := self._locate(shunt, kind)) and shunt.running:
                    self.terminals.shunt[bus] += mva / self.case.base_mva

    def _dc_lines(self) -> None:
        links = self.case.elements
        for section, (letter, converters_of) in _DC_LINKS.items():
            for link in links[section]:
                for record, mva, running, volts in converters_of(link):
                    if bus := self._inject(record, letter, mva, running, link[0].text("ID")):
                        self.builder.facts.add_dc_terminal(bus)
                        if volts and bus not in self.terminals.set_point:
                            self._hold(bus, record, volts)
        self.builder.note_dc_lines(sum(len(links[section]) for section in _DC_LINKS))

    def _devices(self) -> None:
        in_series = 0
        for device in self.case.records("FACTS"):
            on, has_far_end = device.number("MODE", 1) != 0, device.bus("J", 0) != "0"
            carried = device.complex("PDES", "QDES") if has_far_end else 0
            bus = self._inject(device, "A", -carried, on)
            volts = device.number("VSET", 1) if device.number("SHMX", _NO_LIMIT) else 0
            if bus and volts > 0 and bus not in self.terminals.set_point:
                self._hold(bus, device, volts)
            if has_far_end:
                self._inject(device, "A", carried, on, field="J")
                in_series += 1
        if in_series:
            devices = counted(in_series, "series FACTS device")
            self.builder.note(f"Left out {devices}: like a DC line, its ends are injections.")
        for device in self.case.records("GNE"):
            count = device.code("NTERM", range(100), 1)
            self.mark(device.known_bus(f"BUS{number + 1}") for number in range(count))
            device.remark("A GNE device is not a branch, and its buses are injections")

    def _unknown_data(self) -> None:
        for what, numbers in self.case.unknown:
            buses = sorted(numbers & self.case.buses.keys(), key=int)
            self.mark(buses)
            self.mark(part for part, bus in self.yards.split_off.items() if bus in numbers)
            touched = f" The buses that it may name count as injections: {listing(buses, 5)}."
            self.builder.note(f"Did not read {what}.{touched if buses else ''}")

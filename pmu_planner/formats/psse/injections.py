"""What stands at the buses of a RAW file."""

from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.circuit import Terminals
from pmu_planner.formats.psse.records import Record
from pmu_planner.formats.psse.sections import RawFile
from pmu_planner.formats.psse.substations import Switchyards
from pmu_planner.wording import counted

_HOLDS_VOLTAGE, _SLACK = 2, 3


class Injections:
    def __init__(
        self, raw: RawFile, builder: GridBuilder, terminals: Terminals, yards: Switchyards
    ) -> None:
        self.raw, self.builder, self.terminals, self.yards = raw, builder, terminals, yards

    def read(self) -> None:
        self.builder.facts.knows_plants = self.builder.facts.knows_dc = True
        self._loads()
        self._generators()
        self._shunts()
        self._dc_lines()
        self._devices()

    def _inject(
        self, record: Record, kind: str, mva: complex, on: bool, name: str = "", field: str = "I"
    ) -> str | None:
        """Add an injection. Returns its bus if it is running and connected."""
        given = known_bus(self.builder, record, field)
        bus = self.yards.locate(given, kind, name or record.text("ID", "1"))
        self.builder.add_injection(bus or given, "device")
        if bus and on:
            self.terminals.power[bus] += mva / self.raw.base_mva
        return bus if on else None

    def _convert(self, record: Record, kind: str, mw: float, on: bool, name: str) -> None:
        if bus := self._inject(record, kind, mw, on, name):
            self.builder.facts.add_dc_terminal(bus)

    def _loads(self) -> None:
        for load in self.raw.records("load"):
            # A positive YQ is capacitive. Each part is taken at rated voltage.
            parts = [load.complex("PL", "QL"), load.complex("IP", "IQ")]
            parts.append(load.complex("YP", "YQ").conjugate())
            generation = load.complex("DGENP", "DGENQ")
            if any(parts) or generation:
                running = generation if load.number("DGENF") else 0
                self._inject(load, "L", running - sum(parts), load.in_service)
            else:
                known_bus(self.builder, load, "I")

    def _generators(self) -> None:
        buses = {record.bus("I"): record for record in self.raw.records("bus")}
        for unit in self.raw.records("generator"):
            if bus := self._inject(unit, "M", unit.complex("PG", "QG"), unit.in_service):
                self.builder.facts.add_capacity(bus, unit.number("PT"))
                own = buses[unit.bus("I")]
                kind = own.number("IDE", 1)
                # A unit that regulates a distant bus is held at the voltage that the file solved.
                local = unit.bus("IREG", 0) in ("0", unit.bus("I"))
                if kind in (_HOLDS_VOLTAGE, _SLACK):
                    self.terminals.set_point[bus] = (
                        unit.number("VS", 1) if local else own.number("VM", 1)
                    )
                if kind == _SLACK:
                    self.terminals.slack_degrees[bus] = own.number("VA")
        for motor in self.raw.records("induction machine"):
            self._inject(motor, "I", -motor.number("PSET"), motor.in_service)

    def _shunts(self) -> None:
        for section, kind in (("fixed shunt", "F"), ("switched shunt", "S")):
            for shunt in self.raw.records(section):
                given = known_bus(self.builder, shunt, "I")
                bus = self.yards.locate(given, kind, shunt.text("ID", "1"))
                mva = shunt.complex("GL", "BL") + 1j * shunt.number("BINIT")
                if bus and shunt.in_service:
                    self.terminals.shunt[bus] += mva / self.raw.base_mva

    def _dc_lines(self) -> None:
        """Each carries its scheduled power, without losses."""
        elements = self.raw.elements
        for head, rectifier, inverter in elements["two-terminal DC"]:
            mode, demand = head.number("MDC"), abs(head.number("SETVL"))
            mw = demand * head.number("VSCHD") / 1000 if mode == 2 else demand
            self._convert(rectifier, "D", -mw, mode != 0, head.text("ID"))
            self._convert(inverter, "D", mw, mode != 0, head.text("ID"))
        for head, *converters in elements["VSC DC"]:
            sets_power = [one.number("TYPE") == 2 for one in converters]
            mw = converters[sets_power[1]].number("DCSET") if any(sets_power) else 0
            for converter, own in zip(converters, sets_power, strict=True):
                on = head.number("MDC", 1) != 0
                self._convert(converter, "V", mw if own else -mw, on, head.text("ID"))
        for head, *records in elements["multi-terminal DC"]:
            for converter in records[: int(head.number("NCONV"))]:
                self._convert(converter, "N", 0, head.number("MDC") != 0, head.text("ID"))
        self.builder.note_dc_lines(
            sum(len(elements[key]) for key in elements if key.endswith("DC"))
        )

    def _devices(self) -> None:
        in_series = 0
        for device in self.raw.records("FACTS"):
            on, has_far_end = device.number("MODE", 1) != 0, device.bus("J", 0) != "0"
            carried = device.complex("PDES", "QDES") if has_far_end else 0
            self._inject(device, "A", -carried, on)
            if has_far_end:
                self._inject(device, "A", carried, on, field="J")
                in_series += 1
        if in_series:
            devices = counted(in_series, "series FACTS device")
            self.builder.note(f"Left out {devices}: like a DC line, its ends are injections.")
        for device in self.raw.records("GNE"):
            for bus in device.values[3 : 3 + int(device.number("NTERM", 1))]:
                self.builder.add_injection(bus, "GNE device")


def known_bus(builder: GridBuilder, record: Record, field: str) -> str:
    bus = record.bus(field)
    if bus not in builder:
        raise record.fault(f"bus {bus} is not in the bus data")
    return bus

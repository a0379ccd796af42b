"""What stands at the buses of a network: loads, generators, boundary lines and converters."""

import math

from pmu_planner.errors import listing
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.circuit import Terminals
from pmu_planner.formats.powsybl.buses import Buses
from pmu_planner.formats.powsybl.tables import BASE_MVA, Row, Tables
from pmu_planner.wording import counted

_NO_LIMIT = 9999
"""The importers write this many MW, or more, where a file gives a generator no maximum."""
_NO_INJECTION = {
    "BUSBAR_SECTION",
    "GROUND",
    "LINE",
    "TWO_WINDINGS_TRANSFORMER",
    "THREE_WINDINGS_TRANSFORMER",
}


def add_injections(
    tables: Tables, buses: Buses, builder: GridBuilder, terminals: Terminals
) -> None:
    injections = _Injections(tables, buses, builder, terminals)
    injections.add_loads()
    injections.add_generators()
    injections.add_compensators()
    injections.add_boundary_lines()
    injections.add_dc_lines()
    injections.add_the_rest()
    for row in tables.extension("slackTerminal").values():
        # A slack bus with no generator would feed power where the grid has no injection.
        if (bus := buses.of_view(row.bus_id)) in terminals.set_point:
            terminals.slack_degrees[bus] = 0


class _Injections:
    def __init__(
        self, tables: Tables, buses: Buses, builder: GridBuilder, terminals: Terminals
    ) -> None:
        self.tables, self.buses, self.builder, self.terminals = tables, buses, builder, terminals
        self._added: set[str] = set()
        self._view = tables.by_id("buses")
        builder.facts.knows_plants = builder.facts.knows_dc = True

    def _add(self, row: Row, noun: str, fed: complex) -> str | None:
        """An element that feeds this many MVA. Returns its bus, if it is connected."""
        self._added.add(row.id)
        for bus in self.buses.within_reach(row):
            self.builder.add_injection(bus, noun)
        if connected := self.buses.at(row):
            scale = self.tables.survey.scales.get(row.id, 1)
            self.terminals.power[connected] += scale * fed / BASE_MVA
        else:
            name = self.tables.name(row) if hasattr(row, "name") else row.id
            self.builder.leave_out(noun, "disconnected, but still counted as injection", name)
        return connected

    def _add_regulating(self, row: Row, noun: str, mw: float, mvar: float, on: bool) -> str | None:
        bus = self._add(row, noun, complex(mw, 0 if on else mvar))
        if bus and on:
            regulated = self._view.get(row.regulated_bus_id, row)
            target = row.target_v / self.buses.kv(regulated)
            # Our power flow has no remote control: the unit holds its own bus, as last solved.
            if row.regulated_bus_id != row.bus_id and abs(self.terminals.guess.get(bus, 0)) > 0:
                target = abs(self.terminals.guess[bus])
            self.terminals.set_point[bus] = target
        return bus

    def add_loads(self) -> None:
        # Also a load of zero: the importers make loads of motors and of equivalents too.
        for row in self.tables.rows("loads"):
            self._add(row, "load", -complex(row.p0, row.q0))

    def add_generators(self) -> None:
        unrated = []
        for row in self.tables.rows("batteries"):
            self._add(row, "battery unit", complex(*_targets(row)))
        for row in self.tables.rows("generators"):
            bus = self._add_regulating(row, "generator", *_targets(row), row.voltage_regulator_on)
            if self.tables.survey.scales.get(row.id, 1) < 0:
                continue  # A motor has no generating capacity.
            if bus and row.max_p < _NO_LIMIT:
                self.builder.facts.add_capacity(bus, row.max_p)
            elif bus:
                unrated.append(self.tables.name(row))
                rating = row.rated_s if row.rated_s < _NO_LIMIT else 0
                self.builder.facts.add_capacity(bus, max(rating, row.target_p))
        if unrated:
            self.builder.note(
                f"No maximum power is given for {counted(len(unrated), 'generator')}, so the "
                f"larger of rating and output counts as capacity: {listing(unrated, 5)}."
            )

    def add_compensators(self) -> None:
        for row in self.tables.rows("static_var_compensators"):
            holds = row.regulating and row.regulation_mode == "VOLTAGE"
            mvar = -row.target_q if row.regulating else 0
            self._add_regulating(row, "static var compensator", 0, mvar, holds)
        for row in self.tables.rows("shunt_compensators"):
            self._added.add(row.id)
            if bus := self.buses.at(row):
                self.terminals.shunt[bus] += complex(row.g, row.b) * self._base_ohms(row)
            else:
                self.builder.leave_out("shunt", "disconnected", self.tables.name(row))

    def _base_ohms(self, row: Row) -> float:
        return self.buses.kv(row) * self.buses.kv(row) / BASE_MVA

    def add_boundary_lines(self) -> None:
        rows = self.tables.rows("boundary_lines")
        self._added.update(row.id for row in rows)
        generation = self.tables.by_id("boundary_lines_generation")
        loose = [row for row in rows if not row.paired]
        for row in loose:
            drawn = complex(row.p0, row.q0)
            if unit := generation.get(row.id):
                drawn -= complex(*(part if math.isfinite(part) else 0 for part in _targets(unit)))
            # The far end is no bus of ours, so the line's losses are taken at its rated voltage.
            amperes = math.hypot(drawn.real, drawn.imag) / self.buses.kv(row)
            drawn += complex(row.r, row.x) * amperes * amperes
            if bus := self._add(row, "boundary line", -drawn):
                self.terminals.shunt[bus] += complex(row.g, row.b) * self._base_ohms(row)
        if names := [self.tables.name(row) for row in loose if self.buses.at(row)]:
            self.builder.note(
                f"Left out {counted(len(names), 'boundary line')} to outside the model, whose "
                f"bus has an injection instead: {listing(sorted(names), 5)}."
            )

    def add_dc_lines(self) -> None:
        vsc, lcc = (self.tables.by_id(f"{kind}_converter_stations") for kind in ("vsc", "lcc"))
        stations, lines = vsc | lcc, self.tables.rows("hvdc_lines")
        fed: dict[str, float] = {}
        for line in lines:
            ends = stations[line.converter_station1_id], stations[line.converter_station2_id]
            sender, receiver = (
                ends if line.converters_mode.startswith("SIDE_1_RECT") else ends[::-1]
            )
            if all(map(self.buses.at, ends)):
                sent = line.target_p * (1 - sender.loss_factor / 100)
                current = sent / (line.nominal_v or math.nan)
                arrived = (sent - line.r * current * current) * (1 - receiver.loss_factor / 100)
                fed |= {sender.id: -line.target_p, receiver.id: arrived}
        for key, row in stations.items():
            mw = fed.get(key, 0)
            if key in vsc:
                on = row.voltage_regulator_on
                bus = self._add_regulating(row, "DC converter", mw, row.target_q, on)
            else:
                mvar = -abs(mw) * math.tan(math.acos(min(abs(row.power_factor), 1)))
                bus = self._add(row, "DC converter", complex(mw, mvar))
            if bus:
                self.builder.facts.add_dc_terminal(bus)
        self.builder.note_dc_lines(len(lines) + len(self.tables.rows("dc_lines")))

    def add_the_rest(self) -> None:
        """The converters of detailed DC grids, and whatever a later pypowsybl may add.

        Their power follows from equations that our power flow lacks, so it stays unknown.
        """
        for element in sorted(self.tables.terminals.keys() - self._added):
            if (kind := self.tables.types[element]) in _NO_INJECTION:
                continue
            noun = kind.lower().replace("_", " ")
            for terminal in self.tables.terminals[element]:
                bus = self._add(terminal, noun, math.nan)
                if bus and kind.endswith("CONVERTER"):
                    self.builder.facts.add_dc_terminal(bus)


def _targets(row: Row) -> tuple[float, float]:
    return row.target_p, row.target_q

"""MATPOWER's own tables. The columns are those of its manual's appendix B."""

from itertools import compress

import numpy as np

from pmu_planner.formats import limits
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.circuit import TwoPort, phasor
from pmu_planner.formats.matpower import fubm
from pmu_planner.formats.matpower.fields import Fields, Table, label, rows_of
from pmu_planner.formats.matpower.matlab import Unknown
from pmu_planner.model import Branch, Bus
from pmu_planner.wording import counted

WIDTHS = {"bus": 10, "gen": 8, "branch": 11, "dcline": 7}
"""The columns that are needed."""
_FULL_WIDTHS = {"bus": (13, 17), "gen": (25,), "branch": (13, 14, 17, 21), "dcline": (23,)}
"""As entered, and with the results that a power flow or an optimal power flow appends.

Some of MATPOWER's own cases have a current rating as a branch's 14th column.
"""
_HOLDS_VOLTAGE, _SLACK, _ISOLATED = 2, 3, 4
_NO_LIMIT = 1e9
"""What pandapower writes for the capacity of an external grid."""


class Network:
    def __init__(self, builder: GridBuilder, fields: Fields) -> None:
        self.builder, self.fields = builder, fields
        self.bus, self.gen, self.branch, self.dc_line = (
            fields.table(name, width, required=name != "dcline") for name, width in WIDTHS.items()
        )
        limits.check_count(self.bus.height, limits.MAX_BUSES, "buses", builder.name)
        limits.check_count(self.branch.height, limits.MAX_BRANCHES, "branches", builder.name)
        base = fields.take("baseMVA")
        given = isinstance(base, np.ndarray) and base.size == 1 and base.item() > 0
        self.base_mva = float(np.asarray(base).item()) if given else np.nan
        self.ids = self.bus.ids(1)
        self.names = self._names()
        self.ends = list(zip(self.branch.ids(1), self.branch.ids(2), strict=True))
        self.terminals = builder.with_electrical_data()
        self.is_fubm = not fields.by_pandapower and fubm.applies(self.branch)
        self.not_ac: dict[str, str] = {}
        """The rows of the bus table that are no buses of the AC grid, with the reason."""
        if self.is_fubm:
            self.not_ac = dict.fromkeys(fubm.dc_buses(self.branch, self.ends), "of a DC grid")

    def read(self) -> None:
        self._read_buses()
        self._read_generators()
        self._read_dc_lines()
        self._read_branches()
        if self.is_fubm:
            self._read_fubm_converters()
        for table in (self.bus, self.gen, self.branch, self.dc_line):
            self._report_extra_columns(table)

    def inject(self, bus: str, element: str, power: complex = 0, converts: bool = False) -> None:
        """`power` is fed in, in MW and Mvar. `converts` marks a converter in service."""
        if bus not in self.not_ac:
            self.builder.add_injection(bus, element)
            if power:
                self.terminals.power[bus] += power / self.base_mva
            if converts:
                self.builder.facts.add_dc_terminal(bus)

    def _names(self) -> list[str]:
        names = self.fields.take("bus_name" if "bus_name" in self.fields.left else "bus_names")
        if names is None:
            return [""] * self.bus.height
        if not isinstance(names, Unknown) and len(rows := rows_of(names)) == self.bus.height:
            return [label(row[0]) for row in rows]
        self.builder.note("The bus names are left out: there is not one for each bus.")
        return [""] * self.bus.height

    def _read_buses(self) -> None:
        if (odd := ~np.isin(self.bus.column(2), range(1, 5))).any():
            self.builder.note(
                f"In {self.bus.rows(odd)}, the type is not 1, 2, 3 or 4. It was read as 1 (PQ)."
            )
        areas = {number: label(number) for number in set(self.bus.column(7).tolist())}
        rows = zip(self.ids, self.names, self.bus.numbers[:, :10].tolist(), strict=True)
        for bus, name, (_, kind, p, q, g, b, area, volts, degrees, kv) in rows:
            if bus in self.not_ac:
                self.builder.leave_out("bus", self.not_ac[bus], bus)
                continue
            unloaded = p == 0 and q == 0
            base_kv = kv if 0 < kv < np.inf else None
            self.builder.add_bus(Bus(bus, name, base_kv, unloaded), kind != _ISOLATED)
            self.builder.facts.areas[bus] = areas.get(area, "")
            self.terminals.guess[bus] = phasor(volts, degrees)
            if not unloaded:
                self.terminals.power[bus] = -complex(p, q) / self.base_mva
            if g or b:
                self.terminals.shunt[bus] = complex(g, b) / self.base_mva

    def _read_generators(self) -> None:
        kind_of = dict(zip(self.ids, self.bus.column(2).tolist(), strict=True))
        degrees = dict(zip(self.ids, self.bus.column(9).tolist(), strict=True))
        self.builder.facts.knows_plants = self.gen.width > 8 or not self.gen.height
        capacities = self.gen.column(9, default=np.nan).tolist()
        rows = zip(self.gen.ids(1), self.gen.numbers[:, :8].tolist(), capacities, strict=True)
        for bus, (_, p, q, _, _, set_point, _, status), capacity in rows:
            self.inject(bus, "generator", complex(p, q) if status > 0 else 0)
            if status > 0:
                if capacity < _NO_LIMIT:
                    self.builder.facts.add_capacity(bus, capacity)
                if kind_of[bus] in (_HOLDS_VOLTAGE, _SLACK):
                    self.terminals.set_point[bus] = set_point
                if kind_of[bus] == _SLACK:
                    self.terminals.slack_degrees[bus] = degrees[bus]

    def _read_dc_lines(self) -> None:
        self.builder.facts.knows_dc = True
        for end, sign in ((0, -1), (1, 1)):
            rows = zip(self.dc_line.ids(end + 1), self.dc_line.numbers.tolist(), strict=True)
            for bus, row in rows:
                power = complex(sign * row[3 + end], row[5 + end]) if row[2] > 0 else 0
                self.inject(bus, "DC line", power, converts=row[2] > 0)
        self.builder.note_dc_lines(self.dc_line.height)

    def _read_branches(self) -> None:
        statuses = self.branch.column(11)
        # MATPOWER's own functions disagree on a negative status.
        self.branch.require(statuses >= 0, "the status is not 0 or 1")
        if (odd := ~np.isin(statuses, (0, 1))).any():
            self.builder.note(
                f"In {self.branch.rows(odd)}, the status is not 0 or 1. It was read as in service."
            )
        # Some writers give every line a tap of 1 in place of 0. The grid is not one substation.
        no_tap = (0, 1) if self.branch.column(9).all() else (0,)
        rows = zip(self.ends, self.branch.numbers[:, [2, 3, 4, 8, 9, 10]].tolist(), strict=True)
        for (from_bus, to_bus), (r, x, b, tap, shift, status) in rows:
            if self.is_fubm and (from_bus in self.not_ac or to_bus in self.not_ac):
                continue
            charging = complex(0, b / 2)
            admittance, kind = TwoPort.pi(complex(r, x), charging, charging), "line"
            if tap not in no_tap or shift:
                admittance, kind = admittance.behind(phasor(tap or 1, shift)), "transformer"
            self.builder.add_branch(Branch(from_bus, to_bus, "", kind), status > 0, admittance)

    def _read_fubm_converters(self) -> None:
        converts = fubm.converters(self.branch)
        for ends, status in compress(zip(self.ends, self.branch.column(11), strict=True), converts):
            for bus in ends:
                self.inject(bus, "converter", converts=status > 0)
        self.note_converters(int(converts.sum()))

    def note_converters(self, count: int) -> None:
        if count:
            self.builder.note(
                f"Left out {counted(count, 'converter')} and the DC grid: a converter is not "
                "an AC branch, "
                "and its AC bus is an injection."
            )

    def _report_extra_columns(self, table: Table) -> None:
        if self.fields.by_pandapower or (table is self.branch and self.is_fubm):
            return
        widths = _FULL_WIDTHS[table.name]
        known = max(width for width in widths if width <= max(table.width, widths[0]))
        if table.numbers[:, known:].any():
            self.builder.note(
                f"The {table.name} table has values after column {known} that are not MATPOWER's. "
                "They were not read."
            )

"""MATPOWER cases, versions 1 and 2. The columns are those of its manual's appendix B."""

from collections.abc import Callable, Iterable

import numpy as np

from pmu_planner.arrays import Floats
from pmu_planner.errors import InputError, listing
from pmu_planner.formats import limits
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.circuit import TwoPort, phasor
from pmu_planner.formats.matpower.matlab import Unknown, Value, read_variables, run_script
from pmu_planner.formats.text import decode
from pmu_planner.model import Branch, Bus, Grid

_FIELDS = ("baseMVA", "bus", "gen", "branch", "dcline", "bus_name")
_UNREAD_FIELDS = ("bus3p", "line3p", "xfmr3p", "buslink", "busdc", "convdc", "tcsc", "vsc")
"""Extensions that hold more of the network. A case that fills them would be misread."""

_WIDTHS = {"bus": 10, "gen": 8, "branch": 11, "dcline": 7}
_HOLDS_VOLTAGE, _SLACK, _ISOLATED = 2, 3, 4

Field = Callable[[str], Value | Unknown | None]


def read_matpower(data: bytes, name: str, title: str | None = None) -> Grid:
    text, notes = decode(data, name)
    workspace = run_script(text)
    if isinstance(workspace, Unknown):
        raise _refusal(workspace, name)
    if len(workspace.outputs) == 1:
        prefix = f"{workspace.outputs[0]}."
    else:
        # A struct that was set whole has no fields left, but its fault must come out.
        whole = ["mpc.bus"] if "mpc" in workspace.variables else []
        prefix = _prefix([*workspace.variables, *whole], name)
    builder = GridBuilder(name, "a MATPOWER case", title)
    builder.note(*notes)
    later = sorted(line for field in _WIDTHS for line in workspace.lines[prefix + field][1:])
    if later:
        lines = f"line{'s' * (len(later) > 1)} {listing(map(str, later))}"
        builder.note(f"Applied the MATLAB that changes the tables, on {lines}.")
    return _grid_from_case(builder, lambda field: workspace.get(prefix + field))


def read_mat_file(data: bytes, name: str) -> Grid:
    variables = read_variables(data, name, _FIELDS + _UNREAD_FIELDS)
    prefix = _prefix(variables, name)
    builder = GridBuilder(name, "a MATPOWER case")
    return _grid_from_case(builder, lambda field: variables.get(prefix + field))


def _prefix(variables: Iterable[str], name: str) -> str:
    """The name of the case's struct with its dot. Version 1 has no struct."""
    structs = [known.removesuffix(".bus") for known in variables if known.endswith(".bus")]
    if "mpc" in structs:
        return "mpc."
    if len(structs) > 1:
        raise InputError(f"{name} holds several cases, {listing(structs)}: call one of them mpc.")
    return f"{structs[0]}." if structs else ""


def _refusal(fault: Unknown, name: str) -> InputError:
    remedy = " Save the finished case with MATPOWER's savecase."
    beyond_us = fault.cause.endswith(("not supported", "not known"))
    return InputError(f"{name}, line {fault.line}: {fault.cause}.{remedy * beyond_us}")


def _grid_from_case(builder: GridBuilder, field: Field) -> Grid:
    """`field` gives each of `_FIELDS` and `_UNREAD_FIELDS`, or `None` where the case has none."""
    case = _Case(builder, field)
    case.read_buses()
    case.read_generators()
    case.read_capacities()
    case.read_dc_lines()
    case.read_branches()
    return builder.build()


def _is_filled(value: Value | Unknown | None) -> bool:
    return value is not None and len(value) > 0


class _Case:
    def __init__(self, builder: GridBuilder, field: Field) -> None:
        self.builder, self.field, self.name = builder, field, builder.name
        self.bus, self.gen, self.branch, self.dc_line = map(self._table, _WIDTHS)
        limits.check_count(len(self.bus), limits.MAX_BUSES, "buses", self.name)
        limits.check_count(len(self.branch), limits.MAX_BRANCHES, "branches", self.name)
        if unread := [name for name in _UNREAD_FIELDS if _is_filled(field(name))]:
            raise InputError(f"{self.name} has {listing(unread)}: these extensions are not read.")
        base = field("baseMVA")
        given = isinstance(base, np.ndarray) and base.size == 1 and base.item() > 0
        self.base_mva = float(np.asarray(base).item()) if given else np.nan
        self.ids = self._ids(self.bus[:, 0], "bus")
        self.terminals = builder.with_electrical_data()

    def _table(self, table: str) -> Floats:
        value, width = self.field(table), _WIDTHS[table]
        if isinstance(value, Unknown):
            raise _refusal(value, self.name)
        if value is None and table == "dcline":
            return np.empty((0, width))
        if not isinstance(value, np.ndarray):
            raise InputError(
                f"{self.name} is cut off or no MATPOWER case: it has no {table} table."
            )
        if value.size and value.shape[1] < width:
            raise InputError(
                f"{self.name}: the {table} table has {value.shape[1]} columns, and needs {width}."
            )
        return value[:, :width].astype(float) if value.size else np.empty((0, width))

    def _require(self, valid: np.ndarray, table: str, fault: str) -> None:
        if not valid.all():
            rows = listing(map(str, np.flatnonzero(~valid) + 1), 3)
            raise InputError(f"{self.name}: in row {rows} of the {table} table, {fault}.")

    def _ids(self, column: Floats, table: str) -> list[str]:
        whole = (np.abs(column) < 2**53) & (column == np.floor(column))
        self._require(whole, table, "a bus number is not a whole number")
        return list(map(str, column.astype(np.int64).tolist()))

    def _names(self) -> list[str]:
        names = self.field("bus_name")
        if isinstance(names, list) and len(names) == len(self.bus):
            return [" ".join(name.split()) for name in names]
        if names is not None:
            self.builder.note("The bus names are left out: there is not one for each bus.")
        return [""] * len(self.bus)

    def read_buses(self) -> None:
        self._require(np.isin(self.bus[:, 1], range(1, 5)), "bus", "the type is not 1, 2, 3 or 4")
        rows = zip(self.ids, self._names(), self.bus.tolist(), strict=True)
        for bus, name, (_, kind, p, q, g, b, area, volts, degrees, kv) in rows:
            if area == area:
                self.builder.facts.areas[bus] = f"{area:.15g}"
            unloaded = p == 0 and q == 0
            base_kv = kv if 0 < kv < np.inf else None
            self.builder.add_bus(Bus(bus, name, base_kv, unloaded), kind != _ISOLATED)
            self.terminals.guess[bus] = phasor(volts, degrees)
            if not unloaded:
                self.terminals.power[bus] = -complex(p, q) / self.base_mva
            if g or b:
                self.terminals.shunt[bus] = complex(g, b) / self.base_mva

    def read_generators(self) -> None:
        kind_of = dict(zip(self.ids, self.bus[:, 1].tolist(), strict=True))
        degrees = dict(zip(self.ids, self.bus[:, 8].tolist(), strict=True))
        rows = zip(self._ids(self.gen[:, 0], "gen"), self.gen.tolist(), strict=True)
        for bus, (_, p, q, _, _, set_point, _, status) in rows:
            self.builder.add_injection(bus, "generator")
            if status > 0:
                self.terminals.power[bus] += complex(p, q) / self.base_mva
                if kind_of[bus] in (_HOLDS_VOLTAGE, _SLACK):
                    self.terminals.set_point[bus] = set_point
                if kind_of[bus] == _SLACK:
                    self.terminals.slack_degrees[bus] = degrees[bus]

    def read_capacities(self) -> None:
        table = np.asarray(self.field("gen"))
        self.builder.facts.knows_plants = not table.size or table.shape[1] > 8
        if table.size and table.shape[1] > 8:
            for bus, (status, most) in zip(
                self._ids(table[:, 0], "gen"), table[:, 7:9].tolist(), strict=True
            ):
                if status > 0 and most < 1e9:
                    self.builder.facts.add_capacity(bus, most)

    def read_dc_lines(self) -> None:
        self.builder.facts.knows_dc = True
        for end, sign in ((0, -1), (1, 1)):
            buses = self._ids(self.dc_line[:, end], "dcline")
            for bus, row in zip(buses, self.dc_line.tolist(), strict=True):
                self.builder.add_injection(bus, "DC line")
                if row[2] > 0:
                    self.builder.facts.add_dc_terminal(bus)
                    power = complex(sign * row[3 + end], row[5 + end])
                    self.terminals.power[bus] += power / self.base_mva
        self.builder.note_dc_lines(len(self.dc_line))

    def read_branches(self) -> None:
        self._require(np.isin(self.branch[:, 10], (0, 1)), "branch", "the status is not 0 or 1")
        ends = [self._ids(self.branch[:, end], "branch") for end in (0, 1)]
        rows = self.branch[:, [2, 3, 4, 8, 9, 10]].tolist()
        # Some writers give every line a tap of 1 in place of 0. The grid is not one substation.
        no_tap = (0, 1) if self.branch[:, 8].all() else (0,)
        for from_bus, to_bus, (r, x, b, tap, shift, status) in zip(*ends, rows, strict=True):
            charging = complex(0, b / 2)
            admittance, kind = TwoPort.pi(complex(r, x), charging, charging), "line"
            if tap not in no_tap or shift:
                admittance, kind = admittance.behind(phasor(tap or 1, shift)), "transformer"
            self.builder.add_branch(Branch(from_bus, to_bus, "", kind), status == 1, admittance)

"""The grid of a pandapower network: its switches, lines and transformers."""

from collections.abc import Sequence

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.builder import GridBuilder, Winding
from pmu_planner.formats.circuit import TwoPort
from pmu_planner.formats.pandapower import leftovers, models
from pmu_planner.formats.pandapower.buses import Buses, Relabel
from pmu_planner.formats.pandapower.injections import add_injections
from pmu_planner.formats.pandapower.models import SIDES, if_possible
from pmu_planner.formats.pandapower.tables import Net, Row
from pmu_planner.model import Branch, Grid

MAX_PARALLEL = 1000

_SWITCHED_TABLE = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_SERIES = {
    "line": ("line", models.line),
    "impedance": ("impedance", models.impedance),
    "tcsc": ("impedance", models.series_capacitor),
}


def grid_from_net(net: Net, title: str | None = None, relabel: Relabel | None = None) -> Grid:
    """`relabel` may change each bus's id and description as it is read."""
    builder = GridBuilder(net.name, "a pandapower network", title)
    newer = leftovers.newer_format(net)
    builder.note(*newer)
    try:
        return _read(net, builder, relabel)
    except InputError as error:
        if newer:
            raise InputError(" ".join((str(error), *newer))) from None
        raise


def _read(net: Net, builder: GridBuilder, relabel: Relabel | None) -> Grid:
    reader = _Reader(net, builder, Buses(net, builder, relabel))
    add_injections(net, reader.buses, builder, reader.terminals)
    reader.read_switches()
    reader.read_series_branches()
    reader.read_transformers()
    reader.read_three_winding_transformers()
    reader.report_odd_switches()
    leftovers.report(net, reader.buses, builder)
    return builder.build()


class _Reader:
    def __init__(self, net: Net, builder: GridBuilder, buses: Buses) -> None:
        self.net, self.builder, self.buses = net, builder, buses
        self.terminals = builder.with_electrical_data()
        self.open_at: dict[tuple[str, str], set[str]] = {}
        """The buses at which a branch has an open switch, by its table and index."""

    def read_switches(self) -> None:
        for row in self.net.rows("switch"):
            kind, closed = row.text("et"), row.flag("closed")
            if closed and kind in _SWITCHED_TABLE:
                continue
            bus = self.buses.at(row)
            if kind == "b" and closed:
                self.builder.join(bus, self.buses.at(row, "element"))
            elif kind == "b":
                label = f"{bus} to {self.buses.at(row, 'element')}"
                self.builder.leave_out("bus-bus switch", "standing open", label)
            elif kind not in _SWITCHED_TABLE:
                raise InputError(f"{row}: et is '{kind}', not b, l, t or t3.")
            elif not row.text("element"):
                raise InputError(f"{row} is open, but its element is empty.")
            else:
                branch = _SWITCHED_TABLE[kind], row.text("element")
                self.open_at.setdefault(branch, set()).add(bus)

    def report_odd_switches(self) -> None:
        switches = self.net.rows("switch")
        if odd := [
            s.index for s in switches if s.flag("closed") and not s.flag("in_service", True)
        ]:
            self.builder.note(
                "As in pandapower, a closed switch counts even if it is marked as out of service. "
                f"Open it to separate its two ends: index {listing(odd, 5)}."
            )
        tables = _SWITCHED_TABLE.values()
        branches = {(table, row.index) for table in tables for row in self.net.rows(table)}
        for table, index in sorted(self.open_at.keys() - branches):
            self.builder.leave_out("open switch", "on no branch of the file", f"{table} {index}")

    def _closed_ends(self, table: str, row: Row, ends: Sequence[str]) -> list[bool]:
        open_at = self.open_at.get((table, row.index), set())
        if open_at.issubset(ends):
            return [end not in open_at for end in ends]
        if len(ends) > 2:
            raise InputError(f"{row} has an open switch at a bus that is not one of its own.")
        # As in pandapower, any open switch takes out the branch that it names.
        return [False, False]

    def read_series_branches(self) -> None:
        for table, (kind, model) in _SERIES.items():
            for row in self.net.rows(table):
                ends = self.buses.at(row, "from_bus"), self.buses.at(row, "to_bus")
                admittance = if_possible(model, self.net, row, self.buses.kv[ends[0]])
                self._add(table, row, Branch(*ends, row.text("name"), kind), admittance)

    def read_transformers(self) -> None:
        for row in self.net.rows("trafo"):
            ends = self.buses.at(row, "hv_bus"), self.buses.at(row, "lv_bus")
            admittance = if_possible(
                models.transformer, self.net, row, *map(self.buses.kv.get, ends)
            )
            self._add("trafo", row, Branch(*ends, row.text("name"), "transformer"), admittance)

    def _add(self, table: str, row: Row, branch: Branch, admittance: TwoPort | None) -> None:
        circuits = row.number("parallel", 1)
        if not 1 <= circuits <= MAX_PARALLEL:
            raise InputError(
                f"{row}: parallel is '{row.text('parallel')}', not 1 to {MAX_PARALLEL}."
            )
        in_service = row.in_service
        closed = self._closed_ends(table, row, branch[:2])
        if in_service and not all(closed):
            self.builder.leave_out_branch(branch, "behind an open switch")
            if admittance and any(closed):
                # It is still charged from the other end.
                seen = admittance if closed[0] else admittance.turned()
                self.terminals.shunt[branch[closed.index(True)]] += circuits * seen.open_ended()
            return
        for _ in range(int(circuits) if in_service else 1):
            self.builder.add_branch(branch, in_service, admittance)

    def read_three_winding_transformers(self) -> None:
        for row in self.net.rows("trafo3w"):
            windings = []
            ends = [self.buses.at(row, f"{side}_bus") for side in SIDES]
            closed_ends = self._closed_ends("trafo3w", row, ends)
            for side, bus, closed in zip(SIDES, ends, closed_ends, strict=True):
                admittance = if_possible(models.winding, self.net, row, side, self.buses.kv[bus])
                windings.append(Winding(bus, closed and row.in_service, admittance))
            centre = self.builder.add_star(row.index, row.text("name"), windings)
            for _, in_service, admittance in windings:
                if centre and admittance and not in_service:
                    self.terminals.shunt[centre] += admittance.turned().open_ended()

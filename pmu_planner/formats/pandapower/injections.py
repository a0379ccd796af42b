"""What stands at the buses of a pandapower network."""

import math

from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.circuit import Terminals, phasor
from pmu_planner.formats.pandapower.buses import Buses
from pmu_planner.formats.pandapower.tables import Net, Row

NO_LIMIT = 1e9
"""What pandapower writes for a unit whose power has no limit."""

_LOADS = ("load", "asymmetric_load")
_SIGNS = {
    **dict.fromkeys((*_LOADS, "storage", "motor", "ward", "xward"), -1),
    **dict.fromkeys(("sgen", "asymmetric_sgen", "gen"), 1),
}
_CONTROLLED = ("svc", "ssc", "vsc", "vsc_stacked", "vsc_bipolar")
"""Their current is set by a controller, so it is never known to be zero."""


def add_injections(net: Net, buses: Buses, builder: GridBuilder, terminals: Terminals) -> None:
    for table, sign in _SIGNS.items():
        for row in net.rows(table):
            bus, power = buses.at(row), _power(row, table)
            if power or table not in _LOADS:
                builder.add_injection(bus, table)
            if row.in_service:
                terminals.power[bus] += sign * power * row.number("scaling", 1) / net.base_mva
            if row.in_service and table.endswith("ward"):
                terminals.shunt[bus] += row.complex("pz_mw", "qz_mvar").conjugate() / net.base_mva
    for table in _CONTROLLED:
        for row in net.rows(table):
            builder.add_injection(buses.at(row), table)
            if "vsc" in table and row.flag("in_service", True):
                builder.facts.add_dc_terminal(buses.at(row))
    _add_capacities(net, buses, builder)
    _add_dc_lines(net, buses, builder, terminals)
    _add_sources(net, buses, builder, terminals)
    _add_shunts(net, buses, terminals)
    for row in net.rows("res_bus"):
        if bus_id := buses.find(row.index):
            terminals.guess[bus_id] = phasor(row.number("vm_pu"), row.number("va_degree"))


def _power(row: Row, table: str) -> complex:
    """In MW and Mvar, before scaling."""
    if table.startswith("asymmetric"):
        return sum(row.complex(f"p_{phase}_mw", f"q_{phase}_mvar") for phase in "abc")
    if table.endswith("ward"):
        return row.complex("ps_mw", "qs_mvar")
    if table == "motor":
        efficiency, cosine = row.number("efficiency_percent", 100), row.number("cos_phi", 1)
        if not (efficiency > 0 and 0 < cosine <= 1):
            return math.nan
        watts = row.number("pn_mech_mw") * row.number("loading_percent", 100) / efficiency
        return watts * complex(1, math.tan(math.acos(cosine)))
    return row.complex("p_mw", "q_mvar")


def _add_capacities(net: Net, buses: Buses, builder: GridBuilder) -> None:
    builder.facts.knows_plants = True
    for table in ("gen", "sgen", "asymmetric_sgen", "ext_grid"):
        for row in net.rows(table):
            most = row.number("max_p_mw")
            if not most < NO_LIMIT and table != "ext_grid" and not net.rates_every_unit:
                most = max(row.number("sn_mva", 0), _power(row, table).real)
            if row.in_service:
                builder.facts.add_capacity(buses.at(row), most if most < NO_LIMIT else 0)


def _add_sources(net: Net, buses: Buses, builder: GridBuilder, terminals: Terminals) -> None:
    for table in ("gen", "ext_grid"):
        for row in net.rows(table):
            bus = buses.at(row)
            builder.add_injection(bus, table)
            if row.in_service:
                terminals.set_point[bus] = row.number("vm_pu", 1)
                if table == "ext_grid" or row.flag("slack", False):
                    terminals.slack_degrees[bus] = row.number("va_degree", 0)


def _add_dc_lines(net: Net, buses: Buses, builder: GridBuilder, terminals: Terminals) -> None:
    rows = net.rows("dcline")
    builder.facts.knows_dc = True
    for row in rows:
        sent = row.number("p_mw", 0)
        kept = 1 - row.number("loss_percent", 0) / 100
        powers = (-abs(sent), abs(sent) * kept - row.number("loss_mw", 0))
        for end, power in zip(("from", "to")[:: 1 if sent > 0 else -1], powers, strict=True):
            bus = buses.at(row, f"{end}_bus")
            builder.add_injection(bus, "DC line")
            if row.in_service:
                builder.facts.add_dc_terminal(bus)
                terminals.power[bus] += power / net.base_mva
                terminals.set_point[bus] = row.number(f"vm_{end}_pu", 1)
    builder.note_dc_lines(len(rows) + len(net.rows("line_dc")))


def _add_shunts(net: Net, buses: Buses, terminals: Terminals) -> None:
    for row in net.rows("shunt"):
        bus = buses.at(row)
        if row.in_service:
            ratio = buses.kv[bus] / (row.number("vn_kv", buses.kv[bus]) or math.nan)
            drawn = row.complex("p_mw", "q_mvar") * row.number("step", 1) * ratio * ratio
            terminals.shunt[bus] += drawn.conjugate() / net.base_mva

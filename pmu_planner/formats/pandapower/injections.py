"""What stands at the buses of a pandapower network."""

import math
import re

from pmu_planner.errors import listing
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.circuit import Terminals, phasor
from pmu_planner.formats.pandapower.buses import Buses
from pmu_planner.formats.pandapower.tables import CONVERTERS, Net, Row

NO_LIMIT = 1e9
"""What pandapower writes for a unit whose power has no limit."""

_LOADS = ("load", "asymmetric_load")
_SIGNS = {
    **dict.fromkeys((*_LOADS, "storage", "motor", "ward", "xward"), -1),
    **dict.fromkeys(("sgen", "asymmetric_sgen", "gen"), 1),
}
_CONTROLLED = ("svc", "ssc", *CONVERTERS)
"""Their current is set by a controller, so it is never known to be zero."""


def add_injections(net: Net, buses: Buses, builder: GridBuilder, terminals: Terminals) -> None:
    steered = _steered_loads(net)
    for table, sign in _SIGNS.items():
        for row in net.rows(table):
            bus, power = buses.at(row), _power(row, table)
            if table not in _LOADS or power or table in steered or _has_range(row):
                builder.add_injection(bus, table)
            if _runs(row):
                terminals.power[bus] += sign * power * row.number("scaling", 1) / net.base_mva
            if _runs(row) and table.endswith("ward"):
                terminals.shunt[bus] += row.power("pz_mw", "qz_mvar").conjugate() / net.base_mva
    for table in _CONTROLLED:
        for row in net.rows(table):
            builder.add_injection(buses.at(row), table)
            if table in CONVERTERS and _runs(row):
                builder.facts.add_dc_terminal(buses.at(row))
    _add_capacities(net, buses, builder)
    _add_dc_lines(net, buses, builder, terminals)
    _add_sources(net, buses, builder, terminals)
    _add_shunts(net, buses, terminals)
    _note_unclear_states(net, builder)
    for row in net.rows("res_bus"):
        if bus_id := buses.find(row.index):
            terminals.guess[bus_id] = phasor(row.number("vm_pu"), row.number("va_degree"))


def _steered_loads(net: Net) -> set[str]:
    """The tables of loads that a controller writes to, so that a zero in them may not last."""
    controllers = (row.get("object") for row in net.rows("controller"))
    # In a file a controller is text, which is searched and never built.
    targets = " ".join(str(getattr(one, "element", one)) for one in controllers)
    return {table for table in _LOADS if re.search(rf"\b{table}\b", targets)}


def _has_range(load: Row) -> bool:
    limits = ("min_p_mw", "max_p_mw", "min_q_mvar", "max_q_mvar")
    return load.flag("controllable", False) and any(load.number(limit, 0) for limit in limits)


def _note_unclear_states(net: Net, builder: GridBuilder) -> None:
    """These are injections whether or not they run, so only the power flow needs to know."""
    unclear = [
        f"{table} {row.index}"
        for table in (*_SIGNS, *_CONTROLLED, "ext_grid", "dcline", "shunt")
        for row in net.rows(table)
        if row.flag("in_service", True) != row.flag("in_service", False)
    ]
    if unclear:
        builder.note(f"Taken as in service, since the file does not say: {listing(unclear, 5)}.")


def _runs(row: Row) -> bool:
    return row.flag("in_service", True)


def _power(row: Row, table: str) -> complex:
    """In MW and Mvar, before scaling."""
    if table.startswith("asymmetric"):
        return sum(row.power(f"p_{phase}_mw", f"q_{phase}_mvar") for phase in "abc")
    if table.endswith("ward"):
        return row.power("ps_mw", "qs_mvar")
    if table == "motor":
        efficiency, cosine = row.number("efficiency_percent", 100), row.number("cos_phi", 1)
        if not (efficiency > 0 and 0 < cosine <= 1):
            return math.nan
        watts = row.number("pn_mech_mw") * row.number("loading_percent", 100) / efficiency
        return watts * complex(1, math.tan(math.acos(cosine)))
    return row.power("p_mw", "q_mvar")


def _add_capacities(net: Net, buses: Buses, builder: GridBuilder) -> None:
    builder.facts.knows_plants = True
    for table in ("gen", "sgen", "asymmetric_sgen", "ext_grid"):
        for row in net.rows(table):
            most = row.number("max_p_mw")
            if not most < NO_LIMIT and table != "ext_grid" and not net.rates_every_unit:
                most = max(row.number("sn_mva", 0), _power(row, table).real)
            if _runs(row):
                builder.facts.add_capacity(buses.at(row), most if most < NO_LIMIT else 0)


def _add_sources(net: Net, buses: Buses, builder: GridBuilder, terminals: Terminals) -> None:
    for table in ("gen", "ext_grid"):
        for row in net.rows(table):
            bus = buses.at(row)
            builder.add_injection(bus, table)
            if _runs(row):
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
            if _runs(row):
                builder.facts.add_dc_terminal(bus)
                terminals.power[bus] += power / net.base_mva
                terminals.set_point[bus] = row.number(f"vm_{end}_pu", 1)
    builder.note_dc_lines(len(rows) + len(net.rows("line_dc")))


def _add_shunts(net: Net, buses: Buses, terminals: Terminals) -> None:
    for row in net.rows("shunt"):
        bus = buses.at(row)
        if _runs(row):
            ratio = buses.kv[bus] / (row.number("vn_kv", buses.kv[bus]) or math.nan)
            drawn = row.power("p_mw", "q_mvar") * row.number("step", 1) * ratio * ratio
            terminals.shunt[bus] += drawn.conjugate() / net.base_mva

"""The tables that PowerModels, PowerModelsACDC, MatACDC and pandapower add to a case."""

import numpy as np

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.matpower.fields import Table, label, rows_of
from pmu_planner.formats.matpower.matlab import Unknown
from pmu_planner.formats.matpower.network import Network
from pmu_planner.formats.pandapower.models import if_possible, thyristor_controlled
from pmu_planner.model import Branch

_CONVERTERS = ("convdc", "dcconv", "conv_dc")
_DC_BUSES = ("busdc", "dcbus")
_THREE_PHASE = ("bus3p", "line3p", "xfmr3p", "buslink", "load3p", "gen3p", "shunt3p")
_CONTROLLERS = {"svc": 6, "ssc": 6, "vsc": 13}
"""pandapower's, each with the column of its status."""
TABLES = ("switch", "storage", *_CONVERTERS, *_DC_BUSES, *_CONTROLLERS, "tcsc", *_THREE_PHASE)

_MATACDC_WIDTHS = (20, 24)
_SUBSTATION_FIELDS = ("bus_substation", "bus_sub", "bus2sub")
_AREA_NAME_FIELDS = ("area_name", "area_names", "areas_name")


def read(network: Network) -> None:
    fields = network.fields
    taken = {table: fields.take(table) for table in _THREE_PHASE}
    if filled := [table for table, value in taken.items() if value is not None and len(value)]:
        raise InputError(f"{fields.name} has {listing(filled)}: three-phase networks are not read.")
    _read_switches(network)
    _read_storage(network)
    _read_converters(network)
    _read_groupings(network)
    if fields.by_pandapower:
        _read_pandapower(network)


def _read_switches(network: Network) -> None:
    table = network.fields.table("switch", 2)
    # The rating, which stands before the status, is optional.
    state = table.column(5, "state")
    status = table.column(min(max(table.width, 6), 7), "status", default=1)
    table.require(
        np.isin(state, (0, 1)) & np.isin(status, (0, 1)), "the state or status is not 0 or 1"
    )
    rows = zip(table.ids(1, "f_bus"), table.ids(2, "t_bus"), state * status, strict=True)
    for one, other, closed in rows:
        if closed:
            network.builder.join(one, other)
        else:
            network.builder.leave_out("switch", "standing open", f"{one} to {other}")


def _read_storage(network: Network) -> None:
    table = network.fields.table("storage", 1)
    drawn = np.zeros(table.height, complex)
    if table.headings or table.width >= 17:  # Earlier releases gave no power.
        drawn = table.column(2, "ps", default=0) + 1j * table.column(3, "qs", default=0)
    running = table.column(min(table.width, 17), "status", default=1) > 0
    for bus, power, on in zip(table.ids(1, "storage_bus", "bus"), drawn, running, strict=True):
        network.inject(bus, "storage unit", -power if on else 0)


def _read_converters(network: Network) -> None:
    tables = [network.fields.table(name, 1) for name in _DC_BUSES]
    dc_buses = max(tables, key=lambda table: table.height)
    for name in _CONVERTERS:
        table = network.fields.table(name, 2)
        if not table.height:
            continue
        if _is_matacdc(table, dc_buses):
            buses, places = _ac_buses_by_dc_bus(table, dc_buses), (4, 5, 16)
        else:
            # The layout called `conv_dc` has the number of the AC grid after the AC bus.
            places = (6, 7, 18) if name == "conv_dc" else (5, 6, 22)
            buses = table.ids(2, "busac_i")
        p, q, status = (
            table.column(place, heading, default=default)
            for place, heading, default in zip(
                places, ("p_g", "q_g", "status"), (0, 0, 1), strict=True
            )
        )
        for bus, power, on in zip(buses, p + 1j * q, status != 0, strict=True):
            network.inject(bus, "converter", power if on else 0, converts=on)
        network.note_converters(table.height)
    if _has_ac_column(dc_buses) and not any(map(network.fields.heights.get, _CONVERTERS)):
        for bus in set(dc_buses.ids(2, "busac_i")) - {"0"}:
            network.inject(bus, "DC bus")


def _has_ac_column(dc_buses: Table) -> bool:
    return "busac_i" in dc_buses.headings if dc_buses.headings else dc_buses.width == 9


def _is_matacdc(converters: Table, dc_buses: Table) -> bool:
    """MatACDC has a converter's AC bus in the table of DC buses, and the others in its own row."""
    if converters.headings:
        return "busac_i" not in converters.headings and _has_ac_column(dc_buses)
    if _has_ac_column(dc_buses) and converters.width in _MATACDC_WIDTHS:
        return True
    if converters.width < 26 and (_has_ac_column(dc_buses) or not dc_buses.height):
        raise InputError(
            f"{converters.file}: the columns of the {converters.name} table are not clear. Name "
            "them in a line above it: %column_names% busdc_i busac_i ..."
        )
    return False


def _ac_buses_by_dc_bus(converters: Table, dc_buses: Table) -> list[str]:
    ac_bus = dict(zip(dc_buses.ids(1, "busdc_i"), dc_buses.ids(2, "busac_i"), strict=True))
    own = converters.ids(1, "busdc_i")
    converters.require(np.isin(own, list(ac_bus)), f"the DC bus is not in {dc_buses.name}")
    return [ac_bus[bus] for bus in own]


def _read_groupings(network: Network) -> None:
    """MATPOWER has no field for substations or for the names of areas, but users add them."""
    fields, facts = network.fields, network.builder.facts
    areas = fields.take("areas")
    numbers = sorted(set(facts.areas.values()) - {""}, key=float)
    if isinstance(areas, np.ndarray) and areas.size:
        numbers = list(map(label, areas[:, 0].tolist()))
    for names, keys, into in (
        (_SUBSTATION_FIELDS, network.ids, facts.substations),
        (_AREA_NAME_FIELDS, numbers, facts.area_names),
    ):
        for name in names:
            value = fields.left.get(name)
            if value is not None and not isinstance(value, Unknown):
                entries = [label(entry) for row in rows_of(value) for entry in row]
                if len(entries) == len(keys):
                    into.update(zip(keys, entries, strict=True))
                    fields.take(name)


def _offset(network: Network) -> int:
    """`to_mpc` counts buses from 1 in MATPOWER's tables, but still from 0 in pandapower's own."""
    return int("0" not in network.ids)


def set_aside_internal_buses(network: Network) -> None:
    """pandapower's power flow gives each converter a bus of its own, which no branch reaches."""
    if network.fields.by_pandapower:
        reached = {bus for ends in network.ends for bus in ends}
        for name in ("ssc", "vsc"):
            value = network.fields.left.get(name)
            if isinstance(value, np.ndarray) and value.shape[1] > 1:
                inner = set(map(label, (value[:, 1] + _offset(network)).tolist())) - reached
                network.not_ac.update(dict.fromkeys(inner, "inside a converter"))


def _read_pandapower(network: Network) -> None:
    offset = _offset(network)
    for name, status in _CONTROLLERS.items():
        table = network.fields.table(name, 1)
        running = table.column(status, default=1) > 0
        for bus, on in zip(table.ids(1, offset=offset), running, strict=True):
            network.inject(bus, name, converts=on and name == "vsc")
    network.note_converters(network.fields.heights["vsc"])
    table = network.fields.table("tcsc", 7)
    ends = (table.ids(end, offset=offset) for end in (1, 2))
    for one, other, (x_l, x_c, _, angle, status) in zip(
        *ends, table.numbers[:, 2:7].tolist(), strict=True
    ):
        admittance = if_possible(thyristor_controlled, x_l, x_c, angle)
        network.builder.add_branch(Branch(one, other, "", "impedance"), status > 0, admittance)

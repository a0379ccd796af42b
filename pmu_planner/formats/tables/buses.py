"""Buses from named values: the columns of a bus table, or the attributes of a graph's nodes."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.facts import distinct_names
from pmu_planner.formats.tables.cells import (
    is_missing,
    lookalikes,
    one_spelling,
    read_flag,
    whole_number,
)
from pmu_planner.formats.tables.csv_file import unprotect
from pmu_planner.formats.tables.numbers import NumberColumn
from pmu_planner.formats.tables.service import SERVICE_NAMES, in_service, says_in_service, says_out
from pmu_planner.formats.tables.sheets import DATE, is_error_value
from pmu_planner.model import Bus
from pmu_planner.wording import counted

Value = TypeVar("Value")

ZERO_INJECTION_NAMES = "zeroinjection zeroinjectionbus iszeroinjection zeroinj zib zi"
BUS_NAMES = {
    "name": "name busname label nodename description",
    "kv": "kv basekv vnkv baskv voltagekv nominalkv kvbase nomkv vnom unkv nominalvoltage "
    "nominalvoltagekv basevoltage basevoltagekv voltagelevel voltagelevelkv voltage",
    "x": "x xcoord xcoordinate lon lng long longitude easting",
    "y": "y ycoord ycoordinate lat latitude northing",
    "zero_injection": ZERO_INJECTION_NAMES,
    "substation": "substation station sub subst",
    "substation_number": "substationid substationnumber substationnum substationno substationnr "
    "substationcode stationid stationnumber stationno subid subnum subnumber subno",
    "substation_name": "substationname stationname subname",
    "area": "area busarea controlarea balancingarea balancingauthority zone region",
    "area_number": "areaid areanumber areanum areano areanr areacode",
    "area_name": "areaname",
    "capacity": "capacitymw generatingcapacity generatingcapacitymw generationcapacity "
    "generationcapacitymw gencapacity gencapacitymw installedcapacity installedcapacitymw "
    "installedmw plantcapacity plantcapacitymw plantmw plantsize pmax pmaxmw maxpmw genmaxmw "
    "genmwmax pnom capacity generationmw generation",
    "dc_terminal": "dcterminal isdcterminal hvdcterminal dcconverter converter hvdc dc",
    **SERVICE_NAMES,
    "state": "state st",
}


class BusRow(NamedTuple):
    id: str
    values: dict[str, str]
    place: str
    """For messages."""


def add_buses(
    builder: GridBuilder, rows: Sequence[BusRow], delimiter: str, *, needs_kv: bool
) -> None:
    """Add the buses and their facts. `delimiter` hints at the decimal mark.

    A value that decides the graph must be readable. Any other gets a note, and stays unknown.
    `needs_kv` refuses a voltage too: a table's is a level in kV, but a graph's can mean anything.
    """
    columns = _Columns(builder, rows, delimiter)
    kv, x, y = columns.numbers("kv", "kV"), columns.numbers("x", "x"), columns.numbers("y", "y")
    if needs_kv and "kv" in columns.faults:
        raise InputError(columns.faults["kv"])
    has_states = _holds_statuses(builder, columns.texts("state"))
    for bus, values, place in rows:
        if has_states and "state" in values:
            values = _with_state(values)
        try:
            zero_injection = bool(read_flag(values.get("zero_injection", ""), "zero injection"))
            live = in_service(values)
        except InputError as error:
            raise InputError(" ".join(f"{place}: {error}".splitlines())) from None
        level = kv[bus] if kv.get(bus, 0) > 0 else None
        position = (x[bus], y[bus]) if bus in x and bus in y else None
        name = unprotect(values.get("name", ""))
        builder.add_bus(Bus(bus, name, level, zero_injection, position), live)
    _add_groups(builder, columns)
    _add_equipment(builder, columns)


class _Columns:
    """Reads one value of every bus at a time, and notes those that it cannot."""

    def __init__(self, builder: GridBuilder, rows: Sequence[BusRow], delimiter: str) -> None:
        self.builder, self.rows, self.delimiter = builder, rows, delimiter
        self.roles = {role for row in rows for role in row.values}
        self.faults: dict[str, str] = {}
        """For each role, the first value that could not be read."""

    def texts(self, role: str) -> dict[str, str]:
        rows = self.rows if role in self.roles else ()
        return {
            bus: values[role] for bus, values, _ in rows if not is_missing(values.get(role, ""))
        }

    def read(
        self, role: str, what: str, convert: Callable[[str], Value | None]
    ) -> dict[str, Value]:
        found, faults = {}, {}
        for bus, text in self.texts(role).items():
            try:
                if (value := convert(text)) is not None:
                    found[bus] = value
            except InputError as error:
                faults[bus] = " ".join(str(error).splitlines())
        if faults:
            first = next(row for row in self.rows if row.id in faults)
            fault = self.faults[role] = f"{first.place}: {faults[first.id]}"
            self.builder.note(
                f"Could not read the {what} of {counted(len(faults), 'bus')}. {fault}"
            )
        return found

    def numbers(self, role: str, what: str) -> dict[str, float]:
        column = NumberColumn(
            self.texts(role).values(), self.delimiter, "kv" if role == "kv" else ""
        )
        return self.read(role, what, lambda text: column.read(text, what))

    def is_whole(self, role: str) -> bool:
        return bool(self.texts(role)) and role not in self.faults


def _holds_statuses(builder: GridBuilder, states: Mapping[str, str]) -> bool:
    """A bus's "state" can also be Texas, or Oklahoma."""
    words = set(states.values())
    if 2 * sum(says_in_service(word) or says_out(word) for word in words - {"OK"}) >= len(words):
        return True
    examples = listing((f"'{word}'" for word in sorted(words)), 3)
    builder.note(
        "The buses' states were not used, as they do not say whether a bus is in "
        f"service: {examples}."
    )
    return False


def _with_state(values: dict[str, str]) -> dict[str, str]:
    decides = "in_service" not in values or says_out(values["state"])
    return {**values, "in_service": values["state"]} if decides else values


def _add_groups(builder: GridBuilder, columns: _Columns) -> None:
    facts = builder.facts
    facts.areas, facts.area_names = _memberships(columns, "area")
    stations, names = _memberships(columns, "substation")
    names = distinct_names(set(stations.values()), names)
    facts.substations = {bus: names.get(station, station) for bus, station in stations.items()}


def _memberships(columns: _Columns, noun: str) -> tuple[dict[str, str], dict[str, str]]:
    """Each bus's area or substation, by number if it has one, and the name of each number."""
    given: defaultdict[str, list[str]] = defaultdict(list)
    for role in (f"{noun}_number", noun, f"{noun}_name"):
        for bus, label in columns.read(role, noun, _label).items():
            given[bus].append(label)
    names: defaultdict[str, set[str]] = defaultdict(set)
    for key, *others in given.values():
        if others:
            names[key].add(others[-1])
    if several := sorted(key for key in names if len(names[key]) > 1):
        columns.builder.note(
            f"More than one name is given to {noun} {listing(several, 5)}: the first in "
            "alphabetical order is used."
        )
    if alike := lookalikes(sorted({one[0] for one in given.values()})):
        columns.builder.note(
            f"Check these {noun}s, which look alike but differ: {listing(alike, 5)}."
        )
    return {bus: one[0] for bus, one in given.items()}, {key: min(names[key]) for key in names}


def _label(text: str) -> str:
    if is_error_value(text):
        raise InputError(f"'{text.removeprefix(DATE)}' is a date or a spreadsheet's error.")
    return whole_number(text) or one_spelling(unprotect(text))


def _add_equipment(builder: GridBuilder, columns: _Columns) -> None:
    numbers = NumberColumn(columns.texts("capacity").values(), columns.delimiter, "mw", large=True)

    def megawatts(text: str) -> float | None:
        size = numbers.read(text, "the capacity")
        if size and not 0 < size < 1e9:
            raise InputError(f"the capacity '{text}' is not a number of MW.")
        return size or None

    plants = columns.read("capacity", "generating capacity", megawatts)
    terminals = columns.read("dc_terminal", "DC terminal", lambda t: read_flag(t, "it") or None)
    for bus, size in plants.items():
        builder.facts.add_capacity(bus, size)
    for bus in terminals:
        builder.facts.add_dc_terminal(bus)
    # With a value unread, a rule about all plants or all terminals would miss one in silence.
    builder.facts.knows_plants = columns.is_whole("capacity")
    builder.facts.knows_dc = columns.is_whole("dc_terminal")
    builder.facts.doubts_dc = "dc_terminal" in columns.faults
    marked = columns.texts("zero_injection")
    if active := [bus for bus in plants | terminals if read_flag(marked.get(bus, ""), "")]:
        builder.note(
            f"Not taken as zero-injection, because of a plant or a DC terminal: {listing(active)}."
        )
        for bus in active:
            builder.add_injection(bus, "plant or DC terminal")

"""Branch lists and matrices as CSV, TSV, text or Excel, with an optional table of their buses."""

import re
from collections.abc import Iterator, Sequence

from pmu_planner.errors import InputError, listing
from pmu_planner.formats import limits
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.tables.branch_columns import (
    headed_records,
    headless_records,
    looks_like_header,
    names_both_ends,
)
from pmu_planner.formats.tables.bus_ids import doubtful_names, identify
from pmu_planner.formats.tables.bus_table import bus_columns, bus_records, bus_rows
from pmu_planner.formats.tables.buses import add_buses
from pmu_planner.formats.tables.csv_file import unprotect
from pmu_planner.formats.tables.links import Link, add_links, kind_of, link
from pmu_planner.formats.tables.matrix import matrix_records, refuse_broken_matrix
from pmu_planner.formats.tables.records import MOST_NAMED, Records, key_of, unused_note
from pmu_planner.formats.tables.sheets import Sheet, read_tables
from pmu_planner.model import Bus, Grid
from pmu_planner.model.bus_names import BusNames, shared_name

_ENDS = ("from_bus", "to_bus")
_BUS_SHEET = re.compile(r"(bus|buses|busses|node|nodes)(table|data|list)?")
_BRANCH_SHEET = re.compile(
    r"(branch|edge|line|acline|cable|transformer|trafo|switch|breaker|dcline|dclink|hvdc)e?s?"
)


def read_branch_list(data: bytes, name: str, bus_table: tuple[bytes, str] | None = None) -> Grid:
    """The grid of a branch list. A workbook can hold the bus table as a sheet called "Buses"."""
    sheets = read_tables(data, name, looks_like_header)
    branches = _branch_tables(sheets, name)
    others = [sheet for sheet in sheets if all(sheet is not table.sheet for table in branches)]
    uploaded = read_tables(*bus_table, lambda cells: bool(bus_columns(cells))) if bus_table else []
    buses = _uploaded_buses(uploaded, bus_table[1]) if bus_table else _bus_sheet(others)
    tables = [*branches, *([buses] if buses else [])]
    places = _first_places(tables, name)
    ids = identify(places)
    if buses:
        ids |= _by_name(buses, ids, places)

    builder = GridBuilder(name, "a branch list")
    if buses:
        add_buses(builder, bus_rows(buses, ids), buses.sheet.delimiter, needs_kv=True)
        _compare_buses(builder, branches, buses, ids)
    else:
        for bus in _in_order(ids):
            builder.add_bus(Bus(bus))
    add_links(builder, [one for table in branches for one in _links(table, ids)])

    for table in tables:
        builder.note(*table.sheet.notes, *table.notes, *unused_note(table))
    spare = (sheet for sheet in (*others, *uploaded) if not buses or sheet is not buses.sheet)
    if unread := [f"'{sheet.title}'" for sheet in spare]:
        builder.note(f"Sheets that were not read: {listing(unread, MOST_NAMED)}.")
    builder.note(*doubtful_names(dict.fromkeys(ids.values())))
    return builder.build()


def _branch_tables(sheets: Sequence[Sheet], name: str) -> list[Records]:
    # Beside a list of branches, a matrix is more likely something worked out from it.
    has_list = any(map(names_both_ends, sheets))
    tables = [
        table for table in map(headed_records if has_list else _matrix_or_list, sheets) if table
    ]
    if not tables:
        candidates = [sheet for sheet in sheets if not _BUS_SHEET.fullmatch(key_of(sheet.title))]
        if len(candidates) != 1:
            raise InputError(f"No sheet of {name} has a header row with 'from' and 'to'.")
        return [headless_records(candidates[0])]
    headed = {table.sheet.title for table in tables}
    for sheet in sheets:
        if sheet.title not in headed and _BRANCH_SHEET.fullmatch(key_of(sheet.title)):
            raise InputError(f"{sheet.place} needs a header row with 'from' and 'to'.")
    if not (tables := [table for table in tables if table.rows]):
        raise InputError(f"{name} has a header but no branches.")
    titles = [table.sheet.title for table in tables]
    if len(tables) > 1 and not all(_BRANCH_SHEET.fullmatch(key_of(title)) for title in titles):
        raise InputError(
            f"{name} has branches on the sheets {listing(map(repr, titles))}, which may be "
            "different grids. Keep one, or call them 'Lines' and 'Transformers' to read both."
        )
    return tables


def _matrix_or_list(sheet: Sheet) -> Records | None:
    """A matrix comes first, since its labels can be "A,B" or "bus1,bus2"."""
    if _BUS_SHEET.fullmatch(key_of(sheet.title)):
        return headed_records(sheet)
    if matrix := matrix_records(sheet):
        return matrix
    refuse_broken_matrix(sheet)
    return headed_records(sheet)


def _bus_sheet(sheets: Sequence[Sheet]) -> Records | None:
    named = (sheet for sheet in sheets if _BUS_SHEET.fullmatch(key_of(sheet.title)))
    return next(map(bus_records, named), None)


def _uploaded_buses(sheets: Sequence[Sheet], name: str) -> Records:
    if len(sheets) == 1:
        return bus_records(sheets[0])
    if (buses := _bus_sheet(sheets)) is None:
        raise InputError(f"{name} has several sheets: call the bus table 'Buses'.")
    return buses


def _first_places(tables: Sequence[Records], name: str) -> dict[str, str]:
    """Each distinct cell that names a bus, with the row in which it first stands."""
    places: dict[str, str] = {}
    for table in tables:
        places |= dict.fromkeys(table.buses, table.sheet.place)
        columns = [table.columns[role] for role in ("bus", *_ENDS) if role in table.columns]
        for row in table.rows:
            for column in columns:
                if row.cells[column] not in places:
                    places[row.cells[column]] = f"{table.sheet.place}, row {row.number}"
                    # A bus can be spelt one way in each of two tables.
                    limits.check_count(len(places) // len(tables), limits.MAX_BUSES, "buses", name)
    return places


def _by_name(buses: Records, ids: dict[str, str], places: dict[str, str]) -> dict[str, str]:
    """The ids of the ends that give a name from the bus table in place of its number."""
    listed = [ids[cell] for cell in buses.column("bus")]
    known = set(listed)
    if not (others := [cell for cell, bus in ids.items() if bus not in known]):
        return {}
    names = BusNames(zip(listed, map(unprotect, buses.column("name")), strict=False), known)
    found = {cell: names.find(ids[cell]) for cell in others}
    for cell, sharing in found.items():
        if len(sharing) > 1:
            raise InputError(f"{places[cell]}: {shared_name(ids[cell], sharing)}")
    return {cell: sharing[0] for cell, sharing in found.items() if sharing}


def _in_order(ids: dict[str, str]) -> list[str]:
    buses = list(dict.fromkeys(ids.values()))
    numbered = all(map(str.isdigit, buses))
    return sorted(buses, key=lambda bus: (len(bus), bus)) if numbered else buses


def _compare_buses(
    builder: GridBuilder, branches: Sequence[Records], buses: Records, ids: dict[str, str]
) -> None:
    cells = (cell for table in branches for end in _ENDS for cell in table.column(end))
    declared = (ids[cell] for table in branches for cell in table.buses)
    ends, place = dict.fromkeys(map(ids.__getitem__, cells)), buses.sheet.place
    if unknown := [f"'{bus}'" for bus in ends | dict.fromkeys(declared) if bus not in builder]:
        raise InputError(f"Branches end at buses that {place} lacks: {listing(unknown)}.")
    listed = map(ids.__getitem__, buses.column("bus"))
    if lone := [f"'{bus}'" for bus in listed if bus not in ends and builder.in_service(bus)]:
        builder.note(f"Buses of {place} that no branch reaches: {listing(lone)}.")


def _links(table: Records, ids: dict[str, str]) -> Iterator[Link]:
    sheet = table.sheet
    one, other = (table.columns[end] for end in _ENDS)
    details = table._replace(columns={r: at for r, at in table.columns.items() if r not in _ENDS})
    sheet_kind = _BRANCH_SHEET.fullmatch(key_of(sheet.title))
    for row in table.rows:
        values = details.values(row)
        if sheet_kind and kind_of(values.get("kind", "")) in (None, "line"):
            values["kind"] = sheet_kind[1]
        try:
            yield link(ids[row.cells[one]], ids[row.cells[other]], values)
        except InputError as error:
            raise InputError(sheet.fault(row, str(error))) from None

"""The bus table that can come with a branch list: its header, and which column names the buses."""

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.branch_columns import HEADER_ROWS
from pmu_planner.formats.tables.buses import BUS_NAMES, BusRow
from pmu_planner.formats.tables.deciding import with_deciding_columns
from pmu_planner.formats.tables.doubts import Subject
from pmu_planner.formats.tables.records import (
    Records,
    Vocabulary,
    below_header,
    below_title,
    misshapen_rows,
)
from pmu_planner.formats.tables.sheets import Sheet

ID_NAMES = (
    "bus busid busnumber busno busnum busnr busi nodeid node nodenumber id number no nr site "
    "substation"
)
BUS_COLUMNS = Vocabulary(bus=ID_NAMES, **BUS_NAMES)
_BUSES = Subject("call it 'in_service', with 1 or 0 in every row")


def bus_columns(cells: list[str], vocabulary: Vocabulary = BUS_COLUMNS) -> dict[str, int] | None:
    """The columns of this header, or `None` if the row is not one."""
    columns = vocabulary.columns(cells)
    if "bus" not in columns:
        if "substation" in columns:
            columns["bus"] = columns["substation"]
        elif "name" in columns:
            columns["bus"] = columns.pop("name")
    return columns if "bus" in columns else None


def find_header(sheet: Sheet, vocabulary: Vocabulary) -> tuple[int, dict[str, int]] | None:
    """The row with the most known headings, since a title such as "Name: North" has one as well."""
    headers = [
        (at, columns)
        for at, row in enumerate(sheet.rows[:HEADER_ROWS])
        if (columns := bus_columns(row.cells, vocabulary))
    ]
    return max(headers, key=lambda header: len(header[1]), default=None)


def bus_records(sheet: Sheet) -> Records:
    header = find_header(sheet, BUS_COLUMNS)
    if header is None:
        raise InputError(f"{sheet.place} needs a header row with a column called 'bus'.")
    records = _by_name_if_shared(below_header(sheet, *header))
    for row, cause in misshapen_rows(sheet, records.rows, sheet.rows[header[0]]):
        raise InputError(sheet.fault(row, cause))
    for row in records.rows:
        if not row.cell(records.columns["bus"]):
            raise InputError(sheet.fault(row, "the bus is missing."))
    records = with_deciding_columns(records, sheet.rows[header[0]], _BUSES)
    return below_title(records, sheet.rows[header[0]]) if header[0] else records


def _by_name_if_shared(records: Records) -> Records:
    """A substation can stand for its bus only where no substation has two."""
    columns, cells = dict(records.columns), records.column("bus")
    stands_in = columns["bus"] == columns.get("substation")
    if stands_in and "name" in columns and len(set(cells)) < len(cells):
        columns["bus"] = columns.pop("name")
    return records._replace(columns=columns)


def bus_rows(records: Records, ids: dict[str, str]) -> list[BusRow]:
    sheet, rows = records.sheet, {}
    for row in records.rows:
        bus = ids[row.cells[records.columns["bus"]]]
        if bus in rows:
            raise InputError(sheet.fault(row, f"bus {bus} is listed for the second time."))
        rows[bus] = BusRow(bus, records.values(row), f"{sheet.place}, row {row.number}")
    return list(rows.values())

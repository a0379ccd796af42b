"""The bus table that can come with a branch list: names, kV, coordinates, zero injection."""

from pmu_planner.errors import InputError
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.tables import elements
from pmu_planner.formats.tables.branch_columns import HEADER_ROWS
from pmu_planner.formats.tables.cells import NumberColumn, is_missing
from pmu_planner.formats.tables.records import Records, Vocabulary, below_header, misshapen_rows
from pmu_planner.formats.tables.sheets import Sheet

ID_NAMES = (
    "bus busid busnumber busno busnum busnr busi nodeid node nodenumber id number no nr site "
    "substation"
)
BUS_COLUMNS = Vocabulary(bus=ID_NAMES, **elements.BUS_NAMES)


def bus_columns(cells: list[str], vocabulary: Vocabulary = BUS_COLUMNS) -> dict[str, int] | None:
    """The columns of this header, or `None` if the row is not one."""
    columns = vocabulary.columns(cells)
    if "bus" not in columns and "name" in columns:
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
    records = below_header(sheet, *header)
    for row, cause in misshapen_rows(sheet, records.rows, sheet.rows[header[0]]):
        raise InputError(sheet.fault(row, cause))
    for row in records.rows:
        if not row.cell(records.columns["bus"]):
            raise InputError(sheet.fault(row, "the bus is missing."))
    return records


def add_buses(builder: GridBuilder, records: Records, ids: dict[str, str]) -> None:
    sheet = records.sheet
    numbers = {
        role: NumberColumn(records.column(role), sheet.delimiter) for role in ("kv", "x", "y")
    }

    def number(role: str, text: str) -> float | None:
        return None if is_missing(text) else numbers[role].read(text, role.replace("kv", "kV"))

    for row in records.rows:
        values = records.values(row)
        bus = ids[values["bus"]]
        if bus in builder:
            raise InputError(sheet.fault(row, f"bus {bus} is listed for the second time."))
        try:
            builder.add_bus(elements.bus(bus, values, number), elements.in_service(values))
        except InputError as error:
            raise InputError(sheet.fault(row, str(error))) from None

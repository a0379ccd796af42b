"""What the tables about a known grid share: finding the sheet, its buses, and faults by row."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.bus_table import bus_columns, find_header
from pmu_planner.formats.tables.cells import one_spelling, plain_id, whole_number, without_grouping
from pmu_planner.formats.tables.csv_file import unprotect
from pmu_planner.formats.tables.records import (
    Records,
    Vocabulary,
    below_header,
    key_of,
    misshapen_rows,
)
from pmu_planner.formats.tables.sheets import Row, Sheet, read_tables
from pmu_planner.model import Grid

_MOST_FAULTS = 100
_TOTAL = re.compile(r"(.*\s)?(sub-?)?totals?(\s.*)?|sum|summe|gesamt|in all", re.I)
_ITEMS = ("item", "no", "nr", "pos")
_STAND_INS = ("id", "no", "nr", "number", "site", "substation", "pmu", "pmus")
"""Headings that are taken for the bus, but can also number the rows."""

Fields = Mapping[str, Callable[[str], Any]]
"""For each column, what makes a value of its cell."""


def sheet_of(
    data: bytes, name: str, grid: Grid, columns: Vocabulary, titles: Collection[str]
) -> Sheet:
    """The one table of a file, or the sheet with one of these titles. The first is the advice."""
    sheets = read_tables(
        data, name, lambda cells: bool(bus_columns(cells, columns)) and not names_bus(cells, grid)
    )
    named = [sheet for sheet in sheets if key_of(sheet.title) in titles]
    tables = named or [sheet for sheet in sheets if find_header(sheet, columns)] or sheets[:1]
    if len(tables) > 1:
        title = next(iter(titles)).capitalize()
        raise InputError(f"{name} has several sheets with buses: call the one to read '{title}'.")
    return tables[0]


def names_bus(words: list[str], grid: Grid) -> bool:
    """Whether these are not headings, but the words of a name such as "Bus 2" or "Node A"."""
    if len(words) < 2:
        return False
    first = re.split("[,;]", " ".join(words))[0]
    return words[1].rstrip(",;").isdecimal() or (" " in first and bool(grid.matches(first)))


def records_about(grid: Grid, sheet: Sheet, at: int, columns: Mapping[str, int]) -> Records:
    """The rows under the header in `sheet.rows[at]`, without comments and totals."""
    records = below_header(sheet, at, columns)
    items = [place for place, cell in enumerate(sheet.rows[at].cells) if key_of(cell) in _ITEMS]
    rows = [row for row in records.rows if not _is_aside(grid, row, columns["bus"], items)]
    records = records._replace(rows=rows)
    if "name" not in columns:
        return records
    bus, name = columns["bus"], columns["name"]
    if _goes_by_name(grid, records, sheet.rows[at].cell(bus)):
        return records._replace(columns={**columns, "bus": name})
    return records._replace(rows=[_filled_in(row, bus, row.cell(name)) for row in rows])


def _is_aside(grid: Grid, row: Row, bus_column: int, items: list[int]) -> bool:
    """The label of a total can stand in any column, since columns get moved."""
    bus = row.cell(bus_column)
    is_bus = bool(grid.matches(bus))
    # A sum over all the columns adds up the buses too, which may give another bus.
    labels = [row.cell(at) for at in items if at != bus_column] if bus else row.cells
    if any(_TOTAL.fullmatch(cell.rstrip(":")) for cell in (*labels, "" if is_bus else bus)):
        return True
    return row.is_comment and not is_bus


def _goes_by_name(grid: Grid, records: Records, heading: str) -> bool:
    """Whether the names give the buses, and the column that was taken for them something else."""
    cells, columns = records.column("bus"), records.columns
    if key_of(heading) not in _STAND_INS and columns["bus"] != columns.get("substation"):
        return False
    named = [grid.matches(name.strip("'")) for name in records.column("name")]
    numbers = [_plain(cell) for cell in cells]
    if not any(named) or not all(map(grid.has_id, filter(None, numbers))):
        return any(named)
    pairs = zip(numbers, named, strict=True)
    agree = all(not ids or (one and grid.bus(one).id in ids) for one, ids in pairs)
    numbers_rows = numbers == [str(number) for number in range(1, len(cells) + 1)]
    return not agree and (numbers_rows or "" in numbers or len(set(numbers)) < len(numbers))


def _plain(cell: str) -> str:
    return whole_number(cell) or unprotect(cell)


def _filled_in(row: Row, column: int, text: str) -> Row:
    if column >= len(row.cells) or row.cells[column]:
        return row
    return Row(row.number, [*row.cells[:column], text, *row.cells[column + 1 :]])


class RowReader:
    """Reads on past a bad row, so that all faults are reported together."""

    def __init__(self, records: Records, header: Row) -> None:
        self._records, self._header = records, header
        self._faults: list[tuple[Row, str]] = []

    def rows(self, fields: Fields) -> Iterator[tuple[Row, dict[str, Any]]]:
        """The rows whose cells can all be read, with their values."""
        records = self._records
        unsound = misshapen_rows(records.sheet, records.rows, self._header)
        misshapen = {row.number: cause for row, cause in unsound}
        for row in records.rows:
            cells, values = records.values(row), {}
            if row.number in misshapen:
                self.fault(row, misshapen[row.number])
                continue
            for role, convert in fields.items():
                try:
                    values[role] = convert(cells.get(role, ""))
                except InputError as error:
                    self.fault(row, str(error))
            if len(values) == len(fields):
                yield row, values

    def fault(self, row: Row, cause: str) -> None:
        self._faults.append((row, cause))

    def refuse_faults(self) -> None:
        sheet, by_row = self._records.sheet, sorted(self._faults, key=lambda one: one[0].number)
        refuse([sheet.fault(row, cause) for row, cause in by_row], sheet.place)


def refuse(faults: list[str], place: str) -> None:
    """Raises the faults of a file together, if it has any."""
    causes = faults[:_MOST_FAULTS]
    if more := len(faults) - len(causes):
        causes.append(f"{place} has {more:,} more faults.")
    if causes:
        raise InputError(*causes)


def read_bus(grid: Grid, cell: str) -> str:
    """The id of the bus that a cell gives, by its number in any spelling or else by its name."""
    if not cell:
        raise InputError("the bus is missing.")
    text = cell if grid.has_id(cell) and not cell.startswith("'") else plain_id(cell)
    for spelling in (text, one_spelling(text)):
        if grid.has_id(spelling):
            return grid.bus(spelling).id
    meanings = [
        name for name in (whole_number(text), without_grouping(text)) if name and grid.has_id(name)
    ]
    if len(meanings) > 1:
        raise InputError(f"'{text}' could be bus {' or bus '.join(meanings)}.")
    if not meanings and not grid.matches(text) and grid.matches(text.strip("'")):
        text = text.strip("'")  # as a RAW file quotes its names
    return grid.bus(meanings[0] if meanings else text).id

"""What the tables about a known grid share: finding the sheet, its buses, and faults by row."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.bus_table import bus_columns, find_header
from pmu_planner.formats.tables.cells import one_spelling, plain_id, whole_number, without_grouping
from pmu_planner.formats.tables.records import Records, Vocabulary, key_of, misshapen_rows
from pmu_planner.formats.tables.sheets import Row, Sheet, read_tables
from pmu_planner.model import Grid

_MOST_FAULTS = 100

Fields = Mapping[str, Callable[[str], Any]]
"""For each column, what makes a value of its cell."""


def sheet_of(data: bytes, name: str, columns: Vocabulary, titles: Collection[str]) -> Sheet:
    """The one table of a file, or the sheet with one of these titles. The first is the advice."""
    sheets = read_tables(data, name, lambda cells: bool(bus_columns(cells, columns)))
    named = [sheet for sheet in sheets if key_of(sheet.title) in titles]
    tables = named or [sheet for sheet in sheets if find_header(sheet, columns)] or sheets[:1]
    if len(tables) > 1:
        title = next(iter(titles)).capitalize()
        raise InputError(f"{name} has several sheets with buses: call the one to read '{title}'.")
    return tables[0]


class RowReader:
    """Reads on past a bad row, so that all faults are reported together."""

    def __init__(self, records: Records, header: Row, grid: Grid) -> None:
        self._records, self._header, self._grid = records, header, grid
        self._faults: list[tuple[Row, str]] = []

    def rows(self, fields: Fields) -> Iterator[tuple[Row, dict[str, Any]]]:
        """The rows whose cells can all be read, with their values."""
        records = self._records
        unsound = misshapen_rows(records.sheet, records.rows, self._header)
        misshapen = {row.number: cause for row, cause in unsound}
        for row in records.rows:
            cells, values = records.values(row), {}
            if row.is_comment and cells["bus"] not in self._grid:
                continue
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
        causes = [sheet.fault(row, cause) for row, cause in by_row[:_MOST_FAULTS]]
        if more := len(by_row) - len(causes):
            causes.append(f"{sheet.place} has {more:,} more faults.")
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

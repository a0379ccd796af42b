"""CSV, TSV, plain text and workbooks as rows of trimmed text."""

import csv
import datetime
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.packing import unpacked
from pmu_planner.formats.text import decode
from pmu_planner.formats.workbook import is_workbook, read_sheets

SPACES = " "
WORKBOOK = ""
_GAPS = "  "
"""Columns aligned with two spaces or more, whose cells may hold single spaces."""
_DELIMITERS = ("\t", ";", "|", ",")
_SAMPLE_ROWS = 200
_MAX_COLUMNS = 16_384
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PADDING = " \t\n\xa0\u2007\u200b\u200e\u200f\u202f\u2060\u3000"
_COMMENT = ("#", "%", "//")

DATE = "#DATE "
"""Begins the text of a cell that Excel holds as a date, as it does with a typed "1-2"."""


class Row(NamedTuple):
    number: int
    """As an editor or Excel counts it."""
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith(_COMMENT) and not is_error_value(self.cells[0])


class Sheet(NamedTuple):
    place: str
    """The file, and the sheet in it, for messages."""
    rows: list[Row]
    """Without the empty ones."""
    delimiter: str
    title: str = ""
    notes: tuple[str, ...] = ()
    ends_mid_line: bool = False

    def fault(self, row: Row, cause: str) -> str:
        return " ".join(f"{self.place}, row {row.number}: {cause}".splitlines())


def is_error_value(cell: str) -> bool:
    """Whether this is what a spreadsheet shows for a broken formula, or a date."""
    return bool(re.match(r"#(N/?A$|NV$|NAME\?|[A-Z/0]+!$|DATE )", cell))


def read_tables(data: bytes, name: str, is_header: Callable[[list[str]], bool]) -> list[Sheet]:
    """The sheets of a workbook, or the one table of a text file.

    The delimiter is the one that yields a header, and failing that the one that splits most lines.
    """
    limits.check_size(len(data), name)
    data, name = unpacked(data, name)
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{name} is an old or encrypted Excel file: save it as .xlsx or CSV.")
    if is_workbook(data):
        return _workbook_sheets(data, name)
    text, notes = decode(data, name)
    limits.check_count(text.count("\n"), limits.MAX_BRANCHES, "lines", name)
    if declared := re.match(r'"?sep=(.)"?[ \t,;]*(?=\n)', text, re.I):
        text = text[declared.end() :]
    if declared and declared[1] in _DELIMITERS:
        delimiter = declared[1]
    else:
        delimiter = _find_delimiter(text[:200_000], is_header)
    if not (rows := list(_split(text, delimiter, name))):
        raise InputError(f"{name} is empty.")
    delimiter = SPACES if delimiter == _GAPS else delimiter
    return [Sheet(name, rows, delimiter, notes=notes, ends_mid_line=not text.endswith("\n"))]


def _workbook_sheets(data: bytes, name: str) -> list[Sheet]:
    sheets = []
    for title, values in read_sheets(data, name).items():
        numbered = enumerate((list(map(_cell_text, row)) for row in values), start=1)
        if rows := list(_filled(numbered, name)):
            sheets.append(Sheet(f"{name}, sheet '{title}'", rows, WORKBOOK, title))
    if not sheets:
        raise InputError(f"{name} is empty.")
    return sheets


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return f"{DATE}{value}".removesuffix(" 00:00:00")
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)


def _filled(rows: Iterable[tuple[int, list[str]]], name: str) -> Iterator[Row]:
    for number, cells in rows:
        limits.check_count(len(cells), _MAX_COLUMNS, "columns", name)
        trimmed = [cell.strip(_PADDING) for cell in cells]
        if any(trimmed):
            yield Row(number, trimmed)


def _find_delimiter(sample: str, is_header: Callable[[list[str]], bool]) -> str:
    tried: dict[str, list[Row]] = {}
    for delimiter in (*_DELIMITERS, _GAPS, SPACES):
        rows = tried[delimiter] = []
        # A fault under the right delimiter comes up again when the whole file is split.
        with suppress(InputError):
            rows.extend(islice(_split(sample, delimiter, ""), _SAMPLE_ROWS))
    headers = {
        delimiter: next((at for at, row in enumerate(rows) if is_header(row.cells)), None)
        for delimiter, rows in tried.items()
    }
    for delimiter, at in headers.items():
        if at is None or len(tried[delimiter][at].cells) == 1:
            continue
        if delimiter in _DELIMITERS:
            return delimiter
        if headers[","] is None and _splits(tried[delimiter][at:]):
            return delimiter
    if headers[","] is not None:
        return ","
    return next((one for one in _DELIMITERS if _separates_cells(tried[one])), SPACES)


def _splits(rows: list[Row]) -> bool:
    """Whether most of the rows have several cells."""
    return 2 * sum(len(row.cells) > 1 for row in rows) > len(rows)


def _separates_cells(rows: list[Row]) -> bool:
    """False also for the tab in "1,<tab>2", and for the decimal comma in "1 2 0,5"."""
    rows = [row for row in rows if not row.is_comment][-_SAMPLE_ROWS // 2 :]
    split = [row for row in rows if len(row.cells) > 1]
    whole = [row for row in split if not re.search(r"[,;]$|^\d+\s+\d|\{", row.cells[0])]
    return 2 * len(whole) >= len(rows) > 0


def _split(text: str, delimiter: str, name: str) -> Iterator[Row]:
    if delimiter in _DELIMITERS:
        return _filled(_csv_records(text, delimiter, name), name)
    split = _words if delimiter == SPACES else re.compile(r"\s{2,}").split
    return _filled(enumerate(map(split, map(str.strip, text.split("\n"))), start=1), name)


def _words(line: str) -> list[str]:
    """Split at spaces, but keep "From Bus", a quoted name and networkx's {attributes} whole."""
    words = re.findall(r'"([^"]*)"|((?i:from|to) (?i:bus|node)\b|\{.*|[#%] +\S+|\S+)', line)
    return [quoted or bare for quoted, bare in words]


def _csv_records(text: str, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    if '" ' in text:
        # The csv module allows spaces before a quoted cell, but not after it.
        text = re.sub(rf'(?m)(?<!")" +(?=[{delimiter}]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    last_line = 0
    try:
        for cells in reader:
            first_line, last_line = last_line + 1, reader.line_num
            if last_line > first_line and _swallows_rows(cells, delimiter):
                last_line = first_line - 1
                raise csv.Error
            yield first_line, cells
    except csv.Error:
        raise InputError(
            f"{name}, row {last_line + 1}: a quotation mark is not closed where its cell ends, "
            "or the file is cut off or is not a table."
        ) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell with line breaks is really several rows between two stray quotes."""
    return len(cells) > 1 and any(
        cell.partition("\n")[2].count(delimiter) >= len(cells) - 1 for cell in cells
    )

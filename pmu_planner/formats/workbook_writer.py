"""The one writer of Excel workbooks. Text stays text, numbers are numbers, and no cell computes."""

import io
import math
import re
from collections.abc import Container, Mapping, Sequence
from typing import Any

from pmu_planner.table import Cell, Table, cell_text, heading

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_TEXT = 32_767
"""Excel's limit for one cell."""
_CUT = " ... (the rest does not fit into a cell)"
_WIDEST = 100
"""Characters. Longer text wraps."""


def to_workbook(
    sheets: Mapping[str, Table], title: str, author: str, totalled: Container[str] = ()
) -> bytes:
    """A sheet for each table, with its headings in row 1. `totalled` sheets end with totals."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    book.properties.title, book.properties.creator = _text(title), _text(author) or "PMU Planner"
    for name, table in sheets.items():
        _fill(book.create_sheet(name), table, name in totalled)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _fill(sheet: Any, table: Table, totalled: bool) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    headings = list(map(heading, table.columns))
    columns = [[row[at] for row in table.rows] for at in range(len(headings))]
    formats = list(map(_number_format, table.columns, columns))
    wraps = False
    for at, (name, cells) in enumerate(zip(headings, columns, strict=True), 1):
        longest = max((len(cell_text(cell, brief=True)) for cell in cells), default=0)
        width = max(len(name) + 4, 1.2 * longest + 2)
        sheet.column_dimensions[get_column_letter(at)].width = min(width, _WIDEST)
        wraps |= width > _WIDEST
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    # The totals stay outside the filter, so that sorting leaves them at the end.
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{len(table.rows) + 1 - totalled}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    bold, wrapped = (
        Font(name="Calibri", size=11, bold=True),
        Alignment(wrap_text=True, vertical="top"),
    )
    for number, row in enumerate([headings, *table.rows]):
        written = []
        for value, number_format in zip(map(_value, row), formats, strict=True):
            cell = WriteOnlyCell(sheet, value)
            if isinstance(value, str):
                # Otherwise "=1+1" is stored as a formula, and becomes one when it is edited.
                cell.data_type, cell.number_format = "s", "@" if len(value) < 255 else "General"
            elif value is not None:
                cell.number_format = number_format
            if number == 0 or (totalled and number == len(table.rows)):
                cell.font = bold
            if wraps:
                cell.alignment = wrapped
            written.append(cell)
        sheet.append(written)


def _value(cell: Cell) -> str | float | None:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell if math.isfinite(cell) else None
    return _text(cell_text(cell)) or None


def _text(text: str) -> str:
    text = _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", text)
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - len(_CUT)] + _CUT


def _number_format(column: str, cells: Sequence[Cell]) -> str:
    if column.endswith("percent"):
        return "0.000"
    if "cost" not in column.lower():
        return "General"
    return "#,##0.00####" if any(isinstance(cell, float) for cell in cells) else "#,##0"

"""The one CSV writer, and the mark that keeps text as text in a spreadsheet."""

import csv
import io
import re

from pmu_planner.table import Cell, Table, cell_text

_MONTH = (
    r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|t|t?ember|ober)?"
)
_PUNCTUATION = r"[\s.,:/()%$€£+-]"
# Excel shows longer numbers as 1.23457E+11, and saves them like that.
_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,10}")
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@#\uff1d\uff0b\uff0d\uff20]|\s*(true|false)\s*$", re.I)
_NUMBER_OR_DATE = re.compile(
    rf"(?=\D*\d)(\d|{_PUNCTUATION}|(?<=[\d.])[et](?=[\d+-])|{_MONTH})+([ap]m|(?<= )[ap])?", re.I
)


def to_csv(table: Table) -> bytes:
    """The table as Excel expects it: UTF-8 with a byte-order mark, and CRLF."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(protect, table.columns))
    writer.writerows(map(_field, row) for row in table.rows)
    return buffer.getvalue().encode("utf-8-sig", "replace")


def protect(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula, number or date."""
    return f"'{text}" if _would_change(text.lstrip("'")) else text


def unprotect(text: str) -> str:
    """Undo `protect`. An apostrophe that it would not have added stays, as in "'t Zand"."""
    return text[1:] if text.startswith("'") and _would_change(text.lstrip("'")) else text


def _would_change(text: str) -> bool:
    if _PLAIN_INTEGER.fullmatch(text):
        return False
    return bool(_FORMULA.match(text) or _NUMBER_OR_DATE.fullmatch(text))


def _field(cell: Cell) -> str:
    text = cell_text(cell)
    return protect(text) if isinstance(cell, str | tuple) else text

"""Excel workbooks: the one place that opens them. Formulas are never run."""

import io
import warnings
from collections.abc import Container, Iterator
from contextlib import contextmanager
from typing import Any

from pmu_planner.errors import InputError
from pmu_planner.formats.limits import check_archive, check_count

# A few bytes can name a cell far away, and openpyxl then fills in all the empty ones before it.
_MAX_CELLS = 30_000_000
_MAX_ROWS = 1_048_576


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def sheet_names(data: bytes, name: str) -> list[str]:
    with _opened(data, name) as book:
        return [sheet.title for sheet in book.worksheets]


def read_sheets(
    data: bytes, name: str, only: Container[str] | None = None
) -> dict[str, list[tuple[object, ...]]]:
    """The rows of each sheet, from row 1, with the values that Excel last showed.

    Rows can differ in length.
    """
    sheets: dict[str, list[tuple[object, ...]]] = {}
    cells = 0
    with _opened(data, name) as book:
        for sheet in book.worksheets:
            if only is not None and sheet.title not in only:
                continue
            # Some writers state a size that is too small, and openpyxl would stop reading there.
            sheet.reset_dimensions()
            rows = sheets[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                rows.append(tuple(row))
                cells += len(row)
                check_count(cells, _MAX_CELLS, "cells", name)
                check_count(len(rows), _MAX_ROWS, "rows in a sheet", name)
    return sheets


def number_formats(
    data: bytes, name: str, title: str, places: Container[tuple[int, int]]
) -> set[str]:
    """The formats of the numbers in a sheet at these rows and columns, both counted from 1."""
    with _opened(data, name) as book:
        sheet = book[title]
        sheet.reset_dimensions()
        return {
            cell.number_format
            for row in sheet.iter_rows()
            for cell in row
            if isinstance(cell.value, int | float) and (cell.row, cell.column) in places
        }


@contextmanager
def _opened(data: bytes, name: str) -> Iterator[Any]:
    if "xl/workbook.xml" not in check_archive(data, name):
        raise InputError(f"{name} is not an Excel workbook: unpack it, or save it as .xlsx or CSV.")
    import openpyxl

    try:
        with warnings.catch_warnings():
            # They concern styles and extensions, which do not touch the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zlib, XML or its own code raises
        raise InputError(f"{name} is a damaged workbook. Save it again in Excel.") from error

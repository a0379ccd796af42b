"""Adjacency matrices, with or without labels, as the branches that they stand for."""

import cmath
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.tables.cells import is_missing, is_no, is_yes, whole_number
from pmu_planner.formats.tables.records import Records, below_title
from pmu_planner.formats.tables.sheets import SPACES, Row, Sheet

_MOST_CIRCUITS = 6
"""A larger entry is a weight."""
_MOST_TITLES = 3
_SAMPLE = 100
_NARROW = 5
"""A branch list with so few rows and columns can be square and symmetric by chance."""

Entries = dict[tuple[int, int], complex]
"""Those that are not zero, by row and column."""


class _Layout(NamedTuple):
    """One way to take a sheet as a square of entries."""

    rows: list[Row]
    """Without their labels."""
    labels: list[str] | None = None
    is_certain: bool = False
    """Rows and columns have the same labels, so it is a matrix whatever it holds."""


def matrix_records(sheet: Sheet) -> Records | None:
    """A row for each edge of the sheet's matrix, or `None` if it holds no matrix."""
    rows = [row for row in sheet.rows if not row.is_comment]
    if len(rows) > max((len(row.cells) for row in rows), default=0) + 1 + _MOST_TITLES:
        return None
    is_inset = rows[0].number > 1 or not any(row.cell(0) for row in rows) if rows else False
    rows = _without_margin([_without_brackets(row) for row in rows])
    for skipped in range(min(_MOST_TITLES + 1, len(rows) - 1)):
        for layout in _layouts(rows[skipped:]):
            entries = _entries(sheet, layout)
            if entries is not None and (layout.is_certain or _is_matrix(entries, len(layout.rows))):
                if is_inset and not layout.labels:
                    _refuse_lost_diagonal(sheet, layout, entries)
                records = _records(sheet, layout, entries)
                return below_title(records, rows[skipped]) if skipped else records
        if not _is_title(sheet, rows[skipped]):
            break
    return None


def refuse_broken_matrix(sheet: Sheet) -> None:
    """As a branch list, a matrix that has lost a row or a column would join bus 0 to itself."""
    rows = [row for row in sheet.rows if row.width > 1 and not row.is_comment]
    width = max((row.width for row in rows), default=0)
    if width < 4 or len(rows) < 3:
        return
    top, sample = rows[0].cells[1:], rows[1:_SAMPLE]
    is_headed = None in map(_value, top) and {row.cell(0) for row in sample}.isdisjoint(top)
    inner = [_value(cell) for row in sample for cell in row.cells[1:]]
    seconds = [_value(row.cell(1)) for row in sample]
    is_sparse = 3 * inner.count(0) > len(inner)
    are_entries = 0 in seconds and 3 * (seconds.count(0) + seconds.count(1)) > 2 * len(seconds)
    if is_sparse and are_entries and not is_headed:
        raise InputError(
            f"{sheet.place} looks like a matrix with {len(rows):,} rows and up to {width:,} "
            "columns. An adjacency matrix needs a row and a column for each bus, with a number in "
            "every cell, and any labels the same on both. For a branch list, add a header row "
            "with 'from' and 'to'."
        )


def _without_brackets(row: Row) -> Row:
    """As MATLAB and NumPy print a row."""
    if not row.cells[0].startswith("[") and not row.cells[-1].endswith(("]", ";")):
        return row
    return Row(row.number, list(filter(None, (cell.strip("[];") for cell in row.cells))) or [""])


def _without_margin(rows: list[Row]) -> list[Row]:
    """Without the empty columns on the left."""
    starts = (next((at for at, cell in enumerate(row.cells) if cell), 0) for row in rows)
    margin = min(starts, default=0)
    return [Row(row.number, row.cells[margin:]) for row in rows] if margin else rows


def _is_title(sheet: Sheet, row: Row) -> bool:
    """A line of prose, or the number of buses."""
    is_prose = sheet.delimiter == SPACES and _value(row.cell(0)) is None
    return is_prose or sum(map(bool, row.cells)) == 1


def _layouts(rows: list[Row]) -> Iterator[_Layout]:
    """The most telling first."""
    top, below = rows[0].cells[: rows[0].width], rows[1:]
    left = [row.cell(0) for row in below]
    inner = [Row(row.number, row.cells[1:]) for row in below]
    # R, and pandas when it prints, leave out the corner.
    across = top[-len(below) :] if len(top) - len(below) in (0, 1) else []
    has_corner = len(top) > len(below)
    if _are_labels(across) and _are_labels(left):
        # A bare matrix of weights also has the same first row and column.
        is_corner = not has_corner or _value(top[0]) is None or not top[0] or _count_up(left, 3)
        same = {_label(one): row for one, row in zip(left, inner, strict=True)}
        if is_corner and same.keys() == set(map(_label, across)):
            ordered = inner if left == across else [same[_label(one)] for one in across]
            yield _Layout(ordered, across, is_certain=len(across) > 2 or not top[0])
        elif is_corner and (_count_up(left, 3) or _count_up(across, 3)):
            yield _Layout(inner, across if _count_up(left, 3) else left)
    if not has_corner and _are_labels(across):
        yield _Layout(below, across)
    yield _Layout(rows)
    if _are_labels(side := [row.cell(0) for row in rows]):
        yield _Layout([Row(row.number, row.cells[1:]) for row in rows], side)


def _label(cell: str) -> str:
    return whole_number(cell) or cell.casefold()


def _are_labels(cells: Sequence[str]) -> bool:
    return len(set(cells)) == len(cells) > 1 and all(cells)


def _count_up(cells: Sequence[str], least: int) -> bool:
    """Whether they are 0, 1, 2 and so on, or 1, 2, 3, as a program numbers rows or columns."""
    numbers = [re.sub("^[vx]", "", _label(cell)) for cell in cells]
    runs = (list(map(str, range(first, first + len(cells)))) for first in (0, 1))
    return len(cells) >= least and numbers in runs


@lru_cache(maxsize=4096)
def _value(cell: str) -> complex | None:
    """Also an admittance. An infinite distance is no branch."""
    if is_missing(cell) or cell == "." or is_no(cell) or is_yes(cell):
        return int(is_yes(cell))
    try:
        value = complex(re.sub(r"(?<=\d)i$", "j", cell.replace(",", ".").replace(" ", "")))
    except ValueError:
        return None
    return None if not any(map(str.isdigit, cell)) and cmath.isfinite(value) else _finite(value)


def _finite(value: complex) -> complex:
    return value if cmath.isfinite(value) else 0


def _entries(sheet: Sheet, layout: _Layout) -> Entries | None:
    """`None` unless the rows make a square, or a triangle, of numbers."""
    rows, size = layout.rows, len(layout.rows)
    lengths = [len(row.cells) for row in rows]
    is_upper = lengths == list(range(size, 0, -1))
    is_lower = lengths == list(range(1, size + 1))
    fits = all(row.width <= size for row in rows)
    # Only a workbook leaves out the empty cells at the end of a row.
    whole = not sheet.delimiter or is_upper or is_lower or min(lengths) >= size
    if not layout.is_certain and not (fits and whole and max(lengths) >= size):
        return None
    entries: Entries = {}
    for at, row in enumerate(rows):
        is_short = not whole and lengths[at] < size and lengths[at] != at
        if row.width > size or is_short:
            cause = f"the matrix has {size} buses, but this row has entries for {row.width}."
            raise InputError(sheet.fault(row, cause))
        start = at if is_upper and sheet.delimiter else 0
        for column, cell in enumerate(row.cells, start):
            if cell == "0" or (value := _value(cell)) == 0:
                continue
            if value is None and layout.is_certain:
                raise InputError(sheet.fault(row, f"the matrix holds '{cell}', not a number."))
            if value is None:
                return None
            entries[at, column] = value
        limits.check_count(len(entries) // 2, limits.MAX_BRANCHES, "branches", sheet.place)
    return entries


def _is_matrix(entries: Entries, size: int) -> bool:
    """Whether a square without labels on both sides could not as well be a short branch list."""
    if size < 3:
        return False
    diagonal = {entries.get((at, at), 0) for at in range(size)}
    is_symmetric = all(
        entries.get((other, one)) == value for (one, other), value in entries.items()
    )
    if set(entries.values()) == {1} or (is_symmetric and diagonal in ({0}, {1})):
        return True
    has_zeros = 4 * len(entries) < 3 * size * size
    if size > _NARROW and has_zeros and all((other, one) in entries for one, other in entries):
        return True
    is_laplacian = is_symmetric and any(value.real < 0 or value.imag for value in entries.values())
    return is_laplacian or (diagonal in ({0}, {1}) and 2 * (len(entries) - size) <= size * size)


def _refuse_lost_diagonal(sheet: Sheet, layout: _Layout, entries: Entries) -> None:
    """With blanks for zeros, a triangle has an empty row and column, which cannot be seen."""
    rows, last = layout.rows, len(layout.rows) - 1
    is_full = all((at, at) in entries for at in range(len(rows)))
    is_triangle = len({one < other for one, other in entries if one != other}) < 2
    if is_full and is_triangle and not (rows[0].cell(last) and rows[last].cell(0)):
        raise InputError(
            f"The triangle in {sheet.place} may or may not include the matrix's diagonal. "
            "Label its rows and columns, or write 0 in the empty cells."
        )


def _records(sheet: Sheet, layout: _Layout, entries: Entries) -> Records:
    size = len(layout.rows)
    labels = layout.labels or [str(number) for number in range(1, size + 1)]
    arcs = {(one, other): value for (one, other), value in entries.items() if one != other}
    _check_directions(sheet, layout, labels, arcs, {(at, at) in entries for at in range(size)})
    edges = {(min(ends), max(ends)): value for ends, value in arcs.items()}
    if not edges:
        raise InputError(f"The matrix in {sheet.place} joins no two buses.")
    if size > _NARROW and 2 * len(edges) == size * (size - 1) and len(set(edges.values())) > 1:
        raise InputError(
            f"The matrix in {sheet.place} joins every bus to every other, as distances or "
            "impedances would. Write 0 where there is no branch."
        )
    note = f"{sheet.place} was read as an adjacency matrix"
    notes = [f"{note}." if layout.labels else f"{note}, whose buses are numbered from 1."]
    values = list(edges.values())
    counts = {complex(number) for number in range(1, _MOST_CIRCUITS + 1)}
    agree = all(arcs.get((other, one), value) == value for (one, other), value in arcs.items())
    are_circuits = agree and counts.issuperset(values) and 2 * values.count(1) >= len(values)
    if not are_circuits:
        notes.append("Its entries were taken as weights: each that is not 0 is one circuit.")
    elif set(values) != {1}:
        notes.append("Its entries were taken as numbers of parallel circuits, not as weights.")
    rows = [
        Row(
            layout.rows[one].number,
            [labels[one], labels[other], str(int(value.real)) if are_circuits else "1"],
        )
        for (one, other), value in sorted(edges.items())
    ]
    columns = {"from_bus": 0, "to_bus": 1, "parallel": 2}
    return Records(sheet, columns, rows, tuple(notes), buses=tuple(labels))


def _check_directions(
    sheet: Sheet, layout: _Layout, labels: list[str], arcs: Entries, diagonal: set[bool]
) -> None:
    """Each branch is entered twice, or each once. Anything else is a slip, or another matrix."""
    lone = [(one, other) for one, other in arcs if (other, one) not in arcs]
    if lone and (len(lone) < len(arcs) or (len(diagonal) > 1 and not layout.labels)):
        one, other = lone[0]
        cause = (
            f"the matrix joins bus {labels[one]} to {labels[other]}, but not {labels[other]} to "
            f"{labels[one]}. Make it symmetric, or fill in only one triangle and its diagonal."
        )
        raise InputError(sheet.fault(layout.rows[one], cause))

"""The tables of a DGS file, as text and as rows."""

import csv
import io
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from pmu_planner.errors import InputError

CLASS, LINE = "$$", "$line"

Row = dict[str, str]
"""An object's cells, by column. `CLASS` holds the name of its table, and `LINE` its place."""


@dataclass
class Table:
    kind: str
    headings: list[str]
    """Each column's name with its type, as in "outserv(i)"."""
    rows: list[Row] = field(default_factory=list)

    def lines(self, changes: list[Mapping[str, str]]) -> Iterator[str]:
        """The table as text, with each row's changes. These go by heading, and may add columns."""
        headings = {_column(one): one for change in changes for one in change}
        added = [one for column, one in headings.items() if column not in self.columns]
        yield ";".join([f"$${self.kind}", *self.headings, *added])
        columns = [*self.columns, *map(_column, added)]
        for row, change in zip(self.rows, changes, strict=True):
            cells = row | {_column(heading): cell for heading, cell in change.items()}
            yield ";".join(cells.get(column, "").replace(";", ",") for column in columns)

    @property
    def columns(self) -> list[str]:
        return list(map(_column, self.headings))


def read_tables(text: str, name: str) -> list[Table]:
    tables: list[Table] = []
    seen = set()
    for number, line in enumerate(io.StringIO(text), 1):
        if not (line := line.strip()) or line.startswith("*"):
            continue
        try:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=";"))]
        except csv.Error as error:
            raise InputError(f"{name}, line {number}: {error}.") from None
        if line.startswith("$$"):
            while not cells[-1]:
                cells.pop()
            tables.append(Table(cells[0][2:], cells[1:]))
            columns = tables[-1].columns
            continue
        if not tables:
            raise InputError(f"{name}, line {number}: this row comes before any table.")
        row = dict(zip(columns, cells, strict=False)) | {CLASS: tables[-1].kind, LINE: str(number)}
        # A vector or a matrix may have fewer cells than its columns allow.
        if len(cells) < len(columns) and not any(":SIZE" in column for column in columns):
            raise InputError(f"{name}, line {number}: this {row[CLASS]} row is cut off.")
        if row[CLASS] != "General" and "ID" in row:
            if row["ID"] in seen:
                raise InputError(f"{name}, line {number}: the ID '{row['ID']}' is used twice.")
            seen.add(row["ID"])
        tables[-1].rows.append(row)
    return tables


def number_in(row: Row, column: str) -> float | None:
    try:
        number = float(row[column].replace(",", "."))
    except (KeyError, ValueError):
        return None
    return number if math.isfinite(number) else None


def _column(heading: str) -> str:
    return heading.partition("(")[0]

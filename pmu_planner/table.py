"""A table of results, before it becomes CSV, HTML, JSON or lines in a terminal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from pmu_planner.display import html_of

if TYPE_CHECKING:
    from pandas import DataFrame

Cell = str | int | float | bool | tuple[str, ...] | None
"""A bus id is always a `str`, and a list of buses a tuple."""

_SPELLINGS = {
    "kv": "kV",
    "dc": "DC",
    "mw": "(MW)",
    "pmu": "PMU",
    "pmus": "PMUs",
    "pu": "(p.u.)",
    "percent": "(%)",
    "degrees": "(deg)",
}


class Verbatim(str):
    """A column's name that a user gave, which is its heading as it stands."""


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    """What the table shows, and what in it is proved."""

    def records(self) -> list[dict[str, Cell]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def frame(self) -> "DataFrame":
        """The table as a pandas DataFrame, with the columns of its CSV.

        Bus ids stay text, and a list of buses stays a tuple. A column of whole numbers or of
        truth values that has empty cells gets the type `Int64` or `boolean`.
        """
        import pandas as pd

        columns = ([row[at] for row in self.rows] for at in range(len(self.columns)))
        series = (pd.Series(cells, dtype=_nullable_type(cells)) for cells in columns)
        return pd.DataFrame(dict(enumerate(series))).set_axis(list(self.columns), axis="columns")

    def __repr__(self) -> str:
        size = f"{len(self.rows):,} row{'s' * (len(self.rows) != 1)}"
        return f"<Table {self.title!r}: {size} of {', '.join(self.columns)}>"

    def _repr_html_(self) -> str | None:
        return html_of(self)

    def filled_columns(self) -> list[int]:
        """The places of the columns that hold anything."""
        places = range(len(self.columns))
        return [at for at in places if any(cell_text(row[at]) for row in self.rows)]

    def is_numeric(self, column: int) -> bool:
        cells = (row[column] for row in self.rows)
        return not any(isinstance(cell, str | tuple | bool) for cell in cells)


def _nullable_type(cells: Sequence[Cell]) -> str | None:
    """Where pandas would turn whole numbers into floats, or truth values into objects."""
    types = set(map(type, cells))
    if types == {int, type(None)}:
        return "Int64"
    return "boolean" if types == {bool, type(None)} else None


def cell_text(cell: Cell, *, brief: bool = False, most_buses: int | None = None) -> str:
    """A cell as text. `brief` rounds and groups digits, and `most_buses` shortens a long list."""
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        if brief:
            cell = round(cell, 4) if abs(cell) >= 1 else float(f"{cell:.4g}")
        return f"{cell:,.15g}" if brief else f"{cell:.15g}"
    if isinstance(cell, int) and brief:
        return f"{cell:,}"
    if isinstance(cell, tuple):
        shown = cell[:most_buses]
        rest = f" and {len(cell) - len(shown):,} more" if len(shown) < len(cell) else ""
        return "; ".join(shown) + rest
    return str(cell)


def heading(column: str) -> str:
    """A column's name for a reader rather than a program: "zero_injection" as "Zero injection"."""
    if isinstance(column, Verbatim):
        return column
    first, *others = column.split("_")
    first = _SPELLINGS.get(first, first.capitalize() if first.islower() else first)
    return " ".join([first, *(_SPELLINGS.get(word, word) for word in others)])

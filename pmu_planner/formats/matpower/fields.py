"""The fields of a case. Reading takes each away, so that what is left over can be reported."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats
from pmu_planner.errors import InputError, listing
from pmu_planner.formats.matpower.matlab import Cells, Unknown, Value


def refusal(fault: Unknown, name: str, field: str = "") -> InputError:
    remedy = " Save the finished case with MATPOWER's savecase."
    beyond_us = fault.cause.endswith(("not supported", "not known"))
    place = f"line {fault.line}" if fault.line else field
    return InputError(f"{name}, {place}: {fault.cause}.{remedy * beyond_us}")


def rows_of(value: Value) -> list[list[float | str]]:
    if isinstance(value, np.ndarray):
        return value.astype(float).tolist() if value.size else []
    if isinstance(value, Cells):
        return value.rows
    return [[text] for text in ([value] if isinstance(value, str) else value)]


def label(entry: float | str) -> str:
    """A name or a number as text. NaN is none."""
    return " ".join(entry.split()) if isinstance(entry, str) else f"{entry:.16g}" * (entry == entry)


class Table(NamedTuple):
    file: str
    name: str
    numbers: Floats
    headings: list[str]
    """The names of the columns, where the file gives them."""

    @property
    def width(self) -> int:
        return self.numbers.shape[1]

    @property
    def height(self) -> int:
        return len(self.numbers)

    def column(self, place: int, *names: str, default: float | None = None) -> Floats:
        """By name if the file names its columns, else by its place, counted from 1."""
        if self.headings and names:
            named = (self.headings.index(name) + 1 for name in names if name in self.headings)
            place = next(named, self.width + 1)
        if place <= self.width:
            return self.numbers[:, place - 1]
        if default is None and self.height:
            raise InputError(f"{self.file}: the {self.name} table has no column {names[0]}.")
        return np.full(self.height, default, float)

    def ids(self, place: int, *names: str, offset: int = 0) -> list[str]:
        column = self.column(place, *names)
        whole = (np.abs(column) < 2**53) & (column == np.floor(column))
        self.require(whole, "a bus number is not a whole number")
        return list(map(str, (column.astype(np.int64) + offset).tolist()))

    def require(self, valid: np.ndarray, fault: str) -> None:
        if not valid.all():
            raise InputError(f"{self.file}: in {self.rows(~valid)}, {fault}.")

    def rows(self, chosen: np.ndarray) -> str:
        numbers = np.flatnonzero(chosen) + 1
        noun = "rows" if len(numbers) > 1 else "row"
        return f"{noun} {listing(map(str, numbers), 3)} of the {self.name} table"


class Fields:
    def __init__(
        self, name: str, values: dict[str, Value | Unknown], headings: Mapping[str, list[str]]
    ) -> None:
        self.name, self.left, self.headings = name, values, headings
        self.heights: dict[str, int] = {}
        """The number of rows in each table that was taken."""
        own = {"internal", "svc", "ssc", "tcsc", "bus_dc", "branch_dc"}.intersection(values)
        self.by_pandapower = "internal" in own or len(own) > 2

    def take(self, field: str) -> Value | Unknown | None:
        return self.left.pop(field, None)

    def table(self, field: str, width: int, required: bool = False) -> Table:
        """A table that has at least `width` columns. It is empty if the case has none."""
        value = self.take(field)
        if isinstance(value, Unknown):
            raise refusal(value, self.name, field)
        if value is None and field == "bus" and {"busdc", "bus3p"} & set(self.left):
            raise InputError(f"{self.name} has no AC buses: open the MATPOWER case it goes with.")
        if value is None and required:
            raise InputError(
                f"{self.name} is cut off or is not a MATPOWER case: it has no {field} table."
            )
        numbers = np.empty((0, 0)) if value is None else self._numbers(field, value)
        if numbers.size and numbers.shape[1] < width:
            raise InputError(
                f"{self.name}: the {field} table has {numbers.shape[1]} columns, and needs {width}."
            )
        self.heights[field] = len(numbers)
        numbers = numbers if numbers.size else np.empty((0, width))
        return Table(self.name, field, numbers, self.headings.get(field, []))

    def _numbers(self, field: str, value: Value) -> Floats:
        if isinstance(value, np.ndarray):
            return value.astype(float, copy=False)
        rows = rows_of(value)
        if len(set(map(len, rows))) > 1:
            raise InputError(f"{self.name}: the rows of the {field} table differ in length.")
        if rows and not isinstance(value, Cells):
            raise InputError(f"{self.name}: {field} holds text, where a table is expected.")
        plain = [[np.nan if isinstance(cell, str) else cell for cell in row] for row in rows]
        return np.array(plain, float, ndmin=2)

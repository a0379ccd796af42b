"""A pandapower network as rows of plain values, under today's column names and units."""

import builtins
import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

from pmu_planner.errors import InputError

Table = tuple[Sequence[Any], Sequence[Any], Sequence[Sequence[Any]]]
"""The column names, the index, and the rows."""

CONVERTERS = ("vsc", "vsc_stacked", "vsc_bipolar", "b2b_vsc", "bi_vsc")
"""The last two are what releases 3.2 and 3.3 called the two before them."""
TABLES = frozenset(
    (
        *("bus", "switch", "line", "impedance", "tcsc", "trafo", "trafo3w", "dcline", "line_dc"),
        *("load", "asymmetric_load", "storage", "motor", "ward", "xward", "shunt", "svc", "ssc"),
        *("gen", "sgen", "asymmetric_sgen", "ext_grid", *CONVERTERS),
    )
)
"""Those that make up the grid."""

_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_OLD_NAMES = {
    "tp_mid": "tap_neutral",
    "tp_st_": "tap_step_",
    "tp_": "tap_",
    "vscr_": "vkr_",
    "vsc_": "vk_",
}
_OLD_UNIT = re.compile(r"(p[sz]?|q[sz]?|sn(?:_[hml]v)?|loss)_k(w|var|va)")
_GENERATING = ("gen", "sgen")
"""Before release 2.0 their power was counted as a load's is."""


def plain_text(value: Any) -> str:
    """A name or an index as text, with 12.0 as "12" and a missing value as ""."""
    if isinstance(value, float):
        return "" if math.isnan(value) else str(int(value)) if value.is_integer() else str(value)
    return "" if value is None else str(value).strip()


class Row:
    """One element."""

    __slots__ = ("_columns", "_place", "_values", "index")

    def __init__(
        self, place: str, columns: dict[str, tuple[int, float]], index: Any, values: Sequence[Any]
    ) -> None:
        self._place, self._columns, self._values = place, columns, values
        self.index = plain_text(index)

    def __str__(self) -> str:
        return f"{self._place} {self.index}"

    @property
    def columns(self) -> Iterable[str]:
        return self._columns

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def get(self, column: str) -> Any:
        return self._values[self._columns[column][0]] if column in self._columns else None

    def text(self, column: str) -> str:
        return plain_text(self.get(column))

    def number(self, column: str, default: float = math.nan) -> float:
        """The default stands for a missing value. A damaged one is not a number."""
        value = self.get(column)
        if value is None or value != value:
            return default
        try:
            return float(value) * self._columns[column][1]
        except (TypeError, ValueError, OverflowError):
            return math.nan

    def complex(self, real: str, imaginary: str) -> complex:
        return complex(self.number(real, 0), self.number(imaginary, 0))

    def power(self, real: str, imaginary: str) -> builtins.complex:
        """An empty cell is a power of unknown size. A table may lack the reactive column."""
        return complex(self.number(real), self.number(imaginary) if imaginary in self else 0)

    def flag(self, column: str, default: bool | None = None) -> bool:
        """Without a default the value must be there: a guess could change the graph."""
        value = self.get(column)
        truth = value if isinstance(value, bool) else _TRUTH.get(plain_text(value).lower(), default)
        if truth is None:
            raise InputError(f"{self}: {column} is '{self.text(column)}', not true or false.")
        return truth

    @property
    def in_service(self) -> bool:
        return self.flag("in_service")


class Net:
    """`table` gives one of the `entries` by name, or `None` if it is no table."""

    def __init__(
        self,
        name: str,
        entries: Iterable[str],
        table: Callable[[str], Table | None],
        setting: Callable[[str], Any],
    ) -> None:
        self.name, self.table = name, table
        self.unread = dict.fromkeys(entries)
        """The entries, other than single values, that nothing has asked for yet."""
        self._rows: dict[str, list[Row]] = {}
        self.format = plain_text(setting("format_version") or setting("version"))
        self.hertz = _positive(setting("f_hz"), 50)
        self.base_mva = max(_positive(setting("sn_mva"), 1), 1e-3)
        self.rates_every_unit = False
        """Whether an `sgen` without `max_p_mw` is known to be a negative load, and no plant."""

    @cached_property
    def tap_steps(self) -> dict[tuple[str, str], Row]:
        """The tabulated tap changers, by characteristic and position."""
        rows = self.rows("trafo_characteristic_table")
        return {(row.text("id_characteristic"), row.text("step")): row for row in rows}

    def rows(self, table: str) -> list[Row]:
        """The elements in the order of their index, which older releases wrote sorted as text."""
        if table not in self._rows:
            self._rows[table] = self._read(table)
        return self._rows[table]

    def _read(self, table: str) -> list[Row]:
        self.unread.pop(table, None)
        found = self.table(table)
        if found is None:
            return []
        names, index, data = found
        if len(index) != len(data) or any(len(values) != len(names) for values in data):
            raise InputError(f"{self.name}: the {table} table is damaged.")
        place = f"{self.name}, {table}"
        columns = dict(_columns(table, (str(name).lower() for name in names)))
        rows = [Row(place, columns, *element) for element in zip(index, data, strict=True)]
        return sorted(rows, key=lambda row: (len(row.index), row.index))


def _columns(table: str, names: Iterable[str]) -> Iterable[tuple[str, tuple[int, float]]]:
    """Each column's name today, with its place and the factor to today's unit."""
    for at, name in enumerate(names):
        if old := _OLD_UNIT.fullmatch(name):
            reversed_sign = table in _GENERATING and old[1] in ("p", "q")
            yield f"{old[1]}_m{old[2]}", (at, -1e-3 if reversed_sign else 1e-3)
        else:
            prefix = next((prefix for prefix in _OLD_NAMES if name.startswith(prefix)), "")
            yield _OLD_NAMES.get(prefix, "") + name.removeprefix(prefix), (at, 1)


def _positive(value: Any, default: float) -> float:
    try:
        return float(value) if 0 < float(value) < math.inf else default
    except (TypeError, ValueError, OverflowError):
        return default

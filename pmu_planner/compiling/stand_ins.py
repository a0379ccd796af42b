"""Values that behave in plain Python as they do in compiled code.

Numba computes in 64 bits whatever it reads. NumPy would stay in 32, refuse to add -1 to an
unsigned number, and take `True + True` for `True`. So narrow values are read as Python's own.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np


class _Narrow(np.ndarray):
    """An array of flags, or of integers of fewer than 64 bits."""

    def __getitem__(self, at: Any) -> Any:
        if type(at) is int and self.ndim == 1:
            return self.item(at)
        value = super().__getitem__(at)
        return value.item() if isinstance(value, np.generic) else value


class _Table(np.ndarray):
    """An array of records."""

    def __getitem__(self, at: Any) -> Any:
        return super().__getitem__(at) if isinstance(at, slice) else self._records[at]

    @cached_property
    def _records(self) -> list[Any]:
        kind, table = _record_class(self.dtype), np.asarray(self)
        fields = [table[name] for name in self.dtype.names or ()]
        return [kind(fields, at) for at in range(len(table))]


class _Record:
    __slots__ = ("_at", "_fields")

    def __init__(self, fields: list[Any], at: int) -> None:
        self._fields, self._at = fields, at


@cache
def _record_class(dtype: np.dtype[Any]) -> type[_Record]:
    fields = {name: _field(at, dtype[name]) for at, name in enumerate(dtype.names or ())}
    return type("Record", (_Record,), {"__slots__": (), **fields})


def _field(number: int, dtype: np.dtype[Any]) -> property:
    def read(record: _Record) -> Any:
        return record._fields[number][record._at]

    def read_narrow(record: _Record) -> Any:
        return record._fields[number].item(record._at)

    def write(record: _Record, value: Any) -> None:
        record._fields[number][record._at] = value

    return property(read_narrow if dtype.itemsize < 8 else read, write)


def stand_in(value: Any) -> Any:
    """An argument as a plain kernel takes it. An array's stand-in shares its memory."""
    if isinstance(value, tuple):
        return _rebuilt(value, stand_in)
    if isinstance(value, np.ndarray):
        kind = _Table if value.dtype.names else _Narrow if value.itemsize < 8 else np.ndarray
        return value.view(kind)
    value = value.item() if isinstance(value, np.generic) and value.itemsize < 8 else value
    return np.int64(value) if type(value) is int else value


def original(value: Any) -> Any:
    """A plain kernel's result as the compiled one would return it."""
    if isinstance(value, tuple):
        return _rebuilt(value, original)
    if isinstance(value, np.ndarray):
        return np.asarray(value)
    return value.item() if isinstance(value, np.generic) else value


def _rebuilt(values: tuple[Any, ...], convert: Callable[[Any], Any]) -> tuple[Any, ...]:
    return getattr(values, "_make", tuple)(map(convert, values))


class NumPy:
    """Stands in for the module, so that the arrays which a kernel makes are stand-ins too."""

    def __getattr__(self, name: str) -> Any:
        member = getattr(np, name)
        if not callable(member) or isinstance(member, type):
            return member
        return lambda *arguments, **keywords: stand_in(member(*arguments, **keywords))

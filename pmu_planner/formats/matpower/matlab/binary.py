"""MAT-files of level 5, which MATLAB writes unless told `-v7.3`: matrices, text, cells, structs.

`scipy.io.loadmat` reads them too, but trusts the sizes in a file: a damaged one can crash the
process or unpack without bound.
"""

import struct
import zlib
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.matpower.matlab.values import Cells, Unknown, Value

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBERS = dict(zip((1, 2, 3, 4, 5, 6, 7, 9, 12, 13), "bBhHiIfdqQ", strict=True))
_ENCODINGS = {1: "latin-1", 2: "latin-1", 4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_CELL, _STRUCT, _TEXT, _NUMERIC, _OBJECT = 1, 2, 4, range(6, 16), 17
_MAX_MEMBERS, _MAX_DEPTH = 10_000, 4
_UNREADABLE = Unknown(0, "it is neither a full matrix nor text")

Element = tuple[int, memoryview]


def read_variables(
    data: bytes, name: str, skip: Callable[[str], object] = lambda _: False
) -> dict[str, Value | Unknown]:
    """The variables, with the fields of structs under dotted names. A skipped field is empty."""
    marks = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
    if data[124:_HEADER_BYTES] not in marks:
        raise InputError(
            f"{name} is not a MAT-file of version 5 to 7. In MATLAB: save('case.mat', 'mpc', '-v7')"
        )
    try:
        file = _File(name, marks[data[124:_HEADER_BYTES]], skip)
        return dict(file.variables(memoryview(data)[_HEADER_BYTES:]))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, struct.error, zlib.error):
        raise InputError(f"{name} is damaged or cut off: its variables cannot be read.") from None


class _File:
    def __init__(self, name: str, order: str, skip: Callable[[str], object]) -> None:
        self.name, self.order, self.skip = name, order, skip
        self.unpacked = self.members = 0

    def variables(self, data: memoryview) -> Iterator[tuple[str, Value | Unknown]]:
        for kind, content in self._elements(data):
            if kind == _COMPRESSED:
                ((kind, content),) = islice(self._elements(self._unpack(content)), 1)
            if kind != _MATRIX:
                raise ValueError
            yield from self._flattened(self._open(content)[2], content)

    def _flattened(self, name: str, content: memoryview) -> Iterator[tuple[str, Value | Unknown]]:
        self.members += 1
        limits.check_count(self.members, _MAX_MEMBERS, "variables and fields", self.name)
        if content and name.count(".") < _MAX_DEPTH:
            group, shape, _, rest = self._open(content)
            if group == _STRUCT and shape == (1, 1):
                for field, inner in self._fields(rest):
                    kept = inner[:0] if self.skip(field) else inner
                    yield from self._flattened(f"{name}.{field}", kept)
                return
        yield name, self._value(content)

    def _unpack(self, content: memoryview) -> memoryview:
        stream = zlib.decompressobj()
        plain = stream.decompress(content, limits.MAX_BYTES + 1 - self.unpacked)
        self.unpacked += len(plain)
        limits.check_size(self.unpacked, self.name)
        return memoryview(plain)

    def _elements(self, data: memoryview) -> Iterator[Element]:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(f"{self.order}II", data, at)
            if kind >> 16:  # Up to four bytes are kept inside the tag.
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                size = 0
            elif at + 8 + size > len(data):
                raise ValueError
            else:
                yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _numbers(self, element: Element) -> np.ndarray:
        return np.frombuffer(element[1], self.order + _NUMBERS[element[0]])

    def _open(self, content: memoryview) -> tuple[int, tuple[int, ...], str, Iterator[Element]]:
        """An array's class, shape and name, and the elements that follow those."""
        elements = self._elements(content)
        flags, shape, name = islice(elements, 3)
        group, sizes = int(self._numbers(flags)[0]) & 0xFF, self._numbers(shape)[:3].tolist()
        if group == _OBJECT:  # A string, a table or the like. It has no shape before its name.
            name, sizes = shape, [1, 1]
        return group, tuple(sizes), bytes(name[1]).decode("latin-1"), elements

    def _fields(self, elements: Iterator[Element]) -> Iterator[tuple[str, memoryview]]:
        length, names = islice(elements, 2)
        width = int(self._numbers(length)[0])
        for start in range(0, len(names[1]), width):
            field = bytes(names[1][start : start + width]).partition(b"\0")[0].decode("latin-1")
            ((_, content),) = islice(elements, 1)
            yield field, content

    def _value(self, content: memoryview, in_cell: bool = False) -> Value | Unknown:
        if not content:
            return np.empty((0, 0))
        group, shape, _, rest = self._open(content)
        if 0 in shape:
            return np.empty((0, 0))
        if group == _CELL and not in_cell:
            cells = [self._value(cell, True) for _, cell in islice(rest, limits.MAX_BUSES + 1)]
            return _cells(cells, shape[0])
        if len(shape) != 2 or not (group == _TEXT or group in _NUMERIC):
            return _UNREADABLE
        (payload,) = islice(rest, 1)
        if group != _TEXT:
            return self._numbers(payload).astype(float).reshape(shape, order="F")
        encoding = _ENCODINGS[payload[0]]
        ending = {"<": "-le", ">": "-be"}[self.order] * (encoding in ("utf-16", "utf-32"))
        text = bytes(payload[1]).decode(encoding + ending, "replace")
        rows = min(shape[0], len(text), limits.MAX_BUSES + 1)
        return text if in_cell or rows < 2 else [text[row::rows] for row in range(rows)]


def _cells(cells: list[Value | Unknown], height: int) -> Value | Unknown:
    entries: list[float | str] = []
    for cell in cells:
        if isinstance(cell, np.ndarray) and cell.size < 2:
            entries.append(cell.item() if cell.size else "")
        elif isinstance(cell, str):
            entries.append(cell)
        else:
            return _UNREADABLE
    texts = [entry for entry in entries if isinstance(entry, str)]
    if len(texts) == len(entries):
        return texts
    return Cells([entries[row::height] for row in range(min(height, len(entries)))])

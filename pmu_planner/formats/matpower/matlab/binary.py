"""MAT-files of level 5, which MATLAB writes unless told `-v7.3`: matrices, text, cells, structs.

`scipy.io.loadmat` reads them too, but trusts the sizes in a file: a damaged one can crash the
process or unpack without bound.
"""

import struct
import zlib
from collections.abc import Container, Iterator
from itertools import islice

import numpy as np

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.matpower.matlab.values import Value

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBERS = dict(zip((1, 2, 3, 4, 5, 6, 7, 9, 12, 13), "bBhHiIfdqQ", strict=True))
_ENCODINGS = {1: "latin-1", 2: "latin-1", 4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_CELL, _STRUCT, _TEXT, _NUMERIC = 1, 2, 4, range(6, 16)
_MAX_MEMBERS = 10_000

Element = tuple[int, memoryview]


def read_variables(data: bytes, name: str, wanted: Container[str]) -> dict[str, Value]:
    """The wanted variables, and the wanted fields of every struct under their dotted names."""
    marks = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
    if data[124:_HEADER_BYTES] not in marks:
        raise InputError(
            f"{name} is not a MAT-file of version 5 to 7. In MATLAB: save('case.mat', 'mpc', '-v7')"
        )
    try:
        file = _File(name, marks[data[124:_HEADER_BYTES]], wanted)
        return dict(file.variables(memoryview(data)[_HEADER_BYTES:]))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, struct.error, zlib.error):
        raise InputError(f"{name} is damaged or cut off: its variables cannot be read.") from None


class _File:
    def __init__(self, name: str, order: str, wanted: Container[str]) -> None:
        self.name, self.order, self.wanted = name, order, wanted
        self.unpacked = 0

    def variables(self, data: memoryview) -> Iterator[tuple[str, Value]]:
        for kind, content in islice(self._elements(data), _MAX_MEMBERS):
            if kind == _COMPRESSED:
                ((kind, content),) = islice(self._elements(self._unpack(content)), 1)
            if kind != _MATRIX:
                raise ValueError
            group, shape, name, rest = self._open(content)
            if group == _STRUCT and shape == (1, 1):
                yield from ((f"{name}.{field}", value) for field, value in self._fields(rest))
            elif name in self.wanted:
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
        return group, tuple(sizes), bytes(name[1]).decode("latin-1"), elements

    def _fields(self, elements: Iterator[Element]) -> Iterator[tuple[str, Value]]:
        length, names = islice(elements, 2)
        width = int(self._numbers(length)[0])
        for start in range(0, len(names[1]), width)[:_MAX_MEMBERS]:
            field = bytes(names[1][start : start + width]).partition(b"\0")[0].decode("latin-1")
            ((_, content),) = islice(elements, 1)
            if field in self.wanted:
                yield field, self._value(content)

    def _value(self, content: memoryview, in_cell: bool = False) -> Value:
        """Anything but numbers, text and cells of text comes back as a word that says so."""
        if not content:
            return np.empty((0, 0))
        group, shape, _, rest = self._open(content)
        if group == _CELL and not in_cell:
            cells = (self._value(cell, True) for _, cell in islice(rest, limits.MAX_BUSES + 1))
            return [cell if isinstance(cell, str) else "" for cell in cells]
        if len(shape) != 2 or not (group == _TEXT or group in _NUMERIC):
            return "unsupported"
        (payload,) = islice(rest, 1)
        if group != _TEXT:
            return self._numbers(payload).astype(float).reshape(shape, order="F")
        encoding = _ENCODINGS[payload[0]]
        ending = {"<": "-le", ">": "-be"}[self.order] * (encoding in ("utf-16", "utf-32"))
        text = bytes(payload[1]).decode(encoding + ending, "replace")
        rows = min(shape[0], len(text), limits.MAX_BUSES + 1)
        return text if in_cell or rows < 2 else [text[row::rows] for row in range(rows)]
